"""Tables that lie the other way round, in pairs, or under headings."""

import pytest

from orthoshop_core.errors import FormatNeeded, InputError
from orthoshop_solver.formats import read_shop


def rows(text):
    return [[cell or None for cell in line.split(",")] for line in text.split(" / ")]


NAMED = "A: Saw 1, Mill 2; B: Mill 3, Saw 4; C: Saw 5"
NUMBERED = "0: 1 11, 2 12, 3 13; 1: 2 21, 3 22, 1 23; 2: 1 31, 3 32, 2 33; 3: 3 41, 1 42, 2 43"
BY_STEP = "Job,O1,O2 / A,1,2 / B,3,4 / C,5"
BY_MACHINE = "Job,Saw,Mill / A,1,2 / B,4,3 / C,5"
TURNED = "Machine,A,B,C / Saw,1,4,5 / Mill,2,3"

# The routes, the times and the shop.
MATRICES = {
    "steps in rows": (
        "Step,A,B,C / 1,Saw,Mill,Saw / 2,Mill,Saw",
        "Step,A,B,C / 1,1,3,5 / 2,2,4",
        NAMED,
    ),
    "coded steps in rows": (
        ",A,B,C / O1,Saw,Mill,Saw / O2,Mill,Saw",
        ",A,B,C / O1,1,3,5 / O2,2,4",
        NAMED,
    ),
    "machines in rows": ("Machine,A,B,C / Saw,1,2,1 / Mill,2,1", TURNED, NAMED),
    "machines in columns": ("Job,Saw,Mill / A,1,2 / B,2,1 / C,1", BY_MACHINE, NAMED),
    "zero for no visit": ("Job,Saw,Mill / A,10,20 / B,20,10 / C,10,0", BY_MACHINE + ",0", NAMED),
    "only the times turned": ("Job,O1,O2 / A,Saw,Mill / B,Mill,Saw / C,Saw", TURNED, NAMED),
    "places, and times by step": ("Job,Saw,Mill / A,1,2 / B,2,1 / C,1", BY_STEP, NAMED),
    "no labels, turned": (
        "1,2,1,3 / 2,3,3,1 / 3,1,2,2",
        "11,21,31,41 / 12,22,32,42 / 13,23,33,43",
        NUMBERED,
    ),
    "coded machines in rows": (
        "Machine,J1,J2 / M1,2,1 / M2,1,2",
        "Machine,J1,J2 / M1,5,6 / M2,7,8",
        "J1: M2 7, M1 5; J2: M1 6, M2 8",
    ),
    "a unit for each machine": (
        "Job,Saw,Mill / A,2,1",
        "Job,Saw (h),Mill (min) / A,2,5",
        "A: Mill 5, Saw 120",
    ),
}
TABLES = {
    "a pair a job": (
        "A,,B,,C / Machine,Time,Machine,Time,Machine,Time / Saw,1,Mill,3,Saw,5 / Mill,2,Saw,4",
        NAMED,
    ),
    "a pair a job, beside steps": (
        "Step,A,,B,,C / ,Machine,Time,Machine,Time,Machine,Time / 2,Mill,2,Saw,4"
        " / 1,Saw,1,Mill,3,Saw,5",
        NAMED,
    ),
    "a pair a job, in unknown words": (
        "A,,B,,C / Czas,Maszyna,Czas,Maszyna,Czas,Maszyna / 1,Saw,3,Mill,5,Saw / 2,Mill,4,Saw",
        NAMED,
    ),
    "a pair a numbered job": (
        "0,,1,,2,,3 / R,T,R,T,R,T,R,T / 1,11,2,21,1,31,3,41 / 2,12,3,22,3,32,1,42"
        " / 3,13,1,23,2,33,2,43",
        NUMBERED,
    ),
    "a pair a job, in one header": (
        "J1 machine,J1 time,J2 machine,J2 time / Saw,1,Mill,3 / Mill,2",
        "J1: Saw 1, Mill 2; J2: Mill 3",
    ),
    "two rows a job": (
        "Job,,1,2 / A,Machine,Saw,Mill / ,Time,1,2 / B,Machine,Mill,Saw / ,Time,3,4"
        " / C,Machine,Saw / ,Time,5",
        NAMED,
    ),
    "a column an operation": (
        "Job,A,A,B,B,C / Machine,Saw,Mill,Mill,Saw,Saw / Time,1,2,3,4,5",
        NAMED,
    ),
    "a column a route": ("Step,A,B,C / 1,Saw(1),Mill(3),Saw(5) / 2,Mill(2),Saw(4)", NAMED),
    "machines and times under two headings": (
        "Job,Machines,,Times / ,Op 1,Op 2,Op 1,Op 2 / A,Saw,Mill,1,2 / B,Mill,Saw,3,4 / C,Saw,,5",
        NAMED,
    ),
    "side by side": (
        "Machines,,,,Times / Job,O1,O2,,Job,O1,O2 / A,Saw,Mill,,A,1,2"
        " / B,Mill,Saw,,B,3,4 / C,Saw,,,C,5",
        NAMED,
    ),
    "headings that complete names": (
        "Job,Machine,,Time / ,No.,Name,(min) / A,7,Saw,1 / A,8,Mill,2",
        "A: Saw 1, Mill 2",
    ),
    "headings that are repeated": (
        "Job,Op,Time,Time / Job,Op,Saw,Mill / A,1,1 / A,2,,2",
        "A: Saw 1, Mill 2",
    ),
    "a column outside the heading": (
        "Part,Length,Op,Times / ,,,Saw,Mill / A,80,1,1 / A,80,2,,2",
        "A: Saw 1, Mill 2",
    ),
    "a column that is no machine": ("Job,Op,Length,M1,M2 / A,1,80,1 / A,2,80,,2", "A: M1 1, M2 2"),
    "a number of each job": (
        "Job,Op,C1,X1,Slack / A,1,1,,9 / A,2,,2,9",
        "A: C1 1, X1 2",
    ),
    "time first": ("Job,Route / A,(3; Saw) (4; Mill)", "A: Saw 3, Mill 4"),
}
TEXTS = {
    "an empty cell among spaces": (
        "Job  Op   M1   M2   M3\nA    1     3         5\nA    2         12\n"
        "B    1               7\n",
        "A: M1 3|M3 5, M2 12; B: M3 7",
    ),
    "two header rows among spaces": (
        "job  op 1           op 2\n     machine  time  machine  time\n"
        "A    Mill 1   7     Saw      3\nB    Mill 2   4\n",
        "A: Mill 1 7, Saw 3; B: Mill 2 4",
    ),
    "wide letters among spaces": (
        "工件  工序1       工序2\n      机器  时间  机器  时间\n"
        "甲    车床  7     铣床  3\n乙    铣床  4\n",
        "甲: 车床 7, 铣床 3; 乙: 铣床 4",
    ),
    "German keys": (
        '{"auftraege": [{"auftrag": "A", "vorgaenge": [{"maschine": "M1", "dauer": 3}]}]}',
        "A: M1 3",
    ),
    "setups below pairs": ("3 1\n0 5\n0 6\n0 7\n0 1 2\n3 0 4\n5 6 0\n", "0: 0 5; 1: 0 6; 2: 0 7"),
    "time first in JSON": (
        "[[[14, 1], [9, 2]], [[22, 2], [17, 1]]]",
        "0: 1 14, 2 9; 1: 2 22, 1 17",
    ),
    "time first among small times": (
        "[[[[3, 0], [1, 1]], [[2, 0], [4, 1]]], [[[2, 0], [3, 1]]]]",
        "0: 0 3|1 1, 0 2|1 4; 1: 0 2|1 3",
    ),
    "time before a name": ('[[[3, "Saw"]]]', "0: Saw 3"),
    "machines from 101": (
        "[[[101, 1], [102, 2]], [[102, 1], [101, 1]]]",
        "0: 101 1, 102 2; 1: 102 1, 101 1",
    ),
    "time first in lines of numbers": ("2 2\n14 0 9 1\n22 1 17 0\n", "0: 0 14, 1 9; 1: 1 22, 0 17"),
    "turned matrices in JSON": (
        '{"machines": [[1,2,1,3],[2,3,3,1],[3,1,2,2]], '
        '"times": [[11,21,31,41],[12,22,32,42],[13,23,33,43]]}',
        NUMBERED,
    ),
}


