from datetime import date, datetime, time

import pytest

from orthoshop.errors import FormatNeeded, InputError
from orthoshop_solver.formats import read_shop, read_shop_file, write_shop
from orthoshop_solver.shops.rules import FIRST

MONDAY = "2027-01-04T06:00"
TWO = "job,step,machine,hours,family\nA,1,Mill,2,red\nB,1,Mill,3,blue\nB,2,Saw,1,blue\n"


def table(text, **options):
    return read_shop(text.encode(), "shop.csv", **options)


@pytest.fixture
def folder(tmp_path):
    def read(operations=TWO, start=MONDAY, columns=None, **others):
        for name, text in {"operations": operations, **others}.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return read_shop_file(tmp_path, start=start, columns=columns)

    return read


def times(shop, by_position):
    return {at: shop.to_time(ticks) for at, ticks in by_position.items()}


def durations(shop):
    return list(map(shop.to_time, shop.choice_ticks.tolist()))


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("quantity,setup,per_piece", "20,10,0.5", 20),
        ("Qty,Setup (h),Run time per unit (min)", "20,1,2", 100),
        ("Menge,Rüstzeit,Stückzeit", "3,5,2", 11),
        ("Quantity,Time (min/pc)", "4 pcs,2", 8),
        ("Menge,Rüstzeit (min),Stückzeit (min/100 Stk)", "200,30,60", 150),
        ('Qty,"Hours per 1,000 pcs"', "500,3", 1.5),
        ("quantity,setup,duration", "20,10,7", 17),
        ("quantity,Cycle time", "20,7", 7),
        ("quantity,per_piece,duration", "20,2,7", 7),
        ("Quantity,Base quantity,Time per piece", "200,100,7", 7),
        ("quantity,Price per piece,duration", "20,9,7", 7),
    ],
)
def test_a_time_is_its_setup_and_its_pieces(header, cells, expected):
    shop = table(f"job,machine,{header}\nA,Saw,{cells}\n")
    assert durations(shop) == [expected]
    assert any("per_piece" in text for text in shop.warnings) == (expected in (7, 17))


def test_rows_may_have_a_duration_a_time_per_piece_or_only_a_setup():
    rows = "A,10,Saw,5,,2\nA,10,Oven,,60,\nA,10,Bench,8,,\n"
    shop = table("job,quantity,machine,setup,duration,per_piece\n" + rows)
    assert (durations(shop), shop.warnings) == ([25, 60, 8], ())


def test_orders_follow_the_routings_of_their_products(workbook, spell):
    orders = [
        ["Open orders"],
        ["Order", "Item", "Qty"],
        [7, "pin", 2],
        [7, "Cap", 1],
        [8, "Pin", 3],
    ]
    routings = [
        ["Item", "Op", "Machine", "Per piece"],
        ["Cap", 10, "Saw", 5],
        ["Pin", 10, "Mill", 4],
    ]
    content = workbook({"Orders": orders, "Routings": [*routings, ["Hub", 10, "Mill", 9]]})
    shop = read_shop(content, "shop.xlsx")
    assert spell(shop) == "7 / pin: Mill 8; 7 / Cap: Saw 5; 8: Mill 12"
    assert shop.reading.columns["Item"] == "product"
    assert shop.reading.tables["Orders"] == {"Order": "job", "Item": "product", "Qty": "quantity"}


@pytest.mark.parametrize(
    "sheets",
    [
        {"Jobs": [["Job", "M1", "M2"], ["A", 3, None], ["B", None, 4]], "Notes": [["Hello"]]},
        {
            "Orders": [["Order", "Op 1"], ["A", "M1"], ["B", "M2"]],
            "Times": [["Order", "Op 1"], ["A", 3], ["B", 4]],
        },
    ],
)
def test_a_sheet_called_jobs_may_be_the_shop_itself(sheets, workbook, spell):
    assert spell(read_shop(workbook(sheets), "shop.xlsx")) == "A: M1 3; B: M2 4"


