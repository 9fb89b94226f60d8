"""Exported tables, compiled by a real TeX."""

import random
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import orthoshop
from orthoshop.exhibits import Table
from orthoshop_analysis.latex.text import escape

NAMES = [
    *(
        "α",
        "Ω max",
        "≤5",
        "Δt ≥ 3 µs",
        "温度",
        "Größe",
        "Łódź ą",
        "Скорость",
        "50% & $x_1^2$",
        "🙂",
    ),
    *("--fast", "[a]", "*", r"C:\data\{run}", "W" * 70, "a long name of many words " * 5, "a\nb\0"),
    "".join(map(chr, range(0x20, 0x180))),
    "".join(map(chr, [*range(0x386, 0x3D0), *range(0x2010, 0x2030), *range(0x2200, 0x2270)])),
]


@pytest.fixture
def complaints(tmp_path):
    """Compiles tables in a plain article, and gives what does not fit."""
    if not shutil.which("pdflatex"):
        pytest.skip("there is no pdflatex")

    def compile_(tables, points=10):
        body = "\n\\clearpage\n".join(table.to_latex() for table in tables)
        (tmp_path / "paper.tex").write_text(
            rf"\documentclass[{points}pt]{{article}}\usepackage{{booktabs}}"
            f"\n\\begin{{document}}\n{body}\\end{{document}}"
        )
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True)
        log = (tmp_path / "paper.log").read_text(errors="replace")
        assert done.returncode == 0, log[-1500:]
        return re.findall(r"^(?:Overfull|Missing character|.*Float too large).*", log, re.MULTILINE)

    return compile_


def random_table(chance, number):
    rows, columns = chance.choice([1, 5, 90]), {}
    for at in range(chance.choice([1, 2, 5, 14])):
        texts = chance.sample(NAMES[:-2], 2)
        columns[f"{chance.choice(NAMES[:-2])} {at}"] = [
            chance.choice(texts) if at % 3 == 0 else chance.lognormvariate(0, 9)
            for _ in range(rows)
        ]
    groups = [NAMES[at // 3 + 12] * (at > 0) for at in range(len(columns))] if number % 2 else ()
    bold = [(chance.randrange(rows), at) for at in range(len(columns))]
    title, note = chance.sample(NAMES[:-2], 2)
    return Table(f"t{number}", title, pd.DataFrame(columns), note, groups=groups, bold=bold)


@pytest.mark.parametrize("points", [10, 11, 12])
def test_any_table_compiles_and_fits_the_page(complaints, points):
    chance = random.Random(points)
    every_sign = Table("signs", "Signs", pd.DataFrame({"sign": list("".join(NAMES[-2:]))}))
    tables = [every_sign, *(random_table(chance, number) for number in range(12))]
    assert complaints(tables, points) == []


def test_the_tables_of_a_design_an_analysis_and_a_comparison_fit(complaints):
    chance = np.random.default_rng(1)
    runs = pd.MultiIndex.from_product(
        [[0.1, 0.2, 0.3], ["≤5", ">5"], ["低", "高"], [1, 2]],
        names=["α", "size", "温度", "replicate"],
    ).to_frame(index=False)
    analysis = orthoshop.analyze(runs.assign(cost=chance.normal(9, 1, len(runs))), response="cost")
    trials = pd.MultiIndex.from_product(
        [[f"solver {x}" for x in "αβγδεζ"], [f"ta{x}" for x in range(60)], [1, 2]],
        names=["solver", "instance", "seed"],
    ).to_frame(index=False)
    comparison = orthoshop.compare(trials.assign(cost=chance.integers(9000, 9999, len(trials))))
    tables = [*orthoshop.design("paper").tables(), *analysis.tables(), *comparison.tables()]
    assert complaints(tables) == []


def test_a_table_that_is_cut_up_loses_no_cell_and_keeps_its_number():
    frame = pd.DataFrame(
        {f"column {x}": range(100_000 * x, 100_000 * x + 90) for x in range(1, 25)}
    )
    latex = Table("wide", "Wide", frame).to_latex()
    floats = latex.count(r"\begin{table}")
    assert floats > 4 and latex.count(r"\addtocounter{table}{-1}") == floats - 1
    cells = list(map(int, re.findall(r"\d{6,}", latex)))
    assert sorted(x for x in cells if x >= 200_000) == sorted(frame.iloc[:, 1:].to_numpy().flat)
    assert all(row.strip()[:4] == "1000" for row in latex.splitlines() if re.search(r"\d{6}", row))
    twice = Table("wide", "Wide", pd.concat([frame[:1]] * 2)).to_latex()
    assert twice.count("row & ") == twice.count("  2 & ") == twice.count(r"\begin{table}") > 1


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("α ≤ Ω", r"$\alpha$ $\leq$ $\Omega$"),
        ("σςΣΑ", r"$\sigma$$\varsigma$$\Sigma$A"),
        ("Größe", r"Gr\"{o}\ss{}e"),
        ('a "b"', 'a ``b"'),
        ("--x", "-{}-x"),
        ("温", r"\foreigntext{温}{[U+6E29]}"),
    ],
)
def test_characters_keep_their_meaning(text, latex):
    assert escape(text) == latex