@pytest.mark.parametrize(("routes", "times", "expected"), MATRICES.values(), ids=MATRICES)
def test_matrices(routes, times, expected, workbook, spell):
    sheets = {"Notes": [["Read me"]], "Sequence": rows(routes), "Times": rows(times)}
    shop = read_shop(workbook(sheets), "plan.xlsx")
    assert (spell(shop), shop.reading.unused) == (expected, ["Notes"])


@pytest.mark.parametrize(("text", "expected"), TABLES.values(), ids=TABLES)
def test_tables(text, expected, workbook, spell):
    assert spell(read_shop(workbook({"S": rows(text)}), "plan.xlsx")) == expected
    assert spell(read_shop(text.replace(" / ", "\n").encode(), "plan.csv")) == expected


@pytest.mark.parametrize(("text", "expected"), TEXTS.values(), ids=TEXTS)
def test_texts(text, expected, spell):
    assert spell(read_shop(text.encode(), "shop")) == expected


@pytest.mark.parametrize(
    ("sheets", "shops"),
    [
        (
            {"Order": "Job,M1,M2,M3 / A,2,3,1", "Times": "Job,M1,M2,M3 / A,5,6,7"},
            {"cells-are-machines": "A: 2 5, 3 6, 1 7", "cells-are-steps": "A: M3 7, M1 5, M2 6"},
        ),
        (
            {"Order": ",Ab,Cd / Ef,1,2 / Gh,2,1", "Times": ",Ab,Cd / Ef,5,6 / Gh,7,8"},
            {
                "jobs-in-rows": "Ef: Ab 5, Cd 6; Gh: Cd 8, Ab 7",
                "jobs-in-columns": "Ab: Ef 5, Gh 7; Cd: Gh 8, Ef 6",
            },
        ),
        (
            {"S": "1,,2 / R,T,R,T / 1,5,2,6 / 2,7,1,8"},
            {
                "jobs-in-rows": "0: 1 5, 2 6; 1: 2 7, 1 8",
                "jobs-in-columns": "1: 1 5, 2 7; 2: 2 6, 1 8",
            },
        ),
        (
            {"S": "Machine,A,B / Saw,1,3 / Mill,2,4"},
            {
                "flow": "A: Saw 1, Mill 2; B: Saw 3, Mill 4",
                "machine-columns": "A: Saw 1|Mill 2; B: Saw 3|Mill 4",
            },
        ),
    ],
)
def test_two_readings_are_both_named(sheets, shops, workbook, spell):
    content = workbook({name: rows(text) for name, text in sheets.items()})
    with pytest.raises(FormatNeeded, match=" or ".join(f"--format {w}" for w in shops)) as asked:
        read_shop(content, "plan.xlsx")
    answers = {word: read_shop(content, "plan.xlsx", format=word) for word in asked.value.options}
    assert {word: spell(shop) for word, shop in answers.items()} == shops


