import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest

from orthoshop_solver.engines import MARK_VARIABLE

OWNER = """
import sys, time
from orthoshop_solver.engines.watchdog import Watchdog

watchdog = Watchdog(sys.argv[1])
print(flush=True)
time.sleep(300)
"""


@pytest.fixture
def sleeper():
    with ExitStack() as stack:

        def start(mark):
            environment = os.environ | {MARK_VARIABLE: str(mark)}
            process = subprocess.Popen(["sleep", "300"], env=environment, start_new_session=True)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


def test_a_killed_owner_leaves_no_ray_and_no_folder(sleeper, tmp_path, until):
    (folder := tmp_path / "ray").mkdir()
    marked, of_another_ray = sleeper(folder), sleeper(tmp_path)
    command = [sys.executable, "-c", OWNER, folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as owner:
        owner.stdout.readline()
        assert marked.poll() is None
        owner.kill()
    assert marked.wait() == -signal.SIGKILL
    until(lambda: not folder.exists())
    assert of_another_ray.poll() is None
