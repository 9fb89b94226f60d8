"""Holds the parts of many jobs on one core, and advances them all for one message."""

from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, field
from time import monotonic
from typing import Any, NamedTuple

from orthoshop_solver.engines.job import Job, Part

# Long enough for a message to cost little, short enough for Ctrl-C and for fair turns.
TURN_SECONDS = 0.1

# The key of a job, the index of a part, and an order or a report.
Letter = tuple[int, int, Any]


class Failure(NamedTuple):
    """What stands in for a report, or a result, when a job raised an error."""

    message: str


@dataclass
class Batch:
    """One message to a host. With `only`, the host works for that job alone."""

    jobs: dict[int, tuple[Job, Hashable]] = field(default_factory=dict)
    orders: list[Letter] = field(default_factory=list)
    dropped: list[int] = field(default_factory=list)
    only: int | None = None


class Host:
    def __init__(self) -> None:
        self._jobs: dict[int, tuple[Job, Hashable]] = {}
        self._parts: dict[int, dict[int, Part]] = {}
        self._queues: dict[Hashable, deque[Letter]] = {}

    def work(self, batch: Batch) -> list[Letter]:
        """Queue a batch, then take one turn at the queues."""
        self._jobs.update(batch.jobs)
        for letter in batch.orders:
            self._queues.setdefault(self._jobs[letter[0]][1], deque()).append(letter)
        for key in batch.dropped:
            self._drop(key)
        reports = []
        pause_at = monotonic() + TURN_SECONDS
        lanes = list(self._queues) if batch.only is None else [self._jobs[batch.only][1]]
        for turns_left, lane in zip(range(len(lanes), 0, -1), lanes, strict=True):
            queue = self._queues.get(lane)
            lane_ends = monotonic() + (pause_at - monotonic()) / turns_left
            while queue:
                key, index, order = queue.popleft()
                if key in self._jobs:
                    reports.append((key, index, self._advance(key, index, order, lane_ends)))
                    if monotonic() >= lane_ends:
                        break
            if not queue:
                self._queues.pop(lane, None)
        return reports

    def close(self) -> None:
        for key in list(self._jobs):
            self._drop(key)

    def _advance(self, key: int, index: int, order: Any, pause_at: float) -> Any:
        try:
            parts = self._parts.setdefault(key, {})
            if index not in parts:
                parts[index] = self._jobs[key][0].part(index)
            return parts[index].advance(order, pause_at)
        except Exception as error:
            return Failure(f"{type(error).__name__}: {error}")

    def _drop(self, key: int) -> None:
        self._jobs.pop(key, None)
        self._queues.pop(solo_lane(key), None)
        for part in self._parts.pop(key, {}).values():
            part.close()


def solo_lane(key: int) -> Hashable:
    """The queue of a job that has its cores to itself. Other jobs queue by group."""
    return ("solo", key)
