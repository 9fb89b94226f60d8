"""A process that ends a private Ray, and removes its folder, as soon as its owner is gone.

Ray's own reaper leaves the node's agents running after SIGKILL, and users' commands as well.
"""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

# Whatever descends from a private Ray has its folder under this name, even as an orphan.
MARK_VARIABLE = "ORTHOSHOP_RAY_FOLDER"


class Reaper:
    """It waits for the end of a pipe, which the system closes however the owner dies."""

    def __init__(self, folder: Path) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__, folder],
            env={name: value for name, value in os.environ.items() if name != MARK_VARIABLE},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,  # out of reach of Ctrl-C
        )

    def reap(self) -> None:
        # A byte as well, because a forked child of the owner would keep the pipe open.
        self._process.communicate(b"\n")


def _kill_marked(folder: str) -> bool:
    found = False
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.environ().get(MARK_VARIABLE) == folder:
                process.kill()
                found = True
    return found


def _reap(folder: str) -> None:
    sys.stdin.buffer.read(1)
    # A process that is just starting shows no environment, so one empty search proves nothing.
    empty_searches = 0
    while empty_searches < 2:
        empty_searches = 0 if _kill_marked(folder) else empty_searches + 1
        time.sleep(0.02)
    # Only now: the folder's files have to outlive every process that could look for them.
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _reap(sys.argv[1])
