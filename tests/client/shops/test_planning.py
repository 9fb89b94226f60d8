import json
from datetime import datetime, timedelta

import openpyxl
import pytest

from orthoshop import solve
from orthoshop.errors import InputError

MONDAY = "2027-01-04T06:00"
OPERATIONS = """job,step,machine,hours,family,due,weight,start,status
=Rush,10,Mill,6,red,2027-01-04 14:00,5,,
=Rush,20,Paint,2,red,2027-01-04 14:00,5,,
Queued,10,Mill,1,blue,2027-01-04 08:30,1,,
Long,10,Saw,12,blue,2027-01-04,1,,
Free,10,Paint,1,blue,,,,
"""


@pytest.fixture
def shop(tmp_path):
    folder = tmp_path / "shop"
    folder.mkdir()
    (folder / "operations.csv").write_text(OPERATIONS)
    (folder / "shifts.csv").write_text("days,from,to\nMon-Fri,06:00,14:00\n")
    (folder / "changeovers.csv").write_text("machine,from,to,time\nMill,red,blue,0.5\n")
    return folder


def sheets(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def test_the_answer_names_the_late_jobs_their_causes_and_the_bottleneck(shop):
    found = solve(shop, objective="tardiness", start=MONDAY, evaluations=20_000).to_json()
    assert (found["objective"], found["bottleneck"]) == ({"name": "tardiness", "value": 15}, "Saw")
    told = [(x["job"], x["late"], x["held_up_by"], x["late_alone"]) for x in found["orders"]]
    assert told == [
        ("=Rush", 0, "", False),
        ("Queued", 5, "queued 6 h for Mill; waited 30 min for changeovers on Mill", False),
        ("Long", 10, "Saw was off for 16 h", True),
        ("Free", 0, "", False),
    ]
    assert found["schedule"][3] | {"start": 0} == {
        "job": 2,
        "operation": 0,
        "machine": "Saw",
        "start": 0,
        "end": 28,
        "start_at": "2027-01-04T06:00:00",
        "end_at": "2027-01-05T10:00:00",
    }


def test_the_command_prints_the_answer_and_writes_the_work_lists(cli, shop, tmp_path):
    options = ["--start", MONDAY, "--evaluations", 20_000, "--out", "plan.xlsx"]
    done = cli("solve", "shop", "--objective", "tardiness", *options, "--gantt", "plan.svg")
    assert done.stdout.splitlines()[1:5] == [
        "all done     Tue 2027-01-05 10:00, from a start on Mon 2027-01-04 06:00",
        "late jobs    2 of 4, by up to 10 h",
        "bottleneck   Saw, busy for 100% of its working time",
        "makespan     28 h",
    ]
    assert "weighted tardiness of 15 h, and 2 of 4 jobs" in " ".join(done.stdout.split())
    plan, at = sheets(tmp_path / "plan.xlsx"), datetime.fromisoformat
    assert list(plan) == ["Operations", "Orders", "Load", "Mill", "Paint", "Saw"]
    assert [row[:5] for row in plan["Mill"][1:]] == [
        (at(MONDAY), at("2027-01-04T12:00"), "=Rush", 10, 6),
        (at("2027-01-04T12:00"), at("2027-01-04T12:30"), "Queued", "changeover", 0.5),
        (at("2027-01-04T12:30"), at("2027-01-04T13:30"), "Queued", 10, 1),
    ]
    assert plan["Orders"][1][3:] == (10, "Saw was off for 16 h; late even alone in the shop")
    assert plan["Load"][1] == ("Mill", 2, 7, 0.5, 12, 62.5)
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Mill"]["C2"].data_type == "s"
    assert "Off time is shaded" in (tmp_path / "plan.svg").read_text()
    assert "--objective tardiness" in cli("solve", "shop", *options).stdout


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json"])
def test_tomorrows_plan_starts_from_todays_and_says_what_moved(suffix, shop, tmp_path):
    how, old = {"objective": "tardiness", "evaluations": 20_000}, tmp_path / f"plan.{suffix}"
    solve(shop, start=MONDAY, **how).save(old)
    assert solve(shop, start=MONDAY, earlier=old, seed=2, **how).to_json()["moved"] == []

    text = OPERATIONS.replace("5,,\n=Rush", "5,,finished\n=Rush").replace(",,,,\n", ",,,,done\n")
    text = text.replace("2027-01-04,1,,", "2027-01-04,1,2027-01-04 06:00,running")
    (shop / "operations.csv").write_text(text + "New,10,Mill,1,blue,2027-01-04 13:00,9,,\n")
    solution = solve(shop, start="2027-01-04T12:00", earlier=old, **how)
    assert solution.schedule[2]["start"] == -6
    assert [(x["job"], x["was_start"], x["start"]) for x in solution.to_json()["moved"]] == [
        ("Queued", 0.5, 1)
    ]
    summary = solution.timetable.facts()["operations"]
    assert summary == "2 as planned, 1 at another time, 1 new, 2 finished or removed"


def test_a_replan_leaves_alone_what_it_cannot_improve(shared, tmp_path):
    plant, old = shared / "plants" / "plant-1", tmp_path / "plan.csv"
    solve(plant, objective="tardiness", target=0, evaluations=4_000_000).save(old)
    again = solve(plant, objective="tardiness", earlier=old, evaluations=100_000).to_json()
    assert (again["objective"]["value"], again["moved"]) == (0, [])


def test_what_is_no_plan_of_this_shop_is_refused(shop, tmp_path):
    solve("ft06", evaluations=10).save(tmp_path / "other.csv")
    for file, cause in (shop / "shifts.csv", "no plan"), (tmp_path / "other.csv", "none of the"):
        with pytest.raises(InputError, match=cause):
            solve(shop, start=MONDAY, earlier=file)


def test_the_workbook_template_is_read_whole_and_solves(cli, tmp_path):
    cli("template", "--out", "shop.xlsx")
    tables = {"jobs", "operations", "changeovers", "machines", "shifts", "downtime", "progress"}
    assert set(sheets(tmp_path / "shop.xlsx")) == tables
    today = datetime.now().date()
    start = f"{today + timedelta(days=7 - today.weekday())}T06:00"
    seen = cli("inspect", "shop.xlsx", "--json")
    assert (json.loads(seen.stdout)["unused"], seen.stderr) == ([], "")
    plan = solve(tmp_path / "shop.xlsx", objective="late_jobs", start=start, evaluations=50_000)
    assert plan.objective["value"] == 3


def test_an_objective_without_its_dates_says_why(cli, tmp_path):
    (tmp_path / "shop.csv").write_text("job,machine,time,due\nA,Saw,3,2027-01-05\n")
    assert "--unit" in cli("solve", "shop.csv", "--objective", "tardiness", status=2).stderr
    assert "makespan of 3." in cli("solve", "shop.csv").stdout
