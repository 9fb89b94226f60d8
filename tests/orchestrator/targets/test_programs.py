import json
import subprocess
import sys

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orthoshop_core.errors import InputError, SetUpError
from orthoshop_orchestrator.studies import Command
from orthoshop_orchestrator.targets.attempt import Limits
from orthoshop_orchestrator.targets.output import MAX_ERROR_BYTES


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@given(st.text())
def test_a_value_stays_inside_its_argument(value):
    command = Command(run=["solver", "--a={a}", "{a}", "{b}"])
    assert command.arguments({"a": value, "b": "{a}"}) == ["solver", f"--a={value}", value, "{a}"]


def test_no_shell_sees_a_value(start, tmp_path):
    value = "$(touch hit); `touch hit` > hit 'a  b'"
    code = "import sys, json; json.dump(sys.argv[1:], open('seen', 'w')); print(1)"
    command = Command(run=[sys.executable, "-c", code, "{a}", "{seed}"], folder=str(tmp_path))
    assert start(command, {"a": value, "seed": 7}).finish().measures == {"cost": 1}
    assert json.loads((tmp_path / "seen").read_text()) == [value, "7"]
    assert not (tmp_path / "hit").exists()


def test_other_braces_are_passed_on():
    command = Command(run=["awk", "{{print}}", '{"a": {a}}', "{}", "{on}"])
    command.check(["a", "on"], [], "")
    assert command.arguments({"a": 1, "on": True}) == ["awk", "{print}", '{"a": 1}', "{}", "true"]


def test_a_group_goes_with_its_factor():
    command = Command(run=["solver", ["--q", "{q}"], ["{flag}"], "--r={r}"])
    assert command.arguments({"flag": ""}) == ["solver"]
    assert command.arguments({"q": 1, "flag": "-x", "r": 2}) == [
        "solver",
        "--q",
        "1",
        "-x",
        "--r=2",
    ]


@pytest.mark.parametrize(
    ("run", "names", "message"),
    [
        (["x", "{alhpa}"], ["alpha"], 'Did you mean "alpha"'),
        (["x", "{instance}"], [], "no instances"),
        ([], [], "needs a program"),
        (["x", "a\0"], [], "null character"),
    ],
)
def test_a_command_that_cannot_be_called_is_refused(run, names, message):
    with pytest.raises(InputError, match=message):
        Command(run=run).check(names, ["seed"], "")


@pytest.mark.parametrize(
    ("text", "measures"),
    [
        ("echo log; echo ' -1.5e2 '; echo", {"cost": -150}),
        (r"printf '10%%\r3\r\n'", {"cost": 3}),
        ("""echo '{"cost": 2, "ok": true, "note": "x", "bad": NaN}'""", {"cost": 2, "ok": 1}),
    ],
)
def test_the_last_line_is_the_result(shell, text, measures):
    result = shell(text).finish()
    assert (result.measures, result.failure) == (measures, None)


def test_plain_numbers_can_be_named(shell):
    assert shell("echo 4 5", prints=["cost", "time"]).finish().measures == {"cost": 4, "time": 5}


def test_a_timed_program_need_not_print(shell):
    result = shell("sleep 0.05", response=None).finish()
    assert result.failure is None and result.wall_seconds >= 0.05


@pytest.mark.parametrize(
    "output",
    [
        "true",
        "echo 3; echo nan",
        "echo 3; echo cost: 4",
        "echo 1e999",
        "echo 1 2",
        "echo 1,5",
        "echo 1_0",
        "echo [1]",
        """echo '{"size": 1}'""",
        "printf x; head -c 70000 /dev/zero | tr '\\0' 0",
    ],
)
def test_unreadable_output_is_a_failure(shell, output):
    result = shell(f"echo why >&2; {output}").finish()
    assert (result.failure, result.measures) == ("unreadable", {})
    assert result.error.endswith("\nwhy")


@pytest.mark.parametrize(("end", "cause"), [("exit 3", "status 3"), ("kill -9 $$", "signal 9")])
def test_a_crash_keeps_the_end_of_a_long_error_output(shell, end, cause):
    result = shell(f"seq 500000 >&2; printf '\\033[31mlast' >&2; echo 1; {end}").finish()
    assert result.failure == "crash" and cause in result.error
    assert result.error.endswith("500000\nlast") and len(result.error) < MAX_ERROR_BYTES + 100


def test_a_result_is_found_after_a_flood(shell):
    assert shell("head -c 20000000 /dev/zero; echo; echo 5").finish().measures == {"cost": 5}


def test_a_missing_program_is_a_fault_of_the_set_up(start):
    with pytest.raises(SetUpError, match=r"could not start.*no-such-solver"):
        start(Command(run=["./no-such-solver"])).finish()


def test_a_timeout_ends_even_endless_output(shell):
    result = shell("echo stuck >&2; yes", limits=Limits(timeout=0.5)).finish()
    assert result.failure == "timeout" and result.error.endswith("stuck")


def test_the_whole_tree_is_killed(shell, tmp_path, until):
    pids = tmp_path / "pids"
    pids.touch()
    own_session = "setsid sh -c 'echo $$ >> pids; exec sleep 300' &"
    orphan = "(sleep 300 & echo $! >> pids);"
    running = shell(f"trap '' TERM; {own_session} {orphan} echo $$ >> pids; wait")
    assert running.poll(0) is None
    until(lambda: len(pids.read_text().split()) == 3)
    running.kill()
    until(lambda: all(is_gone(int(pid)) for pid in pids.read_text().split()))


def test_a_program_does_not_outlive_a_killed_owner(tmp_path, until):
    code = (
        "import time; from orthoshop_orchestrator.targets.supervisor import *;"
        "run = ['sh', '-c', 'sleep 300 & echo $$ $! > pids; wait'];"
        "trial = Supervisor(Attempt(Command(run=run), {})); trial.poll(0);"
        "print(flush=True); time.sleep(300)"
    )
    pids = tmp_path / "pids"
    pids.touch()
    arguments = [sys.executable, "-c", code]
    with subprocess.Popen(arguments, cwd=tmp_path, stdout=subprocess.PIPE) as owner:
        owner.stdout.readline()
        until(pids.read_text)
        started = [child.pid for child in psutil.Process(owner.pid).children(recursive=True)]
        owner.kill()
    assert set(map(int, pids.read_text().split())) <= set(started)
    until(lambda: all(map(is_gone, started)))


@pytest.mark.parametrize("leaving", ["", "setsid"])
def test_what_a_program_leaves_behind_is_ended(shell, leaving):
    assert is_gone(int(shell(f"{leaving} sleep 300 & echo $!").finish().value))
