import json
import os
import sys
import time
from pathlib import Path

import psutil
import pytest

import orthoshop
from orthoshop import Client, Study
from orthoshop_core.errors import ForbiddenError, InputError
from orthoshop_orchestrator.problems.job_shop import ready_made
from orthoshop_solver.shops import Shop

ROOT = Path(__file__).parents[3]
# One job after another, from a file in the standard layout. An argument shifts each start.
SERIAL = """
import json, sys
rows = [list(map(int, line.split())) for line in open(sys.argv[1]) if line[0] != "#"][1:]
now, slots = 0, []
for job, row in enumerate(rows):
    for step, (machine, time) in enumerate(zip(row[::2], row[1::2])):
        slots.append(dict(job=job, operation=step, machine=machine, start=now, end=now + time))
        now += time - int(sys.argv[2])
print(json.dumps({"schedule": slots}))
"""


def shell(text, *arguments):
    return {"run": ["sh", "-c", text, "{instance}", *arguments]}


def comparison(solvers, **changes):
    keys = {"instances": ["ft06"], "replicates": 1, "stop": {"seconds": 60}}
    return Study(solvers=solvers, **keys | changes)


def by_solver(results):
    return results.trials.set_index("solver")


def test_algorithms_programs_and_functions_meet_in_one_study(client):
    def own(instance, seed, target):
        return orthoshop.solve(instance, algorithm="ga", evaluations=1, seed=seed)

    solvers = {
        "memetic": {},
        "paper": {"algorithm": "ga", "settings": {"MUTR": 0.3}},
        "cpsat": {"settings": {"linearization_level": 0}},
        "serial": {"run": [sys.executable, "-c", SERIAL, "{instance}", "0"]},
        "own": own,
    }
    stop = {"seconds": 120, "target": 70}
    results = client.run(comparison(solvers, instances=["ft03", "ft06"], replicates=2, stop=stop))
    trials = results.trials
    assert (results.status.state, len(trials), results.status.failed) == ("finished", 20, 0)
    assert trials.groupby(["instance", "replicate"])["seed"].nunique().tolist() == [1] * 4
    assert (trials["seed"].nunique(), trials["verified"].all()) == (4, True)
    serial = trials.query("solver == 'serial' and instance == 'ft06'")
    assert serial["makespan"].tolist() == [197, 197]
    assert client.timetable(1, int(serial["trial"].iloc[0])).to_frame()["end"].max() == 197
    assert trials.query("solver in ('memetic', 'paper', 'cpsat')")["reached"].all()
    found = results.to_json()["comparison"]
    assert list(found["solvers"])[-1] == "serial"
    assert "the same 2 seeds on each, and 120 s on 1 core a trial" in found["conclusion"]


def test_solvers_take_turns_with_the_same_seeds_time_and_cores(db, tmp_path):
    told = ["{seed}", "{seconds}", "{cores}"]
    solvers = {
        x: shell(f'echo {x} "$(head -1 $0) $*" >> {tmp_path}/log; echo 2000', *told) for x in "ab"
    }
    with Client(db, engine="local", workers=1) as client:
        client.run(comparison(solvers, instances=["ft06", "ft10", "ft20"], replicates=4))
    turns = [line.split(" ", 1) for line in (tmp_path / "log").read_text().splitlines()]
    firsts, seconds = turns[::2], turns[1::2]
    assert [given for _, given in firsts] == [given for _, given in seconds]
    assert {name for name, _ in firsts} == {"a", "b"}
    assert len({given for _, given in turns}) == 12
    assert all(given.endswith(" 60 1") for _, given in turns)


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="only Linux can hold a process")
@pytest.mark.parametrize("cores", [1, 2])
def test_a_solver_has_its_cores_and_no_more(client, cores):
    if len(os.sched_getaffinity(0)) < cores:
        pytest.skip("this machine has one core")
    program = [sys.executable, "-c", "import os; print(100 + len(os.sched_getaffinity(0)))"]
    solvers = {"program": {"run": program}, "function": lambda: 100 + len(os.sched_getaffinity(0))}
    results = client.run(comparison(solvers, cores=cores, replicates=2))
    assert results.trials["makespan"].tolist() == [100 + cores] * 4


def test_nobody_is_believed(client):
    solvers = {
        "cheat": {"run": [sys.executable, "-c", SERIAL, "{instance}", "1"]},
        "boaster": shell("echo 12"),
        "crasher": shell("echo 60; echo out of memory >&2; exit 3"),
        "talker": shell("echo all done"),
        "plain": shell("echo 90"),
    }
    results = client.run(comparison(solvers))
    trials = by_solver(results)
    assert trials["failure"].dropna().to_dict() == {
        "cheat": "false",
        "boaster": "false",
        "crasher": "crash",
        "talker": "unreadable",
    }
    assert "before its job is ready" in trials["error"]["cheat"]
    assert "claims a makespan of 12 for ft06, where none below" in trials["error"]["boaster"]
    assert "out of memory" in trials["error"]["crasher"]
    assert (results.comparison.best, trials["makespan"].count()) == ("plain", 1)
    assert "on trust in 1 trial of plain" in " ".join(results.comparison.warnings)