def test_a_second_question_keeps_the_first_answer(spell):
    content = b"Job;M1;M2\nA;1.200;2.450\n"
    with pytest.raises(FormatNeeded) as asked:
        read_shop(content, "plan.csv", format="flow")
    assert asked.value.options == ("flow,decimal-point", "flow,decimal-comma")
    shop = read_shop(content, "plan.csv", format=asked.value.options[1])
    assert spell(shop) == "A: M1 1200, M2 2450"


def test_a_fault_in_a_turned_table_names_its_cell(workbook):
    sheet = rows("Job,A,A / Machine,Saw,Mill / Time,1,soon")
    with pytest.raises(InputError, match='cell C3: duration "soon"'):
        read_shop(workbook({"S": sheet}), "plan.xlsx")


def test_a_machine_that_is_merged_downwards_holds_for_each_row(workbook, spell):
    sheet = rows("Job,Machine,Time / A,Saw,1 / B,,2 / C,Mill,3")
    content = workbook({"S": sheet}, lambda book: book["S"].merge_cells("B2:B3"))
    assert spell(read_shop(content, "plan.xlsx")) == "A: Saw 1; B: Saw 2; C: Mill 3"


@pytest.mark.parametrize(
    "other",
    [
        {"Machines": "Machine,Description,Hall / M1,Old lathe,1 / M2,New lathe,1"},
        {"Maschinen": "Maschine,Baujahr,Halle,Satz / M1,1999,1,80 / M2,2004,2,95"},
        {"Parts": "Job,Length,Width,Height / A,80,20,5 / B,60,20,5"},
        {"Setup times": "Job,Machine,Time / A,M1,9"},
    ],
    ids=lambda other: next(iter(other)),
)
def test_other_sheets_are_listed_and_are_no_shops(other, workbook, spell):
    sheets = {**other, "Times": "Job,Step,M1,M2 / A,1,3,5 / A,2,,2"}
    shop = read_shop(workbook({name: rows(text) for name, text in sheets.items()}), "plan.xlsx")
    assert (spell(shop), shop.reading.unused) == ("A: M1 3|M2 5, M2 2", list(other))


@pytest.mark.parametrize("setups", ["0 2 5\n4 0 6\n3 7 0\n" * 2, "0 2\n4 0\n\n0 1\n3 0\n"])
def test_setups_below_flexible_jobs_are_named(setups, spell):
    shop = read_shop(f"2 2 1.3\n2 2 1 5 2 6 1 2 7\n1 1 1 8\n\n{setups}".encode(), "shop.fjs")
    assert spell(shop) == "0: 1 5|2 6, 2 7; 1: 1 8"
    assert "line 5: the matrices of setup times" in shop.warnings[0]


def test_a_slip_among_pairs_does_not_turn_them():
    with pytest.raises(InputError, match='duration "NaN"'):
        read_shop(b"[[[NaN, 0], [11, 1]], [[22, 1], [25, 0]]]", "shop.json")


def test_remarks_may_follow_the_pairs(spell):
    shop = read_shop(b"A,,B\nR,T,R,T,Note\n1,5,2,6,x\n2,7,1,8,y\n", "plan.csv")
    assert (spell(shop), shop.reading.unused) == ("A: 1 5, 2 7; B: 2 6, 1 8", ["Note"])


def test_naming_the_layout_does_not_settle_what_the_cells_hold(workbook):
    sheets = {"Order": "Job,M1,M2,M3 / A,2,3,1", "Times": "Job,M1,M2,M3 / A,5,6,7"}
    content = workbook({name: rows(text) for name, text in sheets.items()})
    with pytest.raises(FormatNeeded, match="cells-are-steps"):
        read_shop(content, "shop.xlsx", format="matrices")
