"""The solution: a machine and a start for each operation."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

from orthoshop_core.tables import Label
from orthoshop_solver.shops.objectives import value_of
from orthoshop_solver.shops.shop import Shop, Time
from orthoshop_solver.shops.wording import to_iso

# For each operation that an earlier plan had: its choice if it still has that, its start and end.
Earlier = Mapping[int, tuple[int | None, int, int]]


class Slot(TypedDict):
    """One scheduled operation: positions from 0, the file's machine label and the file's unit."""

    job: int
    operation: int
    machine: Label
    start: Time
    end: Time
    start_at: NotRequired[str]
    end_at: NotRequired[str]


@dataclass(frozen=True, eq=False)
class Schedule:
    """Machine positions and times in ticks, in the order of the shop's operations."""

    machine: NDArray[np.int64]
    start: NDArray[np.int64]
    end: NDArray[np.int64]

    @property
    def makespan(self) -> int:
        return int(self.end.max())

    def completions(self, shop: Shop) -> list[int]:
        """The end of each job."""
        return np.maximum.reduceat(self.end, shop.job_start[:-1]).tolist()

    def value(self, shop: Shop) -> int:
        """The shop's objective, as `to_value` takes it."""
        return value_of(shop, self.completions(shop))

    def slots(self, shop: Shop) -> list[Slot]:
        columns = (*shop.positions, self.machine, self.start, self.end)
        slots = [
            Slot(
                job=job,
                operation=operation,
                machine=shop.machine_labels[machine],
                start=shop.to_time(start),
                end=shop.to_time(end),
            )
            for job, operation, machine, start, end in np.column_stack(columns).tolist()
        ]
        if shop.rules.origin:
            for slot, start, end in zip(slots, self.start.tolist(), self.end.tolist(), strict=True):
                slot["start_at"], slot["end_at"] = to_iso(shop, start), to_iso(shop, end)
        return slots

    def critical_path(self, shop: Shop) -> list[int]:
        """A chain of operations from time 0 to the makespan, each waiting for the one before."""
        machine, start, end = self.machine.tolist(), self.start.tolist(), self.end.tolist()
        starting = defaultdict(list)
        for operation in range(shop.operations):
            starting[machine[operation], start[operation]].append(operation)
        first_of_job = set(shop.job_start.tolist())
        # With zero durations a single walk can end in a blind alley, so all tight arcs are tried.
        reached = np.flatnonzero(self.start == 0).tolist()
        waits_for: dict[int, int | None] = dict.fromkeys(reached)
        for operation in reached:
            waiting = starting.pop((machine[operation], end[operation]), [])
            if operation + 1 not in first_of_job and start[operation + 1] == end[operation]:
                waiting.append(operation + 1)
            for each in waiting:
                if each not in waits_for:
                    waits_for[each] = operation
                    reached.append(each)
        path = [max(reached, key=end.__getitem__)]
        while (earlier := waits_for[path[-1]]) is not None:
            path.append(earlier)
        return path[::-1]