def test_orders_go_with_routings_in_any_layout(workbook):
    wide = [["Job", "Step", "M1", "M2"], ["A", 1, 3, None], ["A", 2, None, 4], ["B", 1, 1, 2]]
    shop = read_shop(
        workbook({"Orders": [["Job", "Due"], ["B", 5], ["A", 9]], "Plan": wide}), "x.xlsx"
    )
    assert (shop.job_labels, shop.rules.due) == (("B", "A"), {0: 5, 1: 9})


def test_the_jobs_table_gives_the_order_and_a_missing_job_is_still_planned(folder):
    shop = folder(TWO + "C,1,Saw,1,\n", jobs="job,due,note\nB,4,x\nA,,y\n")
    assert (shop.job_labels, shop.rules.due, shop.reading.unused) == (
        ("B", "A", "C"),
        {0: 4},
        ["family", "note"],
    )
    assert 'no row for job "C"' in shop.warnings[0]


@pytest.mark.parametrize(
    ("cells", "options", "hours"),
    [
        (["2027-01-04", "2027-01-05T06:30"], {}, [18, 24.5]),
        (["05/01/2027", "13/01/2027"], {}, [42, 234]),
        (["01/05/2027", "01/13/2027 6:00 PM"], {}, [42, 228]),
        (["05/01/27", "06/01/27"], {"format": "day-first"}, [42, 66]),
        (["5.1.2027", "Mo 4. Januar 2027"], {}, [42, 18]),
        (['"Jan 5, 2027"', "2027年1月4日 07:00"], {}, [42, 1]),
        (["20270105", "20270103"], {}, [42, -6]),
        (["46392", "46391.5"], {}, [42, 6]),
        (["30", "-2"], {}, [30, -2]),
        (["2 d", "90 min"], {}, [48, 1.5]),
    ],
)
def test_due_dates(cells, options, hours):
    rows = "".join(f"J{job},Saw,1,{cell}\n" for job, cell in enumerate(cells))
    shop = table("job,machine,hours,Due date\n" + rows, start=MONDAY, **options)
    assert list(times(shop, shop.rules.due).values()) == hours


def test_a_day_begins_for_a_release_and_ends_for_a_due_date(workbook):
    day = date(2027, 1, 5)
    rows = [["Job", "Machine", "Minutes", "Ready", "Deadline"], ["A", "Saw", 1, day, day]]
    rules = read_shop(workbook({"Plan": rows}), "shop.xlsx", start=MONDAY).rules
    assert (rules.release, rules.due) == ({0: 18 * 60}, {0: 42 * 60})


def test_an_ambiguous_date_is_asked_about():
    with pytest.raises(FormatNeeded, match=r"line 2.* 3 April 2027 or as 4 March 2027") as asked:
        table("job,machine,hours,due\nA,Saw,1,03/04/2027\n")
    assert asked.value.options == ("day-first", "month-first")


def test_without_a_start_the_plan_starts_now():
    shop = table("job,machine,hours,due\nA,Saw,1,2031-01-01\n")
    assert shop.reading.starts_now
    assert abs((shop.rules.origin - datetime.now()).total_seconds()) < 120


@pytest.mark.parametrize(
    ("column", "cells", "hint"),
    [
        ("Due", ["2027-01-05"] * 3, "--unit"),
        ("Due", ["yes", "no", "no"], "not dates"),
        ("Due", [4, 5, 6], 'differs between the rows of job "A"'),
        ("Due date", ["15.01", "15.01", "05.02"], "no whole date"),
        ("Due (week)", [2, 2, 3], "no whole date"),
        ("Complete", ["", "2027-01-29", ""], "unknown"),
        ("Max wait", [1, 1, 2], "It may hold waiting"),
        ("Priority", [1, 1, 2], "--column weight=Priority"),
        ("Weight (kg)", [1, 1, 2], "may be a mass"),
        ("Weight", [120.5, 120.5, 33], "may be a mass"),
        ("Start", [0, 5, 9], "old plan"),
        ("Start", ["08:00", "", ""], "not dates"),
        ("Setup", ["jig", "vice", "jig"], "not times"),
        ("Status", ["green", "amber", "red"], "unknown"),
        ("Predecessor", ["none", "the lorry", "a call"], "name no steps"),
    ],
)
def test_a_doubtful_column_is_left_unused_and_says_why(column, cells, hint, spell):
    rows = "".join(
        f"{x},{cell}\n" for x, cell in zip(["A,Saw,1", "A,Mill,2", "B,Saw,3"], cells, strict=True)
    )
    shop = table(f"Order,Machine,Time,{column}\n{rows}")
    assert (spell(shop), shop.reading.unused) == ("A: Saw 1, Mill 2; B: Saw 3", [column])
    assert [hint in text for text in shop.warnings] == [True]
    assert b"rules" not in write_shop(shop, "json")


