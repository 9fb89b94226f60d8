"""What a trial is said to have used, with control groups where they are granted, and without."""

import os
import subprocess
import sys
import time

import pytest

from orthoshop_orchestrator.monitor import control_group
from orthoshop_orchestrator.studies import Command
from orthoshop_orchestrator.targets import cores, monitors
from orthoshop_orchestrator.targets.allowance import Allowance
from orthoshop_orchestrator.targets.attempt import Limits

BURN = "import os, time\ndef burn(seconds):\n    while time.process_time() < seconds: pass\n"
HOLD = "import os, time; held = bytearray(b'x') * 120_000_000\n"


def patched_monitors(monkeypatch, code):
    start = f"from {control_group.__package__} import control_group, watch; {code}; watch.serve()"
    monkeypatch.setattr(monitors, "_SERVE", start)
    monkeypatch.setattr(monitors, "_idle", {})


@pytest.fixture(params=["as granted", "no cgroups", "Windows"])
def python(request, start, monkeypatch, simulating):
    if request.param != "as granted":
        patched_monitors(monkeypatch, "control_group._own_groups = list")
    for name, value in simulating("Windows").items() if request.param == "Windows" else ():
        monkeypatch.setenv(name, value)

    def run(code, **limits):
        command = Command(run=[sys.executable, "-IS", "-c", code])
        return start(command, response=None, limits=Limits(**limits)).finish()

    run.is_exact = request.param != "Windows"
    return run


def test_the_time_of_a_daemon_counts(python):
    if not python.is_exact:
        pytest.skip("only Linux hands orphans to the monitor")
    code = (
        "done, doing = os.pipe()\n"
        "if not os.fork():\n"
        "    os.setsid(); os.fork() and os._exit(0)\n"
        "    burn(0.3); time.sleep(0.3); os.write(doing, b'.'); time.sleep(600)\n"
        "os.read(done, 1)"
    )
    result = python(BURN + code)
    assert result.failure is None and 0.28 <= result.cpu_seconds < 0.55 < result.wall_seconds


def test_a_killed_trial_keeps_the_memory_of_all_its_processes(python):
    result = python(f"import os; os.fork()\n{HOLD}time.sleep(600)", timeout=1.5)
    assert result.failure == "timeout" and result.wall_seconds >= 1.5
    assert 240 <= result.peak_mb < 290 and result.cpu_seconds > 0.01


def test_pages_that_forks_share_count_once(python):
    if not python.is_exact:
        pytest.skip("only Linux tells shared pages apart")
    result = python(f"{HOLD}os.fork(); os.fork(); time.sleep(0.3)", memory=200_000_000)
    assert result.failure is None and 120 <= result.peak_mb < 160


def test_a_child_past_the_limit_fails_the_trial(python):
    code = f"import os, time\nif not os.fork():\n    {HOLD}time.sleep(600)"
    result = python(code, memory=60_000_000)
    assert (result.failure, result.error) == ("memory", "It needed more than its 60 MB of memory.")


def test_a_trial_is_stopped_before_the_machine_runs_out(start, monkeypatch):
    patched_monitors(monkeypatch, "watch.available_memory = lambda: 10_000_000")
    small, large = (
        start(Command(run=[sys.executable, "-IS", "-c", code]), response=None).finish()
        for code in ("import time; time.sleep(0.1)", f"{HOLD}time.sleep(600)")
    )
    assert (small.failure, large.failure) == (None, "memory") and "the machine" in large.error


def test_the_clock_does_not_wait_for_its_reader(shell):
    trial = shell("sleep 0.2", response=None)
    trial.poll(0)
    time.sleep(2)
    assert 0.2 <= trial.finish().wall_seconds < 1.5


def test_a_stopped_program_may_answer_sigterm_and_must_not_ignore_it(shell):
    limits = {"limits": Limits(budget=0.5), "anytime": True}
    polite = shell("trap 'echo 7; exit' TERM; echo 9; sleep 600 & wait", **limits)
    deaf = shell("trap 'echo 7' TERM; echo 9; while :; do sleep 0.05; done", **limits)
    results = polite.finish(), deaf.finish()
    assert [(each.value, each.stopped) for each in results] == [(7, True), (9, True)]


def test_a_program_that_buffers_its_output_keeps_its_results(shell):
    text = "(echo 'best: 12,'; echo 'best: 8,'; sleep 600) | grep best"
    result = shell(text, pattern=r"best: (\S+)", limits=Limits(budget=1), anytime=True).finish()
    assert [point[-1] for point in result.curve] == [12, 8]


def test_only_other_processes_delay_a_trial(start):
    def delay(code, rivals):
        command = Command(run=[sys.executable, "-IS", "-c", BURN + code])
        trial = start(command, response=None, allowance=Allowance(cores=1))
        trial.poll(0)
        loop = ["taskset", "-c", str(trial._cores[0]), "sh", "-c", "while :; do :; done"]
        others = [subprocess.Popen(loop, start_new_session=True) for _ in range(rivals)]
        try:
            result = trial.finish()
        finally:
            for process in others:
                process.kill()
                process.wait()
        # Whatever else the machine does, the rest of the time is all that can have been lost.
        assert result.delay_seconds <= result.wall_seconds - result.cpu_seconds + 0.06
        return result.delay_seconds / result.wall_seconds

    assert delay("burn(0.3)", rivals=2) > 0.3
    assert delay("time.sleep(1.5)", rivals=1) < 0.3
    delay("os.fork(); os.fork(); burn(0.15); time.sleep(0.02)", rivals=0)


def test_trials_get_a_physical_core_each_while_there_are_enough(monkeypatch):
    monkeypatch.setattr(cores.os, "sched_getaffinity", lambda _: {900, 901, 902, 903})
    monkeypatch.setattr(cores, "_siblings_of", lambda number: str(number % 2))
    taken = [cores.Cores(Allowance(timed=True)) for _ in range(5)]
    for each in taken:
        each.close()
    assert {*taken[0].numbers, *taken[1].numbers} == {900, 901}
    assert {*taken[2].numbers, *taken[3].numbers} == {902, 903} and not taken[4].numbers


def test_the_group_of_a_killed_monitor_is_removed(tmp_path, monkeypatch):
    monkeypatch.setattr(control_group, "_own_groups", lambda: [tmp_path])
    kept = {f"orthoshop-{os.getpid()}", "orthoshop-server", "other"}
    for name in *kept, "orthoshop-99999999":
        (tmp_path / name).mkdir()
    control_group.remove_abandoned_groups()
    assert {folder.name for folder in tmp_path.iterdir()} == kept
