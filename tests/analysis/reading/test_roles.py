"""Each column gets its role from its header and its contents."""

import numpy as np
import pandas as pd
import pytest

import orthoshop
from benchmarks.evidence_tables import grid, noise
from orthoshop.analyses import read_table
from orthoshop.errors import InputError

ROWS = np.arange(24)
UNUSED = {
    "Lfd. Nr.": ROWS + 1,
    "ลำดับ": ROWS[::-1] + 101,
    "RunOrder": ROWS * 7 % 24 + 1,
    "Wiederholung": ROWS // 6 + 1,
    "重复": np.repeat(["I", "II", "III", "IV"], 6),
    "configuratie": [f"c{n % 6}" for n in ROWS],
    "semínko": (ROWS + 3) ** 5 % 999_983 + 100_000,
    "started": [f"2026-01-05 10:{n:02}" for n in ROWS],
    "operator": "Kim",
    "Bemerkung": ["ok", "noisy"] * 2 + [None] * 20,
    "memory": np.sqrt(ROWS + 2),
    "restarts": [0] * 15 + [1, 1, 1, 1, 2, 2, 3, 5, 1],
    "status": ["ok"] * 20 + ["feasible"] * 4,
    "空白列": ROWS // 12 + 1,
    "e": ROWS // 12 + 1,
    "Leerspalte 2": ROWS // 12 + 1,
}


@pytest.fixture
def table(random):
    table = grid(4, heat=[150, 180], tool=["saw", "drill", "file"])
    return table.assign(wear=10 + (table["heat"] == 180) + 0.1 * noise(table, random))


def with_column(table, header, cells):
    table = table.copy()
    table.insert(2, header, cells)
    return table


@pytest.mark.parametrize("header", UNUSED)
def test_bookkeeping_is_never_a_factor(table, header):
    analysis = orthoshop.analyze(with_column(table, header, UNUSED[header]))
    assert analysis.columns == {
        "heat": "factor",
        "tool": "factor",
        header: None,
        "wear": "response",
    }
    pd.testing.assert_frame_equal(analysis.anova, orthoshop.analyze(table).anova)
    assert any(f'"{header}"' in remark for remark in analysis.remarks)
    assert analysis.tables()[1].frame.loc[2, "because it"]


@pytest.mark.parametrize(
    ("header", "levels", "role"),
    [
        ("N", [1, 2, 3, 4], "factor"),
        ("E", [1, 2, 3, 4], "factor"),
        ("sample", [10, 100, 1000, 10000], "factor"),
        ("repeat", [5, 10, 20, 40], "factor"),
        ("buffer", [16384, 32768, 65536, 131072], "factor"),
        ("seed", ["barley", "oat", "rye", "wheat"], "factor"),
        ("random_state", [1, 2, 3, 4], "seed"),
        ("frø", [48271, 930_113, 77_003, 512_349], "seed"),
        ("Blöcke", [1, 2, 3, 4], "block"),
        ("算例", ["a", "b", "c", "d"], "block"),
    ],
)
def test_a_column_that_meets_every_run(table, header, levels, role):
    analysis = orthoshop.analyze(with_column(table, header, np.repeat(levels, 6)))
    assert analysis.columns[header] == role


def test_a_slip_does_not_make_a_factor_a_measurement(l9, random):
    table = l9().assign(y=noise(l9(), random)).astype({"B": object})
    table.loc[0, "B"] = 11
    assert orthoshop.analyze(table).columns["B"] == "factor"
    table.loc[0, "B"] = "#REF!"
    with pytest.raises(InputError, match="stands among numbers"):
        orthoshop.analyze(table)


def test_versions_stay_apart_beside_decimal_commas():
    table = read_table(b"build;y\n" + b"3,1;0,5\n3,10;1,25\n3,9;2\n" * 2)
    assert table[:3].to_dict("list") == {"build": ["3,1", "3,10", "3,9"], "y": [0.5, 1.25, 2]}