def test_any_column_can_be_given_its_role(folder):
    columns = {"weight": "Stars", "due": "When", "per_piece": "Takes", "quantity": "Many"}
    jobs = "job,Stars,When,Many\nA,1.5,9,3\n"
    shop = folder("job,machine,Takes\nA,Saw,2\n", None, columns, jobs=jobs)
    assert (durations(shop), shop.rules.due, shop.rules.weight) == ([6], {0: 9}, {0: 15})


def test_steps_wait_for_steps_of_any_job():
    rows = [
        "A/1,010,M,1,",
        "A/1,020,M,1,-",
        "A/1,030,M,1,10 + 20",
        "B,1,M,1,A/1/20",
        'B,2,M,1,"1, A/1"',
    ]
    shop = table("\n".join(["job,step,machine,duration,after", *rows]))
    assert shop.rules.after == {1: (), 2: (0, 1), 3: (1,), 4: (0, 1, 2, 3)}


def test_a_dash_alone_frees_a_step():
    assert table("job,machine,duration,after\nA,M,1,\nA,N,1,-\n").rules.after == {1: ()}


def test_finished_steps_are_left_out_and_keep_their_places(spell):
    rows = ["A,1,M,1,done,", "B,1,M,2,open,", "B,2,M,3,Finished,", "B,3,N,4,,", "C,1,N,5,,A/1+B/2"]
    shop = table("\n".join(["job,step,machine,duration,status,after", *rows]))
    assert (spell(shop), shop.rules.after) == ("B: M 2, N 4; C: N 5", {2: (0,)})
    assert [each.tolist() for each in shop.positions] == [[1, 1, 2], [0, 2, 0]]


def test_progress_is_for_one_order_of_a_shared_routing(folder, spell):
    shop = folder(
        "product,step,machine,hours\nP,1,Saw,2\nP,2,Mill,9\n",
        jobs="job,product\nA,P\nB,P\n",
        machines="machine,count\nMill,2\n",
        progress="job,step,machine,start,status\nA,1,,,finished\nA,2,Mill 2,2027-01-04 01:00,\n",
    )
    assert (spell(shop), shop.rules.fixed) == ("A: Mill 2 9; B: Saw 2, Mill 1 9|Mill 2 9", {0: -5})


def test_starts_in_a_work_centre_take_a_machine_each(folder):
    rows = "job,machine,hours,start\nA,Mill,4,0\nB,Mill,4,2\nC,Mill,4,4\nD,Mill,1,\n"
    shop = folder(rows, machines="Work centre,Number of machines\nMill,2\n")
    assert shop.choice_machine.tolist() == [0, 1, 0, 0, 1]


def test_the_most_specific_changeover_holds(folder):
    rows = [",,red,1", ",*,*,2", ",red,blue,3", "Mill,red,blue,4", "Mill 2,red,blue,0.5"]
    changeovers = "\n".join(["machine,from,to,time", *rows])
    shop = folder(changeovers=changeovers, machines="machine,count\nMill,2\n")
    asked = [(0, 0, 1), (1, 0, 1), (2, 0, 1), (0, 1, 0), (0, 0, 0), (0, FIRST, 0), (0, FIRST, 1)]
    assert [shop.to_time(shop.rules.changeover(*x)) for x in asked] == [4, 0.5, 3, 2, 0, 1, 0]


