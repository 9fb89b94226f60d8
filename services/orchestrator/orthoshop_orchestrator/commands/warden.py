"""A process that ends users' programs if the process that started them is killed.

Each program leads a session of its own, so nothing else would, and its timeout died with its owner.
"""

import atexit
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache

import psutil

_starting = threading.Lock()


def watch(leader: int) -> None:
    _tell(leader)


def forget(leader: int) -> None:
    _tell(-leader)


def kill_tree(leader: int) -> None:
    """Ends a process, its group, and descendants that have left the group."""
    # Stopped first, so that nothing forks between the listing and the kill.
    signal_group(leader, signal.SIGSTOP)
    with suppress(psutil.Error):
        for descendant in psutil.Process(leader).children(recursive=True):
            with suppress(psutil.Error):
                descendant.kill()
    signal_group(leader, signal.SIGKILL)


def signal_group(leader: int, number: signal.Signals) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, number)


def _tell(number: int) -> None:
    with _starting:
        pipe = _warden().stdin
    assert pipe
    with suppress(BrokenPipeError):  # Trials can do without a warden that someone has killed.
        pipe.write(b"%d\n" % number)


@cache
def _warden() -> subprocess.Popen[bytes]:
    process = subprocess.Popen(
        [sys.executable, "-P", __file__],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # out of reach of what ends its owner's group
    )
    atexit.register(process.wait)
    atexit.register(_tell, 0)
    return process


def _keep_watch() -> None:
    """Until a 0, or the end of the pipe, which the system closes however the owner dies."""
    leaders: set[int] = set()
    while number := int(sys.stdin.readline() or 0):
        if number > 0:
            leaders.add(number)
        else:
            leaders.discard(-number)
    for leader in leaders:
        kill_tree(leader)


if __name__ == "__main__":
    _keep_watch()
