"""What the machine offers to this process."""

import math
import os
import tempfile
from contextlib import suppress
from itertools import chain
from pathlib import Path

from orthoshop_core.control_groups import control_groups

# A socket's path may have about 100 characters, and Ray puts its sockets deep in its folder.
_LONGEST_TEMP_FOLDER = 16


def usable_cores() -> int:
    """Under a CPU quota, more workers than it pays for would all be throttled."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return max(int(min(cores, cpu_quota())), 1)


def cpu_quota(process: Path = Path("/proc/self")) -> float:
    """In cores: the least that the process's control groups, or those above them, allow."""
    quota = math.inf
    for folder in chain(*control_groups("cpu", process)):
        for files in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
            # Version 2 writes "max" for no quota, and version 1 writes -1.
            with suppress(OSError, ValueError):
                words = " ".join((folder / file).read_text() for file in files).split()
                time, period = map(int, words)
                quota = min(quota, time / period) if time > 0 else quota
    return quota


def folder_for_sockets(within: str | None = None) -> Path:
    """A new one with a short path, which only this user can enter."""
    short = len(tempfile.gettempdir()) <= _LONGEST_TEMP_FOLDER
    return Path(tempfile.mkdtemp(prefix="oshop", dir=within or (None if short else "/tmp")))
