"""A program with all its descendants, and the time and memory that they use.

On Linux the monitor adopts every orphan, so nothing escapes, and the kernel reports on each process
that ends. Elsewhere, a descendant is known from the moment that a sample finds it.
"""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

import psutil

from orthoshop_orchestrator.monitor.control_group import ControlGroup
from orthoshop_orchestrator.monitor.orders import Launch

ON_LINUX = sys.platform == "linux" and hasattr(os, "sched_setaffinity")

_PR_SET_CHILD_SUBREAPER = 36
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024
_GONE = (psutil.Error, OSError)
_LISTS_CHILDREN = ON_LINUX and Path("/proc/thread-self/children").exists()
# A process that waits for a dead disk does not even heed SIGKILL.
_DYING_SECONDS = 10


class Counters(NamedTuple):
    """Totals in seconds, of which only differences have a meaning."""

    cpu: float
    # What the tree's threads spent ready to run, and what their cores spent on any process.
    waiting: float
    busy: float


def adopt_orphans() -> None:
    if ON_LINUX:
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        # Programs inherit this, so a kernel that is out of memory ends them before the study.
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")


def busy_seconds(cores: Sequence[int]) -> float:
    """For how long these cores, or all that we may use, have worked since the machine started."""
    if not ON_LINUX:
        return 0.0
    names = {b"cpu%d" % number for number in cores or os.sched_getaffinity(0)}
    rows = (line.split() for line in _read("/proc/stat").splitlines() if line.startswith(b"cpu"))
    # The columns user, nice, system, irq and softirq.
    ticks = sum(int(row[at]) for row in rows if row[0] in names for at in (1, 2, 3, 6, 7))
    return ticks / os.sysconf("SC_CLK_TCK")


