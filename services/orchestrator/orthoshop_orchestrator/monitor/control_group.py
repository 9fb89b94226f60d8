"""Control groups (cgroups), in which Linux counts and limits a whole tree of processes."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import chain
from pathlib import Path

import psutil

from orthoshop_core.control_groups import control_groups

# Each figure has one name in version 2, and another in version 1.
_LIMIT = ("memory.max", "memory.limit_in_bytes")
_PEAK = ("memory.peak", "memory.max_usage_in_bytes")
_EVENTS = ("memory.events", "memory.oom_control")


class ControlGroup:
    """A new group below this process's own, in each hierarchy that allows it.

    A figure is None where no group counts it.
    """

    def __init__(self, memory: int | None) -> None:
        self._folders: list[Path] = []
        for parent in _own_groups():
            with suppress(OSError):
                (folder := parent / f"orthoshop-{os.getpid()}").mkdir()
                self._folders.append(folder)
        if memory:
            # Without a limit on swap, a program could go on there.
            swap = {"memory.swap.max": 0, "memory.memsw.limit_in_bytes": memory}
            for name, value in (dict.fromkeys(_LIMIT, memory) | swap).items():
                for folder in self._folders:
                    with suppress(OSError):
                        _write(folder / name, value)

    @contextmanager
    def inherited(self) -> Iterator[None]:
        """A process that this thread starts meanwhile is a member from its first instruction."""
        for folder in list(self._folders):
            try:
                _join(folder)
            except OSError:
                self._folders.remove(folder)
                with suppress(OSError):
                    folder.rmdir()
        try:
            yield
        finally:
            for folder in self._folders:
                _join(folder.parent)

    def cpu_seconds(self) -> float | None:
        microseconds = self._read(["cpu.stat"], "usage_usec")
        return None if microseconds is None else microseconds / 1e6

    def peak_bytes(self) -> int | None:
        return self._read(_PEAK)

    def has_run_out_of_memory(self) -> bool:
        return bool(self._read(_EVENTS, "oom_kill"))

    def remove(self) -> None:
        for folder in self._folders:
            with suppress(OSError):
                folder.rmdir()

    def _read(self, names: tuple[str, ...] | list[str], key: str | None = None) -> int | None:
        found = (_number(f"{folder}/{name}", key) for folder in self._folders for name in names)
        return next((number for number in found if number is not None), None)


def remove_abandoned_groups() -> None:
    """Those of monitors that were killed. The kernel refuses while a group has members."""
    for folder in chain(*(parent.glob("orthoshop-*") for parent in _own_groups())):
        with suppress(OSError, ValueError):
            if not psutil.pid_exists(int(folder.name.removeprefix("orthoshop-"))):
                folder.rmdir()


def available_memory() -> int:
    """The bytes that the machine has left, within any limit of its container or batch job."""
    room = [psutil.virtual_memory().available]
    for folder, limit in _memory_limits():
        statistics = f"{folder}/memory.stat"
        room.append(limit - (_number(statistics, "anon") or _number(statistics, "total_rss") or 0))
    return min(room)


@cache
def _own_groups() -> list[Path]:
    return [own for own, *_ in control_groups("memory") if os.access(own, os.W_OK)]


@cache
def _memory_limits() -> list[tuple[Path, int]]:
    folders, total = chain(*control_groups("memory")), psutil.virtual_memory().total
    limits = [(folder, _number(f"{folder}/{name}")) for folder in folders for name in _LIMIT]
    return [(folder, limit) for folder, limit in limits if limit and limit < total]


def _join(folder: Path) -> None:
    # Version 1 can move one thread, which is far quicker than a whole process.
    tasks = folder / "tasks"
    _write(tasks if tasks.exists() else folder / "cgroup.procs", 0)


def _write(file: Path, number: int) -> None:
    with file.open("r+b", buffering=0) as stream:
        stream.write(b"%d" % number)


def _number(file: str, key: str | None = None) -> int | None:
    """The number that a file holds, or the one that follows `key` in it."""
    try:
        with open(file, "rb", buffering=0) as stream:  # noqa: PTH123 (a Path takes longer to make)
            words = stream.read().split()
        return int(words[words.index(key.encode()) + 1 if key else 0])
    except (OSError, ValueError):
        return None
