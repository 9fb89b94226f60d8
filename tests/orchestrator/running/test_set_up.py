"""A fault of the set-up is no result: the study stops with the cause, and can be resumed."""

import json
import sys

import pytest

from orthoshop import Client, Study

SOLVER = """
echo $1 $2 $3 >> ../calls
[ $(wc -l < ../calls) = {calls} ] && {breaking}
[ -e licence ] || {{ echo "no licence for seed $3" >&2; exit 1; }}
cat $4 >/dev/null && ./helper && echo $(($1 + $2))
exit
"""


@pytest.fixture
def client(db):
    with Client(db, engine="local", workers=1) as client:
        yield client


@pytest.fixture
def program(tmp_path):
    """Makes a study whose folder is damaged by a shell command, during one of its trials."""

    def make(breaking, calls=3, **changes):
        (folder := tmp_path / "own").mkdir()
        for name in "licence", "data.txt", "helper":
            (folder / name).write_text("#!/bin/sh\n")
        (folder / "helper").chmod(0o755)
        (folder / "solver.sh").write_text(SOLVER.format(calls=calls, breaking=breaking))
        run = ["sh", "solver.sh", "{a}", "{b}", "{seed}", "{instance}"]
        keys = {"factors": {"a": [1, 2], "b": [10, 20]}, "instances": ["data.txt"]}
        return Study(command={"run": run, "folder": str(folder)}, **keys | changes)

    return make


@pytest.mark.parametrize(
    ("lost", "cause"),
    [
        ("own", "own is not there. Put it back"),
        ("own/solver.sh", 'there is no "solver.sh"'),
        ("own/data.txt", 'there is no "data.txt"'),
        ("own/helper", "helper: "),
        ("own/licence", "A trial that worked before now fails too"),
    ],
)
def test_what_is_lost_midway_fails_no_trial(client, program, tmp_path, lost, cause):
    status = client.run(program(f"mv {tmp_path / lost} {tmp_path}/away")).status
    assert (status.state, status.failed) == ("interrupted", 0) and 2 <= status.trials <= 3
    assert cause in status.error
    client.resume(1)
    assert (client.wait(1).state, client.status(1).failed) == ("interrupted", 0)
    (tmp_path / "away").rename(tmp_path / lost)
    client.resume(1)
    assert (client.wait(1).state, client.status(1).failed) == ("finished", 0)
    trials = client.results(1).trials
    assert len(trials) == 25 and (trials["cost"] == trials["a"] + trials["b"]).all()


def test_a_long_study_stops_soon_after_the_loss(client, program, tmp_path):
    assert client.run(program("rm licence", replicates=5000)).status.trials == 2
    assert len((tmp_path / "calls").read_text().splitlines()) < 2000


def test_a_tuning_stops_too(client, program):
    ranges = {"a": {"min": 1, "max": 99}, "b": {"min": 1, "max": 99}}
    status = client.run(program("rm licence", 20, factors=ranges, tune={"budget": 90})).status
    assert status.state == "interrupted" and "no licence" in status.error


@pytest.mark.parametrize("failing", ["exit 1", "./not-built", "cat out/small"])
def test_settings_that_fail_are_results_however_they_fail(client, script, failing):
    """Even of a program that will not repeat a trial, and so fails its first control."""
    text = f"mkdir $3 2>/dev/null || exit 1; if [ $1 = 0 ]; then echo 5; else {failing}; fi"
    keys = {"factors": {"a": [0, 1]}, "fixed": {"b": 0}, "instances": ["small"]}
    assert client.run(script(text, **keys)).status.failed == 2
    client.resume(1, retry_failed=True)
    assert (client.wait(1).state, client.status(1).failed) == ("finished", 2)


@pytest.mark.parametrize("as_solver", [False, True])
def test_a_function_whose_module_is_gone_fails_no_trial(client, tmp_path, monkeypatch, as_solver):
    (tmp_path / "vanishing.py").write_text("def cost(a=0): return 60 + a")
    monkeypatch.syspath_prepend(tmp_path)
    from vanishing import cost

    solvers = {"instances": ["ft06"], "stop": {"seconds": 9}, "solvers": {"x": cost, "y": cost}}
    study = Study(**solvers) if as_solver else Study(function=cost, factors={"a": [1, 2]})
    del sys.modules["vanishing"]
    (tmp_path / "vanishing.py").unlink()
    status = client.run(study).status
    assert (status.state, status.trials) == ("failed", 0)
    assert "did not load" in status.error and "vanishing" in status.error


@pytest.mark.parametrize(("cost", "best", "calls"), [(1, 2, 4), (99, 1, 2)])
def test_retrying_runs_the_failed_trials_and_confirms_what_is_then_best(
    client, script, tmp_path, cost, best, calls
):
    text = "echo >> calls; case $1 in 2) cat answer;; *) echo $(($1 * 10));; esac"
    before = client.run(script(text, factors={"a": [1, 2, 3]}, fixed={"b": 0}))
    assert (before.status.state, before.status.failed) == ("finished", 2)
    assert client.resume(1).state == "finished"
    (tmp_path / "answer").write_text(str(cost))
    (tmp_path / "calls").unlink()
    client.resume(1, retry_failed=True)
    status, after = client.wait(1), client.results(1)
    assert (status.state, status.trials, status.failed) == ("finished", 6, 0)
    assert status.confirmation_trials == status.confirmation_planned == 2
    assert (tmp_path / "calls").read_text().count("\n") == calls
    assert after.trials.query("role == 'recommended'")["a"].tolist() == [best] * 2
    assert client.resume(1, retry_failed=True) == status


def test_the_failed_trials_of_a_tuning_are_retried_from_the_command_line(
    client, script, cli, tmp_path
):
    text = (
        "[ $((($3 + $1) % 5)) = 0 -a ! -e mended ] && exit 1; echo $((($1 - 30) * ($1 - 30) + $2))"
    )
    ranges = {"a": {"min": 1, "max": 99}, "b": {"min": 1, "max": 99}}
    before = client.run(script(text, factors=ranges, tune={"budget": 40}))
    client.close()
    assert before.status.state == "finished" and before.status.failed
    (tmp_path / "mended").touch()
    after = json.loads(cli("resume", 1, "--retry-failed", "--engine=local", "--json").stdout)
    assert (after["state"], after["trials"], after["failed"]) == ("finished", 40, 0)
    assert client.results(1).trials["cost"].notna().all()


def test_a_study_says_how_many_cores_each_trial_gets(db, tmp_path, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "7")
    monkeypatch.setenv("MKL_NUM_THREADS", "7")
    seen = "$0 $OMP_NUM_THREADS $MKL_NUM_THREADS $(env -i nproc)"
    command = {"run": ["sh", "-c", f"echo {seen}", "{cores}"], "prints": [*"wxyz"]}
    with Client(db, engine="local", workers=2) as client:
        study = Study(command=command, cores=1, factors={"a": [1, 2]}, replicates=1)
        assert (client.run(study).trials[[*"wxyz"]] == 1).all(axis=None)
        # Without the key, a factor may have that name.
        trials = client.run(Study(command=command, factors={"cores": [3, 4]})).trials
    assert (set(trials["w"]), set(trials["x"])) == ({3, 4}, {7})
