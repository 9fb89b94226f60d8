import io
import zipfile
from datetime import timedelta
from pathlib import Path

import pytest

from orthoshop_core.errors import InputError, InstanceNeeded
from orthoshop_solver.formats import read_shop, read_shop_file

HEAD = ["Job", "Step", "Machine", "Time"]
ROWS = [HEAD, ["A", 1, "Saw", 3], [None, 2, "Mill", 0.1 + 0.2], ["B", 1, "Mill", 4]]
PLAIN = "A: Saw 3, Mill 0.3; B: Mill 4"
NUMBERED = "J1: 2 13, 1 12; J2: 1 14, 2 15"
MACHINES = [["order", "O1", "O2"], ["J1", 2, 1], ["J2", 1, 2]]
TIMES = [["Time", "O1", "O2"], ["J1", 13, 12], ["J2", 14, "15\u00a0"]]
READINGS = {
    "beside other sheets": (
        {"Notes": [["Read me"]], "Plan": ROWS, "Machines": [["Machine", "Hall"], ["Saw", 1]]},
        PLAIN,
    ),
    "two sheets": ({"Processing Time": TIMES, "Machines Sequence": MACHINES}, NUMBERED),
    "two sheets in other orders": (
        {"机器": MACHINES, "时间": [["Job", "O2", "O1"], ["J2", 15, 14], ["J1", 12, 13]]},
        NUMBERED,
    ),
    "times by machine": (
        {"Routes": MACHINES, "Times": [["Job", "M1", "M2"], ["J1", 12, 13], ["J2", 14, 15]]},
        NUMBERED,
    ),
    "numbered steps": (
        {
            "Machines": [[None, 1, 2], ["J1", 2, 1], ["J2", 1, 2]],
            "Times": [[None, 1, 2], ["J1", 13, 12], ["J2", 14, 15]],
        },
        NUMBERED,
    ),
    "two bare sheets": (
        {"Sheet1": [[13, 12], [14, 15]], "Sheet2": [[2, 1], [1, 2]]},
        "0: 2 13, 1 12; 1: 1 14, 2 15",
    ),
    "bare named machines": (
        {"Machines": [["Saw", "Mill"], ["Mill", "Saw"]], "Times": [[3, 2], [4, 1]]},
        "0: Saw 3, Mill 2; 1: Mill 4, Saw 1",
    ),
    "standard layout": ({"S": [[2, 2], [0, 5, 1, 6], [1, 7, 0, 8]]}, "0: 0 5, 1 6; 1: 1 7, 0 8"),
    "time cells": ({"S": [HEAD, ["A", 1, "Saw", timedelta(hours=26, minutes=5)]]}, "A: Saw 1565"),
}


@pytest.mark.parametrize(("sheets", "expected"), READINGS.values(), ids=READINGS)
def test_reads(sheets, expected, workbook, spell):
    assert spell(read_shop(workbook(sheets), "plan.xlsx")) == expected


def test_a_fault_names_its_cell(workbook):
    rows = [[], [], [None, *HEAD], [None, "A", 1, "Saw", 3], [], [None, "A", 2, "Saw", "soon"]]
    with pytest.raises(InputError, match=r'^plan.xlsx, sheet "Plan", cell E6: duration "soon"'):
        read_shop(workbook({"Plan": rows}), "plan.xlsx")


@pytest.mark.parametrize(
    ("machines", "times", "message"),
    [
        (MACHINES, TIMES[:2], 'row 3: job "J2" has no row of times'),
        (MACHINES, [*TIMES[:2], ["J2", 14]], "cell C3: the duration is missing"),
        ([*MACHINES[:2], ["J2", None, 2]], TIMES, "cell B3: the machine is missing"),
        ([*MACHINES[:2], ["J2", "one", 2]], TIMES, 'cell B3: "one" is not a machine number'),
        (MACHINES, [*TIMES, TIMES[1]], 'row 4: job "J1" is repeated'),
    ],
)
def test_two_sheets_must_agree(machines, times, message, workbook):
    with pytest.raises(InputError, match=message):
        read_shop(workbook({"Machines": machines, "Times": times}), "plan.xlsx")


@pytest.mark.parametrize("other", [ROWS[:2], [["Job", "Route"], ["A", "Saw(3)"]]])
def test_several_shops_are_instances(other, workbook, spell):
    content = workbook({"May": ROWS, "June": other})
    with pytest.raises(InstanceNeeded) as asked:
        read_shop(content, "plan.xlsx")
    assert asked.value.options == ("May", "June")
    assert spell(read_shop(content, "plan.xlsx", instance="june")) == "A: Saw 3"
    assert spell(read_shop(content, "plan.xlsx", instance=1)) == PLAIN


def test_a_sheet_that_may_bear_on_the_plan_is_named_as_ignored(workbook):
    content = workbook({"Staff": [["Operator", "Machine"], ["Kim", "Saw"]], "Plan": ROWS})
    assert 'sheet "Staff" is ignored' in read_shop(content, "plan.xlsx").warnings[0]


def test_hidden_sheets_are_passed_over(workbook, spell):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    assert spell(read_shop(workbook({"New": ROWS, "Old": ROWS[:2]}, hide), "plan.xlsx")) == PLAIN


def test_a_failed_formula_is_announced(workbook):
    rows = [["Job", "Op", "M1", "M2"], ["A", 1, 3, "#N/A"]]
    assert "D2" in read_shop(workbook({"S": rows}), "plan.xlsx").warnings[0]


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_allocated(workbook):
    def stray(book):
        book["S"]["XFD1048576"] = "x"

    with pytest.raises(InputError, match="limit of 20,000,000 cells"):
        read_shop(workbook({"S": ROWS}, stray), "plan.xlsx")


def test_a_workbook_that_unpacks_too_far_is_refused(workbook, monkeypatch):
    monkeypatch.setattr("orthoshop_core.tables.workbook.MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_shop(workbook({"S": ROWS}), "plan.xlsx")


def test_other_archives_and_cut_workbooks_are_refused(workbook):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("word/document.xml", "<document/>")
    for content in (buffer.getvalue(), workbook({"S": ROWS})[:-300]):
        with pytest.raises(InputError, match="damaged workbook"):
            read_shop(content, "plan.xlsx")


def test_a_formula_that_was_never_calculated_is_announced(workbook):
    rows = [["Job", "Op", "M1", "M2"], ["A", 1, 3, "=2*3"]]
    assert (
        "never calculated, such as that in D2" in read_shop(workbook({"S": rows}), "p").warnings[0]
    )


@pytest.mark.parametrize("name", ["plan.xls", "plan.ods"])
def test_reads_what_libreoffice_saves(name, spell):
    """Times of the day, durations and a formula, under a merged heading and beside two sheets."""
    shop = read_shop_file(Path(__file__).with_name(name))
    assert spell(shop) == "Welle: Säge 90|Fräse 1565, Fräse 1560; 軸: Säge 30"
    assert (shop.reading.unit, shop.reading.unused) == ("min", ["Kunde", "Hallen", "Alt"])
