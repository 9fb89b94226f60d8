"""Units, clock times and the marks in numbers."""

from datetime import time, timedelta

import pytest

from orthoshop_core.errors import FormatNeeded, InputError
from orthoshop_solver.formats import read_shop

# The header after job and machine, the rest of each row, and the times with their unit.
READINGS = [
    ("Time,Unit", ["30,MIN", "1.5,H"], [30, 90], "min"),
    ("Dauer,Einheit", ["2,STD", "1,TAG"], [2, 24], "h"),
    ("Time,Whatever", ["2,Std.", "5,Min."], [120, 5], "min"),
    ("Qty,Unit,Time,Unit", ["4,PC,2,H", "4,M,5,MIN"], [120, 5], "min"),
    ("Qty,UoM,Hours", ["4,M,2", "4,M,5"], [2, 5], "h"),
    ("Setup,Setup unit,Run time,Run unit", ["1,H,2,MIN", "1,MIN,3,H"], [62, 181], "min"),
    ("Setup,Setup unit,Hours", ["30,MIN,2", "15,MIN,3"], [2.5, 3.25], "h"),
    ("Time (h),Unit", ["2,", "5,min", "7,s"], [7200, 300, 7], "s"),
    ("Time,Class", ["2,S", "5,M"], [2, 5], None),
    ("Hours,Minutes", ["1,30", "0,45", "2,"], [90, 45, 120], "min"),
    ("Time (h),Time (min)", ["1.5,90", "0.25,15"], [1.5, 0.25], "h"),
    ("Time (h)", ["2", "30 min", "1:15"], [120, 30, 75], "min"),
    ("Time", ["1h30", "1 h 5 min", "2時間", "PT45M", "0"], [90, 65, 120, 45, 0], "min"),
    ("Time", ["0:01:30", "1:00:00"], [90, 3600], "s"),
    ("Time (mm:ss)", ["1:30", "10:00"], [90, 600], "s"),
    ("Time (h:min)", ["1:30", "10:00"], [90, 600], "min"),
    ("Süre (dk)", ["5", "7"], [5, 7], "min"),
    ("加工時間", ["5", "7"], [5, 7], None),
    ("時間", ["5", "7"], [5, 7], None),
    ("工时/小时", ["5", "7"], [5, 7], "h"),
    ("Time,Unit", ["30,Minute(s)", "2,Hour(s)"], [30, 120], "min"),
    ("Expected Duration", ["07:00", "90:00"], [420, 5400], "s"),
    ("time_sec", ["5", "7"], [5, 7], "s"),
]
# The separator, the times, and what they mean.
NUMBERS = [
    (";", ["950", "1.200", "2.450"], [950, 1200, 2450]),
    (";", ["45", "1.200"], [45, 1200]),
    (";", ["680", "1.255"], [680, 1255]),
    (";", ["2,5", "1.200"], [2.5, 1200]),
    (";", ["1.200,5", "3"], [1200.5, 3]),
    (";", ["1 200", "1'250", "3"], [1200, 1250, 3]),
    (";", ["1.200 s", "950 s"], [1200, 950]),
    (";", ["1.125", "0.5"], [1.125, 0.5]),
    (";", ["1.125", "2"], [1.125, 2]),
    (";", ["1,250", "950,000"], [1.25, 950]),
    ("\t", ["950 s", "1.200 s"], [950, 1200]),
    (";", ["1.500 h", "2.750 h"], [1.5, 2.75]),
    (";", ["120", "12,500"], [120, 12.5]),
    ("\t", ["950", "1,200"], [950, 1200]),
    (",", ["950", '"1,200"'], [950, 1200]),
    (",", ["1.200", "2.450"], [1.2, 2.45]),
    (",", ["1.125", "150"], [1.125, 150]),
]


def table(header, rows, separator=","):
    lines = [f"Job{separator}Machine{separator}{header}"]
    lines += [f"A{separator}M{at}{separator}{row}" for at, row in enumerate(rows)]
    return "\n".join(lines).encode()


def times(shop):
    return [shop.to_time(ticks) for ticks in shop.choice_ticks.tolist()]


@pytest.mark.parametrize(("header", "rows", "expected", "unit"), READINGS)
def test_units(header, rows, expected, unit):
    shop = read_shop(table(header, rows), "jobs.csv")
    assert (times(shop), shop.reading.unit) == (expected, unit)


