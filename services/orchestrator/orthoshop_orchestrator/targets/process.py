"""A child process whose output is kept only at its end, and whose whole tree can be ended."""

import atexit
import errno
import os
import re
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from orthoshop_orchestrator.targets.pipes import Chunk, Pipes
from orthoshop_orchestrator.targets.program_files import is_path
from orthoshop_orchestrator.targets.set_up import not_started
from orthoshop_solver.engines import Watchdog, kill_group, kill_tree, own_session

MAX_LINE_BYTES = 65_536
MAX_ERROR_BYTES = 2_000

_LONGEST_PAUSE = 0.02
_CONTROLS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|[\x00-\x08\x0b-\x1f\x7f-\x9f]")

_starting = threading.Lock()


class Tail:
    """The last bytes of a stream."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self.clear()

    def clear(self) -> None:
        self._bytes = b""
        self._cut = False

    def add(self, chunk: bytes) -> None:
        joined = self._bytes + chunk
        self._cut |= len(joined) > self._limit
        self._bytes = joined[-self._limit :]

    def ends_a_line(self) -> bool:
        return self._bytes.endswith(b"\n")

    def text(self) -> str:
        """Safe to print: without the codes that steer a terminal."""
        return "…" * self._cut + _CONTROLS.sub("", self._bytes.decode(errors="replace")).rstrip()

    def last_line(self) -> str:
        """A line that lost its start begins with "…", so it cannot pass for a number."""
        lines = ("…".encode() * self._cut + self._bytes).rstrip().splitlines()
        return lines[-1].decode(errors="replace").strip() if lines else ""


class Process:
    """Runs without a shell, as the leader of a new process group.

    One that cannot start raises `SetUpError`.
    """

    def __init__(
        self,
        arguments: Sequence[str],
        folder: str,
        environment: Mapping[str, str],
        *,
        takes_input: bool = False,
    ) -> None:
        # Windows would look for ./solver in our own working folder.
        in_folder = os.name == "nt" and is_path(arguments[0])
        try:
            self._child = subprocess.Popen(
                [str(Path(folder, arguments[0])), *arguments[1:]] if in_folder else arguments,
                cwd=folder,
                env=environment,
                stdin=subprocess.PIPE if takes_input else subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                **own_session(),
            )
        except OSError as error:
            if error.errno == errno.E2BIG:
                raise ValueError("its arguments are too long") from None
            raise not_started(arguments[0], folder, error) from None
        _watchdog().watch(self._child.pid)
        assert self._child.stdout and self._child.stderr
        self.output = Tail(MAX_LINE_BYTES)
        self.errors = Tail(MAX_ERROR_BYTES)
        # Hears all of the output as it comes.
        self.listener: Callable[[bytes], None] | None = None
        self.cpu_seconds = 0.0
        self._pipes = Pipes([self._child.stdout, self._child.stderr])

    @property
    def pid(self) -> int:
        return self._child.pid

    @property
    def status(self) -> int | None:
        """The exit status, or minus the signal that ended it. None while it runs."""
        return self._child.returncode

    def cpu_seconds_so_far(self) -> float:
        """With those of its descendants."""
        if self.status is None:
            with suppress(psutil.Error):
                tree = [root := psutil.Process(self.pid), *root.children(recursive=True)]
                return sum(sum(each.cpu_times()[:4]) for each in tree)
        return self.cpu_seconds

    def how_it_ended(self) -> str:
        status = self.status or 0
        if status < 0:
            return f"It died of signal {-status}: {signal.strsignal(-status)}."
        return f"It ended with exit status {status}."

    def explain(self, cause: str) -> str:
        """A line with the cause of a failure, and then the end of the error output."""
        return f"{cause}\n{self.errors.text()}".rstrip()

    def send(self, line: str) -> None:
        assert self._child.stdin
        with suppress(OSError):  # It has died, which `wait` will find.
            self._child.stdin.write(line.encode() + b"\n")
            self._child.stdin.flush()

    def wait(self, seconds: float, until: Callable[[], bool] = lambda: False) -> bool:
        """Takes in output. True once the process has ended or `until` holds."""
        deadline = time.monotonic() + seconds
        # The pipes close an instant before the exit shows, so the first pauses are short.
        pause = 0.0001
        while self.status is None and not until():
            left = max(deadline - time.monotonic(), 0)
            if self._pipes.are_open:
                self._take_in(self._pipes.read(min(left, _LONGEST_PAUSE)))
            else:
                time.sleep(min(left, pause))
                pause = min(2 * pause, _LONGEST_PAUSE)
            self._reap(wait=False)
            if left == 0:
                break
        return self.status is not None or until()

    def kill(self) -> None:
        """Ends the process, its group, and descendants that have left the group."""
        if self.status is None:
            kill_tree(self._child.pid)
            self._reap(wait=True)

    def _take_in(self, chunks: Iterable[Chunk]) -> None:
        for index, chunk in chunks:
            (self.output, self.errors)[index].add(chunk)
            if self.listener and index == 0:
                self.listener(chunk)

    def _reap(self, wait: bool) -> None:
        if hasattr(os, "wait4"):
            pid, status, usage = os.wait4(self.pid, 0 if wait else os.WNOHANG)
            if pid:
                self._child.returncode = os.waitstatus_to_exitcode(status)
                self.cpu_seconds = usage.ru_utime + usage.ru_stime
        else:
            # Windows tells the time only while the process is there to be asked.
            self.cpu_seconds = max(self.cpu_seconds, self.cpu_seconds_so_far())
            self._child.wait() if wait else self._child.poll()
        if self.status is None:
            return
        # Whatever it left running would take time from the trials that follow.
        kill_group(self.pid)
        _watchdog().forget(self.pid)
        self._take_in(self._pipes.finish())
        if self._child.stdin:
            with suppress(OSError):
                self._child.stdin.close()


def _watchdog() -> Watchdog:
    with _starting:
        return _started_watchdog()


@cache
def _started_watchdog() -> Watchdog:
    """One for all the programs of this process."""
    watchdog = Watchdog()
    atexit.register(watchdog.close)
    return watchdog