def test_a_named_factor_is_a_factor_whatever_it_is_called(table):
    analysis = orthoshop.analyze(with_column(table, "run", ROWS // 6), factors=["heat", "run"])
    assert (list(analysis.best), analysis.columns["tool"]) == (["heat", "run"], None)


def test_numbered_names_that_set_the_size_are_instances_and_their_traits_are_no_factors(random):
    table = grid(2, 問=[f"ta{n:02}" for n in range(12)], method=["ga", "tabu"])
    table["jobs"] = table["問"].str[2:].astype(int) // 4 * 15 + 15
    table["y"] = 50 * table["jobs"] + noise(table, random)
    roles = {"問": "block", "method": "factor", "jobs": None, "y": "response"}
    assert orthoshop.analyze(table).columns == roles


@pytest.mark.parametrize(
    "headers",
    [["Y1", "Y2", "Y3"], ["Rep I", "Rep II"], ["结果一", "结果二"], ["1. Wert", "2. Wert"]],
)
def test_numbered_results_are_all_responses(l9, random, headers):
    table = l9().assign(**{header: noise(l9(), random) + 9 for header in headers})
    table = table.assign(Mean=table[headers].mean(axis=1), notes="")
    roles = dict.fromkeys("ABC", "factor") | dict.fromkeys(headers, "response")
    assert orthoshop.analyze(table).columns == roles | {"Mean": None, "notes": None}
    assert list(orthoshop.analyze(table, headers[0]).best) == ["A", "B", "C"]


def test_factors_numbered_like_the_response_stay_factors(l9, random):
    table = l9().set_axis(["x1", "x2", "x3"], axis=1).assign(x4=noise(l9(), random))
    assert list(orthoshop.analyze(table).best) == ["x1", "x2", "x3"]


def test_another_measurement_is_asked_about(table, random):
    remarks = orthoshop.analyze(with_column(table, "force", noise(table, random))).remarks
    assert any('"force"' in remark and "--response" in remark for remark in remarks)


@pytest.mark.parametrize("values", [[1, 2, 3, 4, 5], [7, 229, 31, 113, 58]])
def test_what_could_count_replicates_or_hold_seeds_is_asked_about(random, values):
    table = grid(tool=["saw", "file"], ครั้ง=values)
    remarks = orthoshop.analyze(table.assign(y=noise(table, random))).remarks
    assert any('Is "ครั้ง" a setting?' in remark for remark in remarks)


def test_a_stored_ratio_is_not_taken_for_the_response(table):
    columns = orthoshop.analyze(table.assign(SNRA1=-20 * np.log10(table["wear"]))).columns
    assert (columns["wear"], columns["SNRA1"]) == ("response", None)


def test_a_column_of_an_interaction_is_tested_as_one(random):
    table = grid(2, A=[1, 2], B=[1, 2])
    table["A×B"] = (table["A"] != table["B"]) + 1
    analysis = orthoshop.analyze(table.assign(y=table["A×B"] + 0.1 * noise(table, random)))
    assert list(analysis.anova.index) == ["A", "B", "A:B", "error", "total"]


def test_solved_beside_a_time_says_which_were_cut_off(table):
    timed = table.rename(columns={"wear": "seconds"}).assign(solved=ROWS % 5 > 0)
    result = orthoshop.analyze(timed).to_json()
    assert (result["columns"]["solved"], result["run_times"]["success_rate"]) == (
        "reached",
        19 / 24,
    )


def test_a_table_with_a_column_a_method_has_no_factor(random):
    table = pd.DataFrame(random.random((8, 3)), columns=["ga", "tabu", "greedy"])
    with pytest.raises(InputError, match=r"no column looks like a factor.*orthoshop compare"):
        orthoshop.analyze(table.assign(shop=list("abcdefgh"))[["shop", "ga", "tabu", "greedy"]])


@pytest.mark.parametrize(
    ("header", "cells", "levels"),
    [
        ("build", "3.1 3.9 3.10 " * 3, ["3.1", "3.9", "3.10"]),
        ("build", "3.9 3.10 3.11 " * 3, ["3.9", "3.10", "3.11"]),
        ("build", "0.1 0.10 " * 3, ["0.1", "0.10"]),
        ("build", "3.1 3.1 3.10 3.10 3.10 3.10 3.2 3.2 3.2", ["3.1", "3.10", "3.2"]),
        ("Version", "1.20 1.30", ["1.20", "1.30"]),
        ("alloy", "007 012 " * 3, ["007", "012"]),
        ("flag", "-o -O -s " * 3, ["-o", "-O", "-s"]),
        ("rate", "0.05 0.10 0.5 " * 3, [0.05, 0.1, 0.5]),
        ("rate", "1.25 1.50 2.00 " * 3, [1.25, 1.5, 2]),
        ("rate", "0.5 0.50 0.7 0.7 " * 2, [0.5, 0.7]),
        ("rate", "1.1 1.10 1.2 1.20 " * 2, [1.1, 1.2]),
        ("tool", "saw Saw file file " * 2, ["saw", "file"]),
    ],
)
def test_labels_stay_labels_and_numbers_numbers(header, cells, levels):
    text = f"{header},y\n" + "".join(f"{cell},{n}.5\n" for n, cell in enumerate(cells.split()))
    assert list(dict.fromkeys(read_table(text.encode())[header])) == levels


def test_a_response_that_sounds_good_is_not_minimised_in_silence(table):
    analysis = orthoshop.analyze(table.rename(columns={"wear": "Yield (%)"}))
    assert 'A smaller "Yield (%)" is taken as better. If not, add --goal max.' in analysis.remarks