@pytest.mark.parametrize(("separator", "rows", "expected"), NUMBERS)
def test_marks(separator, rows, expected):
    assert times(read_shop(table("Time", rows, separator), "jobs.csv")) == expected


@pytest.mark.parametrize(
    ("separator", "rows"), [(";", ["1.200", "2.450"]), (",", ["1.200", "950"])]
)
def test_a_doubtful_mark_is_asked_about(separator, rows):
    content = table("Time", rows, separator)
    with pytest.raises(FormatNeeded, match=r'line 2: "1.200".* as 1.2 or as 1200') as asked:
        read_shop(content, "jobs.csv")
    answers = [read_shop(content, "jobs.csv", format=word) for word in asked.value.options]
    assert [times(shop)[0] for shop in answers] == [1.2, 1200]


def test_another_column_can_show_the_mark():
    assert times(read_shop(table("Time;Kg", ["1.200;2,5"], ";"), "jobs.csv")) == [1200]


def test_a_workbook_knows_its_numbers_from_its_texts(workbook):
    def read(*cells):
        rows = [["Job", "Machine", "Time"], *(["A", f"M{at}", x] for at, x in enumerate(cells))]
        return times(read_shop(workbook({"S": rows}), "plan.xlsx"))

    assert read(950, 1.125) == [950, 1.125]
    assert read(950, "1.200", 0.5) == [950, 1200, 0.5]
    assert read(time(1, 30), timedelta(hours=30), "45 min") == [90, 1800, 45]


def test_excel_shows_a_time_of_over_a_day_as_a_date(workbook):
    def as_clock(book):
        for cell in book["S"]["C"][1:]:
            cell.number_format = "h:mm"

    rows = [["Job", "Machine", "Time"], ["A", "M1", 26 / 24], ["A", "M2", 1], ["A", "M3", 1 / 48]]
    assert times(read_shop(workbook({"S": rows}, as_clock), "plan.xlsx")) == [1560, 1440, 30]


@pytest.mark.parametrize(
    "text",
    [
        "Job,Op,M1 (h),M2 (min)\nA,1,2,\nA,2,,5\n",
        "Job,Op,M1,M2\n,,h,min\nA,1,2,\nA,2,,5\n",
        "Job,Machine 1,Time 1 (h),Machine 2,Time 2 (min)\nA,M1,2,M2,5\n",
        "Job,Machine,Time,Unit,Machine,Time,Unit\nA,M1,2,h,M2,5,min\n",
        "Job,Op,M1,M2,Unit\nA,1,2,,h\nA,2,,5,min\n",
        "Job,Route\nA,M1(2 h) -> M2(5 min)\n",
        '{"A": [{"machine": "M1", "hours": 2}, {"machine": "M2", "time": 5, "unit": "min"}]}',
    ],
)
def test_every_layout_heeds_its_units(text, spell):
    assert spell(read_shop(text.encode(), "jobs")) == "A: M1 120, M2 5"


def test_the_users_unit_is_that_of_bare_numbers_and_of_the_result():
    def read(header, rows):
        shop = read_shop(table(header, rows), "jobs.csv", unit="hours")
        return times(shop), shop.reading.unit, len(shop.warnings)

    assert read("Time", ["2", "3"]) == ([2, 3], "h", 0)
    assert read("Time", ["2", "30 min"]) == ([2, 0.5], "h", 1)
    assert read("Minutes", ["90", "15"]) == ([1.5, 0.25], "h", 1)


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("Time,Unit", ["2,h", "1,shift"], 'line 3: "shift" is no known unit of time'),
        ("Time,Unit", ["2,h", "1,min", "4,"], 'line 4: duration "4" has no unit'),
        ("Minutes", ["45", "1:30"], "line 3: .*--format hours-minutes or --format minutes-seconds"),
        ("Time,X", ["30,MIN", "2,ZZ"], 'line 3: "ZZ" is no known unit'),
        ("Time,Lead time,Unit", ["7,2,days", "4,3,hours"], "--column unit=Unit.*ignore=Unit"),
        ("Time per piece,Total time", ["3.5,7"], 'each of "Time per piece", "Total time"'),
        ("Hours,Minutes", ["1.5,20", "2,300"], 'each of "Hours", "Minutes" could be the duration'),
    ],
)
def test_refusals(header, rows, message):
    with pytest.raises(InputError, match=message):
        read_shop(table(header, rows), "jobs.csv")
