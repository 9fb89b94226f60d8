"""A job that waits, on a core of its own, for something else to do the work."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import monotonic
from typing import Any, Protocol


class Running(Protocol):
    def poll(self, seconds: float) -> Any:
        """The result, or None if there is none within so many seconds."""

    def kill(self) -> None: ...


@dataclass(frozen=True)
class Call:
    start: Callable[[], Running]

    width = 1
    needs_whole_cores = True
    memory = 0
    round_seconds = 1.0

    def leader(self, spans: Sequence[range]) -> "_Waiter":
        return _Waiter()

    def part(self, span: range) -> "_Poller":
        return _Poller(self.start())


class _Poller:
    def __init__(self, running: Running) -> None:
        self._running = running
        self._result = None

    def advance(self, order: None, pause_at: float) -> Any:
        self._result = self._running.poll(max(pause_at - monotonic(), 0))
        return self._result

    def close(self) -> None:
        if self._result is None:
            self._running.kill()


class _Waiter:
    result: Any = None

    def begin(self) -> list[tuple[int, None]]:
        return [(0, None)]

    def receive(self, index: int, report: Any) -> list[tuple[int, None]]:
        self.result = report
        return self.begin() if report is None else []

    def wrap_up(self) -> None:
        """A call has no result before its end."""

    def standing(self) -> None:
        return None
