import json
import shlex

import numpy as np
import pandas as pd
import pytest

import orthoshop
from orthoshop._analyses.analyze import _command
from orthoshop._cli.render import print_analysis, print_design
from orthoshop._console import out

STUDY = """
replicates = 2
[factors]
heat = [0.5, 1.5, 2.5]
tool = ["=saw", "drill", "[b]file"]
passes = [1, 2, 3]
"""


def test_a_run_sheet_can_be_filled_in_and_analysed(cli, tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    planned = json.loads(
        cli("design", "study.toml", "--out", "s.csv", "--randomize", "--json").stdout
    )
    assert (planned["array"], len(planned["runs"])) == ("L9", 9)
    assert planned["runs"][0] == {"heat": 0.5, "tool": "=saw", "passes": 1}

    sheet = pd.read_csv(tmp_path / "s.csv")
    assert len(sheet) == 18 and not sheet["run"][:9].is_monotonic_increasing
    sheet["response"] = sheet["heat"] - sheet["passes"] + 5 * (sheet["tool"] == "'=saw")
    sheet.to_csv(tmp_path / "s.csv", index=False)
    done = cli(
        "analyze", "s.csv", "--response", "response", "--goal", "max", "--json", "--out", "r.html"
    )
    found = json.loads(done.stdout)
    assert found["best"] == {"heat": 2.5, "tool": "=saw", "passes": 1}
    assert found["ranges"] == pytest.approx({"heat": 2, "tool": 5, "passes": 2})
    assert found["ranks"] == {"heat": 2, "tool": 1, "passes": 2}
    assert "Repeat this analysis" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "--force" in cli("design", "study.toml", "--out", "s.csv", status=2).stderr


def test_text_in_a_response_cell_is_refused_with_its_line(cli, tmp_path):
    (tmp_path / "r.csv").write_text("a,y\n1,3\n1,4\n2,1O\n2,5\n")
    message = cli("analyze", "r.csv", "--response", "y", status=2).stderr
    assert 'r.csv, line 4: y "1O" is not a number' in message


def test_python_offers_the_same():
    design = orthoshop.design({"a": np.array([1, 2]), "b": range(2), "c": [0.1, 0.2]}, "a:b")
    sheet = design.run_sheet(replicates=2, seed=3)
    sheet["response"] = 10.0 * sheet["a"] + np.tile([-0.1, 0.1], 8)
    found = orthoshop.analyze(sheet.assign(Remarks="checked"), "Response", interactions="A:B")
    assert (design.array, found.best["a"], found.ranks["a"]) == ("L8", 1, 1)
    assert found.level_means["a"] == pytest.approx({1: 10, 2: 20}, abs=0.1)
    assert list(found.anova.index) == ["a", "b", "c", "a:b", "error", "total"]
    assert 'Not taken as factors: "run", "replicate" and "Remarks".' in found.warnings
    assert shlex.split(_command(found._analysis, "t.csv"))[-4:] == [
        "--goal",
        "min",
        "--interaction",
        "a:b",
    ]


def test_an_export_is_analysed_as_its_study_was():
    random = np.random.default_rng(0)
    table = pd.DataFrame(
        {"phase": ["design"] * 40 + ["confirmation"] * 4, "run": 1, "replicate": 1}
    )
    table = table.assign(instance="ft06", seed=range(44), NIND=[50, 250] * 22, makespan=55)
    table = table.assign(reached=random.random(44) < 0.9, evaluations=random.integers(1, 999, 44))
    found = orthoshop.analyze(table, "evaluations").to_json()
    assert (found["trials"], list(found["best"])) == (40, ["NIND"])
    assert found["run_times"]["success_rate"] == table["reached"][:40].mean()


def test_the_terminal_shows_every_figure_within_80_columns(monkeypatch):
    monkeypatch.setattr(out, "_width", 80)
    design = orthoshop.design({f"[bold]factor {i}": [100000, 200000] for i in range(11)})
    sheet = design.run_sheet(replicates=5)
    sheet["response"] = np.random.default_rng(0).lognormal(size=len(sheet)) * 1e-4
    with out.capture() as captured:
        print_design(design)
        print_analysis(orthoshop.analyze(sheet, "response", cutoff=5e-4), details=True)
    text = captured.get()
    assert max(map(len, text.splitlines())) <= 80
    assert "…" not in text
    assert "[bold]factor 10" in text and "Censored log-time model" in text
