import io

import numpy as np
import pandas as pd
import pytest

import orthoshop
from orthoshop.errors import InputError
from orthoshop.shops import read_shop, workbook_template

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