@pytest.mark.parametrize(
    ("name", "corner", "expected"),
    [
        ("Changeovers", "From \\ To", [1, 2, 1]),
        ("Changeovers", "To / From", [2, 1, 2]),
        ("Setup matrix Mill", "", [1, 2, 0]),
        ("Changeovers (min)", "", [1 / 60, 2 / 60, 1 / 60]),
    ],
)
def test_a_matrix_runs_from_row_to_column(name, corner, expected, workbook):
    operations = [line.replace("family", "Colour").split(",") for line in TWO.split()]
    matrix = [[corner, "Red", "Blue"], ["red", "-", 1], ["blue", 2, None]]
    shop = read_shop(workbook({"Plan": operations, name: matrix}), "shop.xlsx")
    asked = [(0, 0, 1), (0, 1, 0), (1, 0, 1)]
    assert [shop.to_time(shop.rules.changeover(*each)) for each in asked] == expected
    assert shop.reading.columns["Colour"] == "family"


@pytest.mark.parametrize(
    ("days", "begin", "end", "first_hours"),
    [
        ("Mon-Fri", "06:00", "14:00", [0, 24, 48, 72, 96]),
        ("Mo, Mi", time(7), time(15), [1, 49]),
        ("Sat-Mon", "10 PM", "6 AM", [16, 136, 160]),
        ("周二至周三", 6, 14, [24, 48]),
        ("weekend", "16:00", "24:00", [130, 154]),
    ],
)
def test_shifts(days, begin, end, first_hours, workbook):
    operations = [line.split(",") for line in TWO.split()]
    content = workbook({"Plan": operations, "Shifts": [["Days", "From", "To"], [days, begin, end]]})
    calendar = read_shop(content, "shop.xlsx", start=MONDAY).rules.calendar(0)
    assert calendar.shifts == tuple((hour, hour + 8) for hour in first_hours)


def test_twenty_minutes_are_exact_in_hours(folder):
    operations = "job,machine,hours\n" + "A,Mill,0.666666666667\n" * 3
    shop = folder(operations, "2027-01-04T06:20", shifts="days,from,to\nMon,06:20,08:20\n")
    assert shop.rules.calendar(0).finish(0, int(shop.choice_ticks.sum())) == 2 * shop.scale


def test_downtime_and_holidays(folder):
    downtime = "machine,from,to\nSaw,2027-01-04 08:00,2027-01-04 09:00\nSaw,2027-01-06,2027-01-07\n"
    rules = folder(downtime=downtime, holidays="Date,Name\n2027-01-09,Feast\n").rules
    assert rules.calendar(0).downtime == ((114, 138),)
    assert rules.calendar(1).downtime == ((2, 3), (42, 90), (114, 138))


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Start date,Start time,End date,End time\nSaw,2027-01-05,08:00,2027-01-05,12:00\n",
        "machine,from,duration (min)\nSaw,2027-01-05 08:00,240\n",
        "machine,date,from,to,reason\nSaw,5.1.2027,8:00,12:00,oil\n",
    ],
)
def test_ways_to_write_a_stop(text, folder):
    shop = folder(downtime=text)
    assert (shop.rules.calendar(1).downtime, shop.warnings) == (((26, 30),), ())


def test_a_title_gives_the_machine_and_the_unit(folder):
    changeovers = "Changeovers for Mill in minutes\n\nfrom,to,time\nred,blue,30\n"
    shop = folder(changeovers=changeovers, downtime_Saw="from,to\n1,2\n")
    assert [shop.to_time(shop.rules.changeover(machine, 0, 1)) for machine in (0, 1)] == [0.5, 0]
    assert list(shop.rules.calendars) == [1]


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"changeovers": "from,to,time\nred,blu,2\nblue,red,3\n"}, 'family "blu"'),
        ({"shifts": "days,from,to\nMon-Fri,8:00,4:30\n"}, "lasts 20.5 h"),
        ({"shifts": "Name,Days,From,To,Break\nEarly,L-V,6,14,30\n"}, '"Break" is ignored'),
        ({"downtime": "machine,from,to\nSwa,1,2\n"}, 'no operation is on machine "Swa"'),
    ],
)
def test_warns_of_what_may_be_a_slip(tables, warning, folder):
    assert [warning in text for text in folder(**tables).warnings] == [True]


