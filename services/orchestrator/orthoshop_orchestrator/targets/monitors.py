"""The owner's end of a monitor, and the monitors that wait for the next trial.

A monitor that is kept saves its start-up, and that of the Python function that it has loaded.
"""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from queue import Empty, Queue

import psutil

from orthoshop_orchestrator.monitor.orders import Order, Output, Started, Usage
from orthoshop_solver.engines import MARK_VARIABLE, own_session

IDLE_SECONDS = 10

_SERVE = "from orthoshop_orchestrator.monitor.watch import serve; serve()"
# A program that prints faster than it is read has to wait once so many pieces are held.
_QUEUED_NEWS = 256

_idle: dict["Monitor", threading.Timer] = {}
_lock = threading.Lock()


class MonitorLostError(Exception):
    """Something has killed the monitor."""


class Monitor:
    """`resident` says which program it keeps alive between trials, if any."""

    def __init__(self) -> None:
        self.resident: object = None
        self._program: int | None = None
        self._news: Queue[object] = Queue(_QUEUED_NEWS)
        self._process = subprocess.Popen(
            [sys.executable, "-Pc", _SERVE],
            # Unmarked, or it would be killed with the Ray that it runs in, before it cleans up.
            env={name: value for name, value in os.environ.items() if name != MARK_VARIABLE},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            **own_session(),
        )
        self._listener = threading.Thread(target=self._listen, name="monitor", daemon=True)
        self._listener.start()

    @classmethod
    def take(cls, resident: object = None) -> "Monitor":
        """An idle one with that resident, or else a new one."""
        with _lock:
            for monitor in _idle:
                if monitor.resident == resident and monitor._is_well():
                    _idle.pop(monitor).cancel()
                    return monitor
        return cls()

    def keep(self) -> None:
        timer = threading.Timer(IDLE_SECONDS, self._retire)
        timer.daemon = True  # When we exit, the monitor sees its input close and ends by itself.
        with _lock:
            _idle[self] = timer
        timer.start()

    def send(self, order: Order | None) -> None:
        assert self._process.stdin
        with suppress(OSError):  # It has died, which `hear` will find.
            pickle.dump(order, self._process.stdin)
            self._process.stdin.flush()

    def hear(self, seconds: float) -> Output | Usage | None:
        """The next news, if it comes in time. Raises what kept a program from starting."""
        try:
            news = self._news.get(timeout=max(seconds, 0))
        except Empty:
            return None
        if isinstance(news, Exception):
            raise news
        assert isinstance(news, Output | Usage)
        return news

    def close(self) -> None:
        """End the monitor, and with it any program that it runs."""
        self.send(None)
        while self._listener.is_alive():
            with suppress(Empty):
                self._news.get(timeout=0.01)
        self._process.wait()
        with suppress(OSError):
            self._process.stdin and self._process.stdin.close()

    def _is_well(self) -> bool:
        has_resident = self.resident is None or psutil.pid_exists(self._program or 0)
        return has_resident and self._listener.is_alive()

    def _retire(self) -> None:
        with _lock:
            was_idle = _idle.pop(self, None)
        if was_idle:
            self.close()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as stream, suppress(EOFError, pickle.UnpicklingError):
            while True:
                if isinstance(news := pickle.load(stream), Started):
                    self._program = news.pid
                    continue
                if isinstance(news, Usage) and news.status is not None:
                    self._program = None
                self._news.put(news)
        if self._process.wait() and self._program:
            _kill_tree(self._program)
        self._news.put(MonitorLostError())


def _kill_tree(pid: int) -> None:
    """For a program whose monitor was killed."""
    with suppress(psutil.Error):
        for process in (*psutil.Process(pid).children(recursive=True), psutil.Process(pid)):
            with suppress(psutil.Error):
                process.kill()
