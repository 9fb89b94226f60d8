"""No verdict from unsolved trials, a disturbed machine, a shared file or two versions."""

import os
import subprocess
from dataclasses import replace

import pytest

import orthoshop
from orthoshop import Client, Study
from orthoshop.errors import InputError
from orthoshop_orchestrator.running import shared_files, turns
from orthoshop_orchestrator.targets.program_files import program_files
from orthoshop_orchestrator.targets.supervisor import Supervisor


@pytest.fixture
def calm_machine():
    """Here a delay counts."""


@pytest.fixture
def client(db, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    with Client(db, engine="local", workers=getattr(request, "param", 2)) as client:
        yield client


@pytest.fixture
def delays(monkeypatch):
    """Each trial takes its delay from this list. Other tests may keep the real machine busy."""
    waiting, poll = [], Supervisor.poll

    def delayed(self, seconds):
        result = poll(self, seconds)
        return result and replace(result, delay_seconds=waiting.pop() if waiting else 0)

    monkeypatch.setattr(Supervisor, "poll", delayed)
    return waiting


@pytest.fixture
def race(tmp_path):
    """Makes a comparison of scripts, which get an instance's number."""
    for number in range(1, 7):
        (tmp_path / f"{number}.in").write_text(str(number))

    def make(scripts, **changes):
        solvers = {}
        for name, text in scripts.items():
            (tmp_path / f"{name}.sh").write_text(f"n=$(cat $1)\n{text}")
            solvers[name] = {"run": ["sh", f"{name}.sh", "{instance}"]}
        keys = {"instances": ["*.in"], "problem": {}, "replicates": 1, "solvers": solvers}
        return Study(**keys | changes)

    return make


def test_an_unsolved_trial_is_never_a_fast_one(client, race, delays, tmp_path):
    scripts = {"hasty": "[ $n = 1 ] && sleep 600; [ $n != 2 ]", "steady": "sleep 0.1"}
    results = client.run(race(scripts, response="wall_seconds", stop={"seconds": 2}))
    results.export(tmp_path / "trials.csv")
    for comparison in results.comparison, orthoshop.compare(tmp_path / "trials.csv"):
        found = comparison.to_json()["solvers"]
        assert (comparison.best, [x["solved"] for x in found.values()]) == ("steady", [6, 4])
        times = results.trials.query("solver == 'hasty' and failure.isna()")["wall_seconds"]
        assert found["hasty"]["par2"] == pytest.approx((times.sum() + 2 * 2 * 2) / 6)
        assert [figure.key for figure in comparison.figures()][:2] == ["cactus", "scatter"]


@pytest.mark.parametrize("unsolved", ["exit 1", "sleep 600"])
def test_a_study_censors_unsolved_trials_as_its_export_does(client, delays, tmp_path, unsolved):
    text = f'[ $0$1 = 0b ] && {unsolved}; echo {{{{"cpu_seconds": 0.$(($0 + 1))$(($2 % 9))}}'
    run = ["sh", "-c", text.replace('{{"cpu_seconds"', r"{\"cpu_seconds\""), "{a}", "{instance}"]
    command = {"run": [*run, "{seed}"], "timeout": 1}
    keys = {"instances": ["a", "b"], "replicates": 2, "design": {"confirm": False}}
    results = client.run(
        Study(command=command, factors={"a": [0, 1]}, response="cpu_seconds", **keys)
    )
    results.export(tmp_path / "trials.csv")
    for analysis in results.analysis, orthoshop.analyze(tmp_path / "trials.csv"):
        assert analysis.to_json()["run_times"]["levels"]["a"]["0"]["success_rate"] == 0.5
        assert analysis.level_means["a"][0] > 0.55 > analysis.level_means["a"][1]


def test_a_tuning_of_run_times_goes_by_par2(client, delays):
    # The quick one is ten times quicker on two instances of three, and times out on the third.
    text = "case $0$1 in quickc) sleep 600;; quick?) echo 0.01;; *) echo 0.1;; esac"
    command = {"run": ["sh", "-c", text, "{kind}", "{instance}"], "timeout": 0.5}
    keys = {"instances": ["a", "b", "c"], "response": "cpu_seconds", "tune": {"budget": 30}}
    results = client.run(
        Study(
            command=command | {"prints": ["cpu_seconds"]},
            factors={"kind": ["quick", "steady"]},
            **keys,
        )
    )
    assert results.best == {"kind": "steady"} and "a PAR2 of 100 ms" in results.answer


# With two workers, a second attempt could overtake a first one and take its delay.
@pytest.mark.parametrize("client", [1], indirect=True)
def test_a_disturbed_trial_runs_again_and_many_withhold_the_verdict(client, race, delays, tmp_path):
    study = race({"a": "echo >> calls; echo 1", "b": "echo >> calls; echo 2"}, stop={"seconds": 9})
    delays += [1] * 12
    assert client.run(study).comparison.best == "a"
    assert len((tmp_path / "calls").read_text()) == 24

    delays += [1] * 14
    results = client.run(study)
    results.export(tmp_path / "trials.csv")
    for comparison in results.comparison, orthoshop.compare(tmp_path / "trials.csv"):
        assert comparison.answer.startswith("The machine was disturbed, so no winner is named")
        assert (comparison.best, comparison.to_json()["pairs"][0]["better"]) == (None, None)
    assert client.resume(2).trials == 10
    assert (client.wait(2).disturbed, client.results(2).comparison.best) == (0, "a")


@pytest.mark.parametrize("tune", [None, {"budget": 20}])
def test_no_settings_are_called_best_on_a_disturbed_machine(client, script, delays, tune):
    delays += [1] * 100
    results = client.run(script("echo $(($1 + $2))", stop={"seconds": 9}, tune=tune))
    assert results.answer.startswith("The machine was disturbed")
    delays.clear()
    client.resume(1)
    status = client.wait(1)
    assert (status.state, status.disturbed, status.trials) == ("finished", 0, results.status.trials)
    assert client.results(1).best_settings() == {"a": 1, "b": 10}


def test_real_load_disturbs_programs_and_searches(client):
    solvers = {
        "ga": {},
        "busy": {"run": ["sh", "-c", "echo 2000; while :; do :; done", "{instance}"]},
    }
    stop = {"seconds": 0.4, "grace": 0}
    loop = ["sh", "-c", "while :; do :; done"]
    count = 3 * len(os.sched_getaffinity(0))
    load = [subprocess.Popen(loop, start_new_session=True) for _ in range(count)]
    try:
        results = client.run(Study(instances=["ft10"], replicates=1, solvers=solvers, stop=stop))
    finally:
        for process in load:
            process.kill()
            process.wait()
    assert results.trials["disturbed"].all() and results.comparison.best is None


def test_timed_trials_leave_the_second_thread_of_a_core_idle(client, race, delays, monkeypatch):
    monkeypatch.setattr(turns, "count_physical_cores", lambda: 1)
    monkeypatch.setattr(turns, "usable_cores", lambda: 2)
    alone = "mkdir busy && sleep 0.03 && rmdir busy && echo 1"
    assert client.run(race({"a": alone, "b": alone}, stop={"seconds": 9})).status.failed == 0


@pytest.mark.parametrize(
    "file", ["out.txt", "work/out.txt", "{tmp_path}/out.txt; rm -f {tmp_path}/out.txt"]
)
def test_trials_that_share_a_file_read_their_own(client, script, tmp_path, file):
    (tmp_path / "work").mkdir()
    read = file.format(tmp_path=tmp_path)
    text = f"echo $3 > {read.split(';')[0]}; sleep 0.05; cat {read}"
    remarks = []
    results = client.run(script(text), lambda status: remarks.append(status.waiting))
    assert (results.trials["cost"] == results.trials["seed"]).all() and results.status.trials == 8
    assert any("out.txt" in remark for remark in filter(None, remarks))


@pytest.mark.parametrize("tidy", ["", "; rm -rf new"])
def test_a_file_is_shared_in_a_folder_that_trials_make(client, script, tidy):
    text = f"mkdir -p new/er; echo $3 > new/er/out; sleep 0.05; cat new/er/out{tidy}"
    trials = client.run(script(text)).trials
    assert (trials["cost"] == trials["seed"]).fillna(False).all()


def test_a_folder_for_each_trial_leaves_them_side_by_side(client, script):
    text = "mkdir own$$; (sleep 0.1; echo $3) > own$$/out; read n < own$$/out; echo $n"
    remarks = []
    client.run(script(text), lambda status: remarks.append(status.waiting))
    assert not any(remarks)


def test_a_reader_is_no_second_writer(tmp_path):
    watch = shared_files.SharedFiles([tmp_path], [], tmp_path / "db", at_home=True)

    def is_shared():
        return str(file) in [each.path for each in watch.shared_since(0)]

    (file := tmp_path / "out").write_text("1")
    with file.open("r+b", buffering=0) as stream:
        assert stream.read() and not is_shared()
        stream.write(b"2")
        assert is_shared()
    watch.close()


def test_a_shared_file_is_found_without_the_kernels_help(tmp_path, until):
    for name in "out.txt", "log.txt":
        (tmp_path / name).write_text("1")
    watch = shared_files.SharedFiles([tmp_path], [], tmp_path / "db", at_home=False)
    (tmp_path / "log.txt").write_text("12")
    os.utime(tmp_path / "out.txt", (1, 1))
    assert [x.path for x in until(lambda: watch.shared_since(0))] == [str(tmp_path / "out.txt")]
    watch.close()


def test_logs_notes_and_files_of_their_own_leave_trials_side_by_side(client, script, tmp_path):
    editor = "echo $3 > $(echo notes).$(echo md); cat notes.*d >&2"
    company = "until [ $(ls out.* | wc -l) != 1 ]; do :; done"
    text = f"echo $3 >> log; echo $3 > out.$3; {editor}; {company}; cat out.$3"
    remarks = []
    trials = client.run(script(text), lambda status: remarks.append(status.waiting)).trials
    assert not any(remarks) and len((tmp_path / "log").read_text().split()) == len(trials)


def test_two_versions_of_a_program_are_never_mixed(client, race, tmp_path):
    (helper := tmp_path / "helper.sh").write_text("[ $n != 3 ] && echo 1")
    scripts = {"mine": ". ./helper.sh", "rival": "echo 2"}
    before = client.run(race(scripts)).trials
    helper.write_text("echo 3")
    with pytest.raises(InputError, match=r"helper\.sh has changed.*--reuse 1"):
        client.resume(1, retry_failed=True)
    assert client.results(1).trials.equals(before)
    results = client.run(race(scripts), reuse=1)
    assert results.reused[0].startswith("mine reuses nothing") and "reuses 6" in results.reused[1]
    assert results.comparison.best == "rival"


@pytest.mark.parametrize(
    "code",
    [
        "import sys, lib.helper as helper",
        "from lib import (\n    other,\n    helper,\n)",
        "from lib.other import helper",
    ],
)
def test_what_a_script_imports_belongs_to_its_version(tmp_path, code):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/other.py").write_text("from . import helper")
    (tmp_path / "lib/helper.py").touch()
    (tmp_path / "main.py").write_text(code)
    assert tmp_path / "lib/helper.py" in program_files(["python3", "main.py"], tmp_path)


def test_an_instance_that_changes_midway_stops_the_study(db, race, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    edit = "echo >> log; [ $(wc -l < log) = 3 ] && echo 99 | tee *.in; echo $n"
    with Client(db, engine="local", workers=1) as client:
        results = client.run(race({"mine": "echo $n", "rival": edit}))
    assert results.status.state == "interrupted" and ".in has changed" in results.status.error
    assert 99 not in set(results.trials["cost"])


def test_a_solver_that_never_worked_may_be_mended(client, race, tmp_path):
    client.run(race({"mine": "exit 1", "rival": "echo 2"}))
    (tmp_path / "mine.sh").write_text("echo 1")
    client.resume(1, retry_failed=True)
    assert (client.wait(1).failed, client.results(1).comparison.best) == (0, "mine")


def test_a_program_that_changes_midway_stops_the_study(db, race, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    edit = "[ -e log ] && [ $(wc -l < log) = 3 ] && echo 'echo 9' > mine.sh; echo >> log; echo 2"
    with Client(db, engine="local", workers=1) as client:
        results = client.run(race({"mine": "echo 1", "rival": edit}))
    assert results.status.state == "interrupted" and "mine.sh has changed" in results.status.error
    assert 9 not in set(results.trials["cost"])