def test_a_solver_that_overruns_is_stopped_and_keeps_its_last_result_in_time(client, tmp_path):
    def endless(report):
        report(80)
        yield 70
        time.sleep(600)

    late = (
        f"echo 90; sleep 0.3; echo 75; sleep 600 & echo $! > {tmp_path}/pid; sleep 2; echo 56; wait"
    )
    solvers = {"late": shell(late), "silent": shell("sleep 600"), "endless": endless}
    solvers["wrapped"] = {"run": ["timeout", "{seconds}", *shell("echo 65; sleep 600")["run"]]}
    results = client.run(comparison(solvers, stop={"seconds": 2, "grace": 1}))
    trials = by_solver(results)
    assert trials["makespan"].dropna().to_dict() == {"late": 75, "endless": 70, "wrapped": 65}
    assert trials["failure"]["silent"] == "timeout"
    child = int((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(child) or psutil.Process(child).status() == "zombie"
    curve = client.query("curve", study=1, trial=int(trials["trial"]["late"]))
    assert curve["makespan"].tolist() == [90, 75]
    assert curve["wall_seconds"][1] >= 0.25
    assert "Stopped for overrunning" in " ".join(results.comparison.warnings)
    figure = next(x for x in results.comparison.figures() if x.key == "gap-against-time")
    gaps = figure.chart.data.query("solver == 'late'")["y"]
    assert gaps.unique() == pytest.approx([100 * 35 / 55, 100 * 20 / 55])


def test_a_program_gets_the_users_own_file_or_a_written_one(client, tmp_path):
    (tmp_path / "shops").mkdir()
    (tmp_path / "shops/my shop.fjs").write_text("1 2 1.5\n2 2 1 3 2 5 1 2 4\n")
    (tmp_path / "shops/bounds.csv").write_text("instance,best_known\nmy shop,7\n")
    (tmp_path / "note.sh").write_text('head -1 "$1" >> seen; echo "$1" >> seen; echo 63')
    (tmp_path / "study.toml").write_text(
        'instances = ["shops", "ft06"]\nreplicates = 1\nstop = { seconds = 60, target = 70 }\n'
        '[solvers.ga]\n[solvers.mine]\nrun = ["sh", "note.sh", "{instance}"]\n'
    )
    results = client.run(Study.load(tmp_path / "study.toml"))
    seen = (tmp_path / "seen").read_text().splitlines()
    assert {"1 2 1.5", str(tmp_path / "shops/my shop.fjs"), "6 6"} < set(seen)
    assert results.trials.query("solver == 'mine'")["gap"].max() == 800


def test_a_partial_comparison_counts_no_waiting_trial_as_lost_and_resumes(db, tmp_path, until):
    # The fourth trial waits, so one solver has met the second instance and the other has not.
    gate = f"cd {tmp_path}; echo >> n; until [ $(wc -l < n) -lt 4 -o -e go ]; do sleep 0.1; done"
    solvers = {"a": shell(f"{gate}; echo 2000"), "b": shell(f"{gate}; echo 2001")}
    with Client(db, engine="local", workers=1) as client:
        try:
            study = client.submit(comparison(solvers, instances=["ft06", "ft10"]))
            until(lambda: client.status(study).trials == 3)
            partial = client.results(study).comparison
            client.cancel(study)
        finally:
            (tmp_path / "go").touch()
        assert [x["failed"] for x in partial.to_json()["solvers"].values()] == [0, 0]
        assert "This rests on 2 of 4 trials" in " ".join(partial.warnings)
        client.resume(study)
        client.wait(study)
        assert client.results(study).comparison.to_json()["pairs"][0]["wins"] == 2


def test_solvers_race_to_a_target(client):
    solvers = {"never": shell("echo 60"), "slow": shell("sleep 0.2; echo 55")}
    stop = {"seconds": 60, "target": "best_known"}
    results = client.run(comparison(solvers, stop=stop, response="wall_seconds"))
    found = results.comparison.to_json()["solvers"]
    assert (list(found), found["never"]["failed"]) == (["slow", "never"], 1)
    assert found["slow"]["mean"] >= 0.15


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"instances": ["ta81"]}, 'no file or instance "ta81".*ta01 to ta80'),
        ({"instances": ["zz*"]}, 'nothing matches "zz\\*"'),
        ({"solvers": ["ga"]}, "two solvers or more"),
        ({"solvers": ["ga", "memetc"]}, 'Did you mean "memetic"'),
        ({"x": {"run": ["no-such-solver", "{instance}"]}}, "on the PATH. Install it"),
        ({"x": {"run": ["sh", "absent.sh", "{instance}"]}}, 'there is no "absent.sh" in'),
        ({"x": {"run": ["env", "A=1", "sh", "absent.sh"]}}, 'there is no "absent.sh" in'),
        ({"x": {"run": ["sh", "-c", "{instanse}"]}}, "instanse"),
        ({"x": {"algorithm": "ga", "settings": {"MUTR": 2}}}, r"\[solvers.x\].*MUTR"),
        ({"x": {"algorithm": "cpsat", "settings": {"num_workers": 8}}}, "same for every solver"),
        ({"x": {"algorithm": "cpsat", "settings": {"use_lnss": True}}}, "no parameter"),
        ({"x": shell("echo 60"), "stop": {"evaluations": 9}}, "budgets would differ"),
        ({"factors": {"MUTR": [0.1, 0.2]}}, '"factors" cannot go with'),
        ({"cores": 200}, "cores"),
    ],
)
def test_refusals_come_before_any_trial(changes, message, client):
    keys = {"solvers": {"ga": {}, "x": changes.get("x", {"algorithm": "ga"})}} | changes
    keys.pop("x", None)
    with pytest.raises(InputError, match=message):
        client.submit(comparison(**keys))
    assert client.studies() == []


