import csv
import json
import os
import signal
import subprocess
import sys
import time
from itertools import combinations, pairwise

import psutil
import pytest

import orthoshop

ORDERS = """job,operation,machine,duration
=1+1,cut,Saw <1>,1.5
=1+1,drill,Drill,0.25
Stühle,drill,Drill,2
Stühle,cut,Saw <1>,0.1
"""


def test_json_has_a_feasible_schedule_with_the_files_machine_labels(cli):
    answer = json.loads(cli("solve", "ft03", "--algorithm=ga", "--target=27", "--json").stdout)
    slots = answer["schedule"]
    assert (answer["makespan"], answer["reached"]) == (27, True)
    assert answer.keys() >= {"lower_bound", "evaluations", "cpu_seconds", "wall_seconds"}
    assert [(s["job"], s["operation"]) for s in slots] == [divmod(n, 3) for n in range(9)]
    assert [s["machine"] for s in slots] == [2, 3, 1, 3, 1, 2, 2, 3, 1]
    assert [s["end"] - s["start"] for s in slots] == [1, 3, 6, 8, 5, 10, 5, 5, 8]
    assert all(a["end"] <= b["start"] for a, b in pairwise(slots) if a["job"] == b["job"])
    for a, b in combinations(slots, 2):
        assert a["machine"] != b["machine"] or a["end"] <= b["start"] or b["end"] <= a["start"]


def test_files_keep_names_and_decimal_times(cli, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS, encoding="utf-8")
    printed = cli("solve", "orders.csv", "--out", "plan.csv", "--gantt", "plan.svg").stdout
    assert "makespan of 2.25." in printed
    assert "optimal" in printed
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert rows[:3] == [
        ["job", "operation", "machine", "start", "end"],
        ["'=1+1", "cut", "Saw <1>", "0.0", "1.5"],
        ["'=1+1", "drill", "Drill", "2.0", "2.25"],
    ]
    assert "Saw &lt;1&gt;" in (tmp_path / "plan.svg").read_text(encoding="utf-8")
    orthoshop.solve(tmp_path / "orders.csv").save(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_bytes())["schedule"][2]["job"] == "Stühle"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "MUTR=0.1"], 'unknown setting "MUTR" for algorithm "memetic"'),
        (["--set", "MUTR"], "--set takes KEY=VALUE"),
        (["--time", "0"], "more than 0 seconds"),
        (["--target", "soon"], "--target takes a number"),
        (["--out", "nowhere/plan.csv"], "does not exist"),
        (["--gantt", "plan.gif"], ".html, .svg, .png"),
        (["--engine", "spark"], 'unknown engine "spark"'),
    ],
)
def test_wrong_options_are_refused(cli, arguments, message):
    assert message in cli("solve", "ft06", *arguments, status=2).stderr


def test_the_shops_own_file_is_not_overwritten(cli, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS, encoding="utf-8")
    cli("solve", "orders.csv", "--out", "./orders.csv", status=2)
    assert (tmp_path / "orders.csv").read_text(encoding="utf-8") == ORDERS


def test_a_seed_gives_one_schedule_on_any_number_of_cores():
    one, three = (orthoshop.solve("ft10", evaluations=90_000, workers=n) for n in (1, 3))
    assert (
        one.schedule
        == three.schedule
        != orthoshop.solve("ft10", evaluations=90_000, seed=2).schedule
    )


def test_a_watcher_can_end_the_search():
    seen = []
    solution = orthoshop.solve(
        "ft10", time=250, on_progress=lambda p: seen.append(p) or len(seen) > 1
    )
    assert solution.interrupted
    assert solution.lower_bound == seen[0].lower_bound < solution.makespan <= seen[0].makespan


def test_ctrl_c_returns_the_best_so_far():
    orthoshop.solve("ft06", evaluations=10)
    command = [sys.executable, "-m", "orthoshop", "solve", "ft10", "--time", "250", "--json"]
    with psutil.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as process:
        # By then it has long been searching: it starts in a fraction of that.
        while process.cpu_times().user < 4:
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)
        answer = json.load(process.stdout)
    assert (process.returncode, answer["interrupted"], len(answer["schedule"])) == (0, True, 100)


def test_saving_into_a_missing_folder_is_wrong_input(tmp_path):
    solution = orthoshop.solve("ft03", evaluations=10)
    for save, name in (solution.save, "plan.csv"), (solution.save_gantt, "plan.svg"):
        with pytest.raises(orthoshop.errors.InputError, match="does not exist"):
            save(tmp_path / "nowhere" / name)
