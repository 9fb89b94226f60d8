"""A process that ends a private Ray and removes its folder, however their owner dies.

Ray's own reaper leaves the node's agents running after SIGKILL.

The process runs this file as a script, so it imports nothing of Orthoshop.
"""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

import psutil

# Whatever descends from a private Ray has its folder under this name, even as an orphan.
MARK_VARIABLE = "ORTHOSHOP_RAY_FOLDER"


class Watchdog:
    """It reads a pipe, which the system closes when the owner dies."""

    def __init__(self, folder: str) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__, folder],
            # Unmarked, or it would be killed with the Ray that it runs in.
            env={name: value for name, value in os.environ.items() if name != MARK_VARIABLE},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **own_session(),  # out of reach of what ends its owner's group
        )

    def close(self) -> None:
        """End the Ray, and wait for that."""
        # An empty line as well, because a forked child of the owner would keep the pipe open.
        self._process.communicate(b"\n")


def own_session() -> dict[str, Any]:
    """The options of `Popen` for a process that its starter's terminal does not reach."""
    if hasattr(os, "setsid"):
        return {"start_new_session": True}
    flags = ("CREATE_NEW_PROCESS_GROUP", "CREATE_NO_WINDOW")
    return {"creationflags": sum(getattr(subprocess, flag, 0) for flag in flags)}


def _end_ray(folder: str) -> None:
    # A process that is just starting shows no environment, so one empty search proves nothing.
    empty_searches = 0
    while empty_searches < 2:
        empty_searches = 0 if _kill_marked(folder) else empty_searches + 1
        time.sleep(0.02)
    # Only now: the folder's files have to outlive every process that could look for them.
    shutil.rmtree(folder, ignore_errors=True)


def _kill_marked(folder: str) -> bool:
    found = False
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.environ().get(MARK_VARIABLE) == folder:
                process.kill()
                found = True
    return found


if __name__ == "__main__":
    sys.stdin.readline()
    _end_ray(sys.argv[1])