class Tree:
    """`on_exit` is called once the program has ended, when it has a `status` and an `ended`."""

    def __init__(
        self, launch: Launch, cores: Sequence[int], resident: bool, on_exit: Callable[[], None]
    ) -> None:
        self.status: int | None = None
        self.ended = 0.0
        self._resident, self._on_exit = resident, on_exit
        self._seen: dict[psutil.Process, float] = {}
        self._threads: dict[str, tuple[int, int]] = {}
        self._reaped_seconds, self._reaped_peak, self._sampled_peak = 0.0, 0, 0
        self.group = ControlGroup(launch.memory)
        try:
            self._start(launch, cores)
        except BaseException:
            self.group.remove()
            raise
        self._reaper = threading.Thread(target=self._reap, daemon=True)
        self._reaper.start()

    def request(self, line: bytes) -> None:
        assert self._child.stdin
        with suppress(OSError):  # It has died, which the reaper will find.
            self._child.stdin.write(line + b"\n")
            self._child.stdin.flush()

    def restart(self, cores: Sequence[int]) -> None:
        """Prepare a resident program for its next measurement."""
        self._reaped_peak = self._sampled_peak = 0
        if not ON_LINUX:
            return
        with suppress(OSError):
            Path(f"/proc/{self.pid}/clear_refs").write_text("5")  # Resets its peak memory.
        for process in self._members():
            for thread in _threads_of(process.pid):
                with suppress(OSError):
                    os.sched_setaffinity(int(thread), cores or os.sched_getaffinity(0))

    def sample(self, exact_above: float) -> int:
        """Take note of every process, and return the bytes that they hold.

        Shared pages are slow to tell apart, so they may count twice in a sum up to `exact_above`.
        """
        members, held = self._members(), 0
        for process in members:
            with suppress(*_GONE):
                self._seen[process] = sum(process.cpu_times()[:2])
                held += process.memory_info().rss
            self._note_threads(process.pid)
        if self._group_peak() is None:
            exact_above = min(exact_above, self._sampled_peak)
        if ON_LINUX and members[1:] and held > exact_above:
            held = sum(_kilobytes(each.pid, "smaps_rollup", b"Pss:") for each in members)
        self._sampled_peak = max(self._sampled_peak, held)
        return held

    def peak_bytes(self) -> int:
        if counted := self._group_peak():
            return counted
        if self.status is None:
            return max(self._sampled_peak, _kilobytes(self.pid, "status", b"VmHWM:"))
        # A new process starts with the peak of its parent, which says nothing about it.
        is_inherited = self._sampled_peak and self._reaped_peak <= 1.1 * _own_peak()
        return max(self._sampled_peak, 0 if is_inherited else self._reaped_peak)

    def counters(self, cores: Sequence[int]) -> Counters:
        if self.status is None:
            self.sample(float("inf"))
        cpu = self._cpu_seconds()
        ran, waited = (sum(each[at] for each in self._threads.values()) / 1e9 for at in (0, 1))
        # Processes that came and went between two samples have waited as the others did.
        return Counters(cpu, waited * max(cpu / ran, 1) if ran else 0.0, busy_seconds(cores))

    def terminate(self) -> None:
        for process in self._members():
            with suppress(*_GONE):
                process.terminate()

    def is_alive(self) -> bool:
        return self._reaper.is_alive() or (not ON_LINUX and bool(self._members()))

    def kill(self) -> None:
        """End every process, and wait for that."""
        if self.status is not None:
            self._reaper.join(0.001)
        until = time.monotonic() + _DYING_SECONDS
        while True:
            members = self._members() if self.is_alive() else []
            if hasattr(os, "killpg") and (members or not ON_LINUX):
                with suppress(OSError):
                    os.killpg(self.pid, signal.SIGKILL)
            for process in members:
                with suppress(*_GONE):
                    process.kill()
            self._reaper.join(0.01)
            if not self.is_alive() or time.monotonic() > until:
                return

    def close(self) -> None:
        self.kill()
        self.group.remove()
        if self._child.stdin:
            with suppress(OSError):
                self._child.stdin.close()

    def _start(self, launch: Launch, cores: Sequence[int]) -> None:
        with ExitStack() as starting:
            output, terminal = subprocess.PIPE, None
            if launch.terminal and hasattr(os, "openpty"):
                with suppress(OSError):
                    terminal, output = os.openpty()
                    starting.callback(os.close, output)
            starting.enter_context(self.group.inherited())
            starting.enter_context(_affinity(cores))
            self.began = time.monotonic()
            self._child = subprocess.Popen(
                launch.arguments,
                cwd=launch.folder,
                env=launch.environment,
                stdin=subprocess.PIPE if self._resident else subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.PIPE,
                **launch.session,
            )
        self.pid = self._child.pid
        stdout = self._child.stdout if terminal is None else os.fdopen(terminal, "rb")
        assert stdout and self._child.stderr
        self.streams: list[IO[bytes]] = [stdout, self._child.stderr]

    def _reap(self) -> None:
        if not hasattr(os, "wait4"):
            self._note_exit(self._child.wait())
            return
        with suppress(ChildProcessError):
            while True:
                wanted = -1
                if ON_LINUX and (dead := os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOWAIT)):
                    self._note_threads(wanted := dead.si_pid)
                pid, status, usage = os.wait4(wanted, 0)
                self._reaped_seconds += usage.ru_utime + usage.ru_stime
                self._reaped_peak = max(self._reaped_peak, usage.ru_maxrss * _MAXRSS_BYTES)
                if pid == self.pid:
                    self._note_exit(os.waitstatus_to_exitcode(status))

    def _note_exit(self, status: int) -> None:
        self.ended = time.monotonic()
        self.status = self._child.returncode = status
        self._on_exit()

    def _note_threads(self, pid: int) -> None:
        for thread in _threads_of(pid):
            if words := _read(f"/proc/{pid}/task/{thread}/schedstat").split():
                self._threads[thread] = int(words[0]), int(words[1])

    def _members(self) -> list[psutil.Process]:
        members = []
        if _LISTS_CHILDREN:
            for pid in _descendants(os.getpid()):
                with suppress(*_GONE):
                    members.append(psutil.Process(pid))
            return members
        for process in {*psutil.Process().children(recursive=True), *self._seen}:
            with suppress(*_GONE):
                if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                    members.append(process)
        return members

    def _cpu_seconds(self) -> float:
        if (counted := self.group.cpu_seconds()) is not None:
            return counted
        reported = self._reaped_seconds
        for process in self._members() if self.status is None else ():
            with suppress(*_GONE):
                reported += sum(process.cpu_times()[:4])
        # No report reaches us of a process whose parent ignores SIGCHLD, or of another's orphan.
        return max(reported, sum(self._seen.values()))

    def _group_peak(self) -> int | None:
        """A resident's peak would be that of all its measurements so far."""
        return None if self._resident else self.group.peak_bytes()


@contextmanager
def _affinity(cores: Sequence[int]) -> Iterator[None]:
    """A process that this thread starts meanwhile is confined from its first instruction."""
    if not cores:
        yield
        return
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def _descendants(root: int) -> list[int]:
    """psutil would read every process of the machine for this."""
    family = [root]
    for pid in family:
        for thread in _threads_of(pid):
            family += map(int, _read(f"/proc/{pid}/task/{thread}/children").split())
    return family[1:]


def _threads_of(pid: int) -> list[str]:
    try:
        return os.listdir(f"/proc/{pid}/task") if ON_LINUX else []  # noqa: PTH208
    except OSError:
        return []


def _own_peak() -> int:
    return _kilobytes(os.getpid(), "status", b"VmHWM:")


def _kilobytes(pid: int, file: str, key: bytes) -> int:
    """In bytes, a figure that one of a process's files gives in kB."""
    words = _read(f"/proc/{pid}/{file}").split() if ON_LINUX else []
    return 1024 * int(words[words.index(key) + 1]) if key in words else 0


def _read(file: str) -> bytes:
    """Nothing, if it belongs to a process that has gone."""
    try:
        with open(file, "rb", buffering=0) as stream:  # noqa: PTH123 (a Path takes longer to make)
            return stream.read()
    except OSError:
        return b""
