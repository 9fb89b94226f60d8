import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest

from orthoshop_solver.engines import Watchdog
from orthoshop_solver.engines.watchdog import MARK_VARIABLE

OWNER = """
import sys, time
from orthoshop_solver.engines import Watchdog

watchdog = Watchdog()
watchdog.watch(int(sys.argv[1]))
watchdog.watch(sys.argv[2])
print(flush=True)
time.sleep(300)
"""


@pytest.fixture
def sleeper():
    with ExitStack() as stack:

        def start(mark=""):
            environment = os.environ | {MARK_VARIABLE: str(mark)}
            process = subprocess.Popen(["sleep", "300"], env=environment, start_new_session=True)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


def test_a_killed_owner_leaves_no_program_no_ray_and_no_folder(sleeper, tmp_path, until):
    (folder := tmp_path / "ray").mkdir()
    program, marked, of_another_ray = sleeper(), sleeper(folder), sleeper(tmp_path)
    command = [sys.executable, "-c", OWNER, str(program.pid), folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as owner:
        owner.stdout.readline()
        assert (program.poll(), marked.poll()) == (None, None)
        owner.kill()
    assert (program.wait(), marked.wait()) == (-signal.SIGKILL, -signal.SIGKILL)
    until(lambda: not folder.exists())
    assert of_another_ray.poll() is None


def test_closing_ends_only_what_is_still_watched(sleeper):
    watched, forgotten = sleeper(), sleeper()
    watchdog = Watchdog()
    watchdog.watch(watched.pid)
    watchdog.watch(forgotten.pid)
    watchdog.forget(forgotten.pid)
    watchdog.close()
    assert (watched.wait(), forgotten.poll()) == (-signal.SIGKILL, None)