def test_shifts_without_a_unit_are_named_as_unused(folder):
    shop = folder(TWO.replace("hours", "time"), None, shifts="days,from,to\nMon,6,14\n")
    assert (shop.rules.calendars, shop.reading.unused_sheets) == ({}, ("shifts",))
    assert "--unit" in shop.warnings[0]


FIXED = "job,step,machine,hours,start\nA,1,Saw,4,\n"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"operations": "job,step,machine,hours,after\nA,1,M,1,B/1\nB,1,M,1,A/1\n"},
            r'wait for each other.*"1" of job "A" \(line 2\).*"1" of job "B" \(line 3\)',
        ),
        (
            {"operations": "job,step,machine,hours,after\nA,1,M,1,9\n"},
            r'line 2.*no single step "9"',
        ),
        ({"operations": FIXED + "A,2,Mill,1,3\n"}, r'line 3.*must wait for step "1".*10:00'),
        ({"operations": FIXED + "B,1,Saw,4,1\nC,1,Saw,1,4\n"}, r'"C" \(line 4\).*"B" \(line 3\)'),
        (
            {"operations": FIXED + "B,1,Saw,4,9\n", "shifts": "days,from,to\nMon,6,14\n"},
            r'line 3.*when machine "Saw" does not work',
        ),
        (
            {"operations": FIXED + "B,1,Mill,4,1\n", "changeovers": "from,to,time\n,B,2\n"},
            "line 3.*no time for its changeover",
        ),
        (
            {"shifts": "machine,days,from,to\nSaw,Mon,6,14\n"},
            'machine "Mill" has work, but no shift',
        ),
        (
            {"downtime": "machine,from,to\nSaw,2020-01-01,9999-12-31\n"},
            '"Saw" has work, but its down',
        ),
        (
            {"machines": "machine,count\nSaw,0\n"},
            'line 2: machine "Saw" has work, but a count of 0',
        ),
        ({"jobs": "job,due\nA,1\nB,2\nX,3\n"}, 'jobs.csv, line 4: job "X" has no routing'),
        ({"jobs": "job,due\nA,1\nB,2\nA,3\n"}, 'line 4: job "A" is repeated'),
        ({"jobs": "job,due\nA,2027-01-05\nB,2027-02-30\n"}, "line 3: there is no such date"),
        ({"jobs": "job,due\nA,13/01/2027\nB,01/14/2027\n"}, "some dates have the day first"),
        ({"jobs": "job,due\nA,27/01/05\nB,\n"}, "would be in 2005"),
        ({"shifts": "days,from,to\nOften,6,14\n"}, 'line 2: "Often" names no days'),
        ({"downtime": "from,to\n9,3\n"}, "line 2: the downtime ends before it starts"),
        ({"changeovers": "from,to,time\nred,blue,1\nred,blue,2\n"}, "line 3.*another time above"),
        ({"changeovers": "a,b,c\n1,2,3\n"}, "changeovers.csv: this cannot be read"),
    ],
)
def test_refuses_with_names_and_rows(tables, message, folder):
    with pytest.raises(InputError, match=message):
        folder(**tables)


@pytest.mark.parametrize(
    "rules",
    ['{"after": {"0": [9]}}', '{"wait": {"0": -1}}', '{"family": [1]}', '{"after": {"0": [1]}}'],
)
def test_the_own_json_takes_no_rules_that_do_not_fit(rules):
    head = '"format": "orthoshop", "version": 2, "name": "x", "decimals": 0, "machines": [0]'
    jobs = '"jobs": [{"name": "A", "operations": [[[0, 1]], [[0, 1]]]}]'
    with pytest.raises(InputError, match=r"rules\.|wait for each other"):
        read_shop(f'{{{head}, {jobs}, "rules": {rules}}}'.encode(), "shop.json")
