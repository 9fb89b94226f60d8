"""A process that cleans up after its owner, however the owner dies.

Nothing else would. A user's program leads a session of its own, and its timeout dies with its
owner. Ray's own reaper leaves the node's agents running after SIGKILL.

The process runs this file as a script, so it imports nothing of Orthoshop.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

import psutil

# Whatever descends from a private Ray has its folder under this name, even as an orphan.
MARK_VARIABLE = "ORTHOSHOP_RAY_FOLDER"

# A program by its process id, or a private Ray by its folder.
Ward = int | str


class Watchdog:
    """It reads a pipe, which the system closes when the owner dies. Safe to share among threads."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__],
            # Unmarked, or it would be killed with the Ray that it runs in.
            env={name: value for name, value in os.environ.items() if name != MARK_VARIABLE},
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **own_session(),  # out of reach of what ends its owner's group
        )

    def watch(self, ward: Ward) -> None:
        self._tell(json.dumps(["watch", ward]))

    def forget(self, ward: Ward) -> None:
        self._tell(json.dumps(["forget", ward]))

    def close(self) -> None:
        """End what is still watched, and wait for that."""
        # An empty line as well, because a forked child of the owner would keep the pipe open.
        self._process.communicate(b"\n")

    def _tell(self, line: str) -> None:
        assert self._process.stdin
        # The work can do without a watchdog that is closed, or that someone has killed.
        with suppress(OSError, ValueError):
            self._process.stdin.write(f"{line}\n".encode())


def own_session() -> dict[str, Any]:
    """The options of `Popen` for a process that its starter's terminal does not reach."""
    if hasattr(os, "setsid"):
        return {"start_new_session": True}
    flags = ("CREATE_NEW_PROCESS_GROUP", "CREATE_NO_WINDOW")
    return {"creationflags": sum(getattr(subprocess, flag, 0) for flag in flags)}


def kill_tree(leader: int) -> None:
    """Ends a process, its group, and descendants that have left the group."""
    # Stopped first, so that nothing forks between the listing and the kill.
    _signal_group(leader, "SIGSTOP")
    with suppress(psutil.Error):
        process = psutil.Process(leader)
        for each in (*process.children(recursive=True), process):
            with suppress(psutil.Error):
                each.kill()
    kill_group(leader)


def kill_group(leader: int) -> None:
    _signal_group(leader, "SIGKILL")


def _signal_group(leader: int, name: str) -> None:
    """Windows has no such groups."""
    if hasattr(os, "killpg") and hasattr(signal, name):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, getattr(signal, name))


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


def _keep_watch() -> None:
    wards: set[Ward] = set()
    while line := sys.stdin.readline().strip():
        verb, ward = json.loads(line)
        if verb == "watch":
            wards.add(ward)
        else:
            wards.discard(ward)
    for ward in wards:
        if isinstance(ward, int):
            kill_tree(ward)
        else:
            _end_ray(ward)


if __name__ == "__main__":
    _keep_watch()