def test_cpsat_keeps_its_relaxation_where_that_pays():
    def shop(jobs, turns):
        routes = [[(step + job * turns) % 10 for step in range(10)] for job in range(jobs)]
        return Shop.from_routes("made", [[[(x, 1)] for x in route] for route in routes], 10)

    flow, mixed = shop(50, turns=0), shop(50, turns=1)
    cases = (flow, 2), (mixed, 4), (flow, 1), (mixed, 2), (shop(10, turns=0), 2)
    assert [ready_made._relaxation_pays(*case) for case in cases] == [True] * 2 + [False] * 3


def test_a_missing_extra_is_refused_with_the_way_out(client, monkeypatch):
    monkeypatch.setattr(ready_made, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'pip install "orthoshop\[cpsat\]"'):
        client.submit(comparison(["ga", "cpsat"]))
    assert client.studies() == []


def test_only_the_users_own_code_needs_permission(db):
    client = Client(db, engine="local", allow_commands=False)
    client.check(comparison(["ga", "cpsat"]))
    for own in (shell("echo 60"), lambda: 60):
        with pytest.raises(ForbiddenError, match="--allow-commands"):
            client.submit(comparison({"ga": {}, "own": own}))


def test_cpsat_solves_a_flexible_shop_with_decimal_times(client, tmp_path):
    (tmp_path / "shop.csv").write_text(
        "job,step,machine,duration\nA,1,saw,1.5\nA,1,mill,2.25\nA,2,mill,1\nB,1,saw,2.5\n"
    )
    stop = {"seconds": 120, "target": 3.25}
    results = client.run(comparison(["ga", "cpsat"], instances=[tmp_path / "shop.csv"], stop=stop))
    cpsat = by_solver(results).loc["cpsat"]
    assert (cpsat["makespan"], cpsat["verified"]) == (3.25, 1)


@pytest.mark.ray
def test_the_example_runs_on_ray(cli, command, tmp_path):
    example = (ROOT / "examples/three_solvers.toml").read_text()
    assert Study.parse(example.encode(), "example", {}).planned == 60
    shorter = Study.load(
        ROOT / "examples/three_solvers.toml",
        instances=["ft03", "ft06"],
        stop={"seconds": 120, "target": "best_known"},
        cores=min(2, len(psutil.Process().cpu_affinity())),
    )
    (tmp_path / "short.toml").write_text(shorter.to_toml())
    found = json.loads(command("run", "short.toml", "--json").stdout)
    assert (found["engine"], found["trials"], found["failed"]) == ("ray", 12, 0)
    assert [x["mean_gap"] for x in found["comparison"]["solvers"].values()] == [0, 0, 0]
    assert "The 3 solvers tie on 2 instances." in cli("show", 1).stdout
    cli("report", 1, "--out", "report.html", "--export", "paper")
    drawn = {file.stem for file in (tmp_path / "paper").glob("*.svg")}
    assert drawn == {
        "critical-difference",
        "performance-profile",
        "gap-against-time",
        "gap-by-size",
    }
    cli("export", 1, "--out", "trials.csv")
    assert (
        orthoshop.compare(tmp_path / "trials.csv").to_json()["pairs"]
        == found["comparison"]["pairs"]
    )
