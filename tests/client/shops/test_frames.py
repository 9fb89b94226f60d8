import io

import numpy as np
import pandas as pd
import pytest

import orthoshop
from orthoshop.errors import InputError
from orthoshop.shops import read_shop, route_steps, workbook_template

JOBS = pd.DataFrame(
    {
        "job": ["A", "A", "B", "B"],
        "machine": ["Saw", "Weld", "Weld", "Saw"],
        "hours": [1.125, 2.0, 0.1, 4.0],
    }
)


@pytest.mark.parametrize(
    "frame",
    [
        JOBS,
        JOBS.set_index("job"),
        JOBS.set_index(["job", "machine"]),
        JOBS.set_axis([7, 3, 9, 1]),
        JOBS.astype({"hours": "float32", "machine": "category"}),
        JOBS.convert_dtypes(),
        JOBS.assign(hours=pd.to_timedelta(JOBS["hours"], unit="h")),
    ],
)
def test_a_frame_is_read_with_its_types_and_its_index(frame):
    shop = orthoshop.read(frame, unit="h")
    assert (shop.job_labels, shop.machines, shop.total_time) == (("A", "B"), 2, 7.225)


def test_a_frame_is_solved():
    solution = orthoshop.solve(JOBS, evaluations=100)
    assert solution.makespan == 5.125
    assert solution.to_frame()[["job", "machine"]].equals(JOBS[["job", "machine"]])


def test_a_dictionary_of_frames_is_a_workbook():
    content, start = workbook_template(), "2027-01-04T06:00"
    sheets = pd.read_excel(io.BytesIO(content), sheet_name=None, engine="calamine")
    framed = orthoshop.read(sheets, start=start)
    saved = read_shop(content, "shop.xlsx", start=start)
    assert framed.reading.unused == saved.reading.unused
    assert (framed.routes(), framed.rules) == (saved.routes(), saved.rules)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (JOBS.assign(hours=[1, 2, "1O", 4]), r'DataFrame, iloc\[2\]: duration "1O"'),
        (JOBS.assign(hours=[1, np.nan, 3, 4]), r"DataFrame, iloc\[1\]"),
        (JOBS.assign(machine=[["Saw", "Mill"]] * 4), "holds several values"),
        (pd.DataFrame([[0, 3, 1, 2], [1, 4, 0, 1]]), "its columns are numbered"),
        (pd.DataFrame(), "empty"),
        ([[0, 3]], "this list is none of those"),
    ],
)
def test_a_wrong_frame_is_refused_with_its_place(source, cause):
    with pytest.raises(InputError, match=cause):
        orthoshop.read(source)


@pytest.mark.parametrize(
    "due",
    [
        pd.to_datetime(["2027-01-02"] * 4),
        pd.to_datetime(["2027-01-02 10:30"] * 4),
    ],
)
def test_dates_are_read_as_those_of_the_saved_table(due):
    table = JOBS.assign(due=due, created=pd.Timestamp("2027-01-01 10:00", tz="UTC"))
    saved = read_shop(table.to_csv(index=False).encode(), "saved.csv", start="2027-01-01")
    assert saved.rules.due
    assert orthoshop.read(table, start="2027-01-01").rules == saved.rules


def test_parts_of_seconds_are_kept():
    table = JOBS.drop(columns="hours").assign(duration=pd.to_timedelta([1.5, 26, 0.4, 2], unit="s"))
    shop = orthoshop.read(table.assign(due=pd.Timedelta(minutes=2)), unit="s")
    assert (shop.total_time, shop.to_time(shop.rules.due[0])) == (29.9, 120)


@pytest.mark.parametrize("index", [None, [101, 205, 307]])
def test_a_wide_frame_keeps_its_first_machine(index):
    wide = pd.DataFrame({"M1": [12, 15, 4], "M2": [2, 3, 1], "M3": [5, 6, 7]}, index=index)
    shop = orthoshop.read(wide, format="flow")
    assert (shop.machines, shop.total_time) == (3, 55)


def test_two_matrices_are_paired_by_their_index():
    times = pd.DataFrame({"O1": [1, 2], "O2": [3, 4]}, index=[101, 205])
    machines = pd.DataFrame({"O1": [2, 1], "O2": [1, 2]}, index=[205, 101])
    shop = orthoshop.read({"Times": times, "Machines": machines})
    assert route_steps(shop, shop.job_labels.index(101), 2) == ["1 (1)", "2 (3)"]


def test_the_numbers_of_the_rows_draw_no_warning_and_order_nothing(capsys):
    solution = orthoshop.solve(JOBS.set_axis([1, 0, 3, 2]), evaluations=9)
    assert solution.to_frame()["machine"].tolist() == JOBS["machine"].tolist()
    assert "Warning" not in capsys.readouterr().err
    assert orthoshop.read(JOBS.assign(A="x")).reading.unused == ["A"]
