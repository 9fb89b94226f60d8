"""What an engine needs to know of its work.

A job has a part on each of its hosts, and a leader, which sends the parts orders and reads their
reports. For a search these are archipelagos of islands, and their migration.
"""

from collections.abc import Sequence
from typing import Any, Protocol


class Part(Protocol):
    def advance(self, order: Any, pause_at: float) -> Any:
        """Work on an order, not long past a time on the monotonic clock, and report."""

    def close(self) -> None: ...


class Leader(Protocol):
    @property
    def result(self) -> Any:
        """None until the job is done."""

    def begin(self) -> Sequence[tuple[int, Any]]:
        """The first orders, each with the index of its part."""

    def receive(self, index: int, report: Any, /) -> Sequence[tuple[int, Any]]:
        """The orders that follow from a report."""

    def wrap_up(self) -> None:
        """End soon, with the best result so far."""

    def standing(self) -> Any:
        """News for someone who watches the job, or None."""


class Job(Protocol):
    """A description that can be pickled. Running it again gives the same result."""

    @property
    def width(self) -> int:
        """How many hosts it can use. Each of its parts gets a span of `range(width)`."""

    @property
    def needs_whole_cores(self) -> bool:
        """Whether neighbours on a core would bias the result."""

    @property
    def memory(self) -> int:
        """In bytes."""

    @property
    def round_seconds(self) -> float:
        """A guess at the work between two rounds of messages. It never affects a result."""

    def leader(self, spans: Sequence[range]) -> Leader: ...

    def part(self, span: range) -> Part: ...
