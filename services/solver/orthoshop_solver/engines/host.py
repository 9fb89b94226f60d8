"""Holds the parts of many jobs on one core, and advances them all for one message."""

from collections import deque
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from time import monotonic
from typing import Any, NamedTuple

from orthoshop_core.errors import SetUpError
from orthoshop_solver.engines.job import Job, Part

# A short turn keeps progress, and the turns of other groups, prompt. Where one group has the host
# to itself, a long one spreads the cost of a message.
TURN_SECONDS = 0.1
_UNCONTESTED_TURNS = 3

# The key of a job, and an order or a report.
Letter = tuple[int, Any]


class Tenant(NamedTuple):
    """A job's part on a host, and the queue that its orders join."""

    job: Job
    span: range
    lane: Hashable


class Failure(NamedTuple):
    """What stands in for a report, or a result, when a job raised an error."""

    message: str
    of_set_up: bool = False


@dataclass
class Batch:
    """One message to a host. With `only`, the host works for that job alone."""

    jobs: dict[int, Tenant] = field(default_factory=dict)
    orders: list[Letter] = field(default_factory=list)
    dropped: list[int] = field(default_factory=list)
    only: int | None = None


class Host:
    def __init__(self) -> None:
        self._jobs: dict[int, Tenant] = {}
        self._parts: dict[int, Part] = {}
        self._queues: dict[Hashable, deque[Letter]] = {}

    def work(self, batch: Batch) -> list[Letter]:
        """Queue a batch, then take one turn at the queues."""
        self._jobs.update(batch.jobs)
        for letter in batch.orders:
            self._queues.setdefault(self._jobs[letter[0]].lane, deque()).append(letter)
        for key in batch.dropped:
            self._drop(key)
        reports = []
        uncontested = batch.only is None and len({each.lane for each in self._jobs.values()}) == 1
        pause_at = monotonic() + TURN_SECONDS * (_UNCONTESTED_TURNS if uncontested else 1)
        lanes = list(self._queues) if batch.only is None else [self._jobs[batch.only].lane]
        for turns_left, lane in zip(range(len(lanes), 0, -1), lanes, strict=True):
            queue = self._queues.get(lane)
            lane_ends = monotonic() + (pause_at - monotonic()) / turns_left
            while queue:
                key, order = queue.popleft()
                if key in self._jobs:
                    reports.append((key, self._advance(key, order, lane_ends)))
                    if monotonic() >= lane_ends:
                        break
            if not queue:
                self._queues.pop(lane, None)
        return reports

    def close(self) -> None:
        for key in list(self._jobs):
            self._drop(key)

    def _advance(self, key: int, order: Any, pause_at: float) -> Any:
        try:
            if key not in self._parts:
                job, span, _ = self._jobs[key]
                self._parts[key] = job.part(span)
            return self._parts[key].advance(order, pause_at)
        except SetUpError as error:
            return Failure(str(error), of_set_up=True)
        except (OSError, ImportError) as error:
            return Failure(f"A worker could not do its work: {error}.", of_set_up=True)
        except Exception as error:
            return Failure(f"{type(error).__name__}: {error}")

    def _drop(self, key: int) -> None:
        self._jobs.pop(key, None)
        self._queues.pop(solo_lane(key), None)
        if part := self._parts.pop(key, None):
            # A host that died of this would leave its pool waiting.
            with suppress(Exception):
                part.close()


def solo_lane(key: int) -> Hashable:
    """The queue of a job that has its cores to itself. Other jobs queue by group."""
    return ("solo", key)
