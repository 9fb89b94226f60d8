"""The solution: a machine and a start for each operation."""

from collections import defaultdict
from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from orthoshop_core.tables import Label
from orthoshop_solver.shops.shop import Shop, Time


class Slot(TypedDict):
    """One scheduled operation: positions from 0, the file's machine label and the file's unit."""

    job: int
    operation: int
    machine: Label
    start: Time
    end: Time


@dataclass(frozen=True, eq=False)
class Schedule:
    """Machine positions and times in ticks, in the order of the shop's operations."""

    machine: NDArray[np.int64]
    start: NDArray[np.int64]
    end: NDArray[np.int64]

    @property
    def makespan(self) -> int:
        return int(self.end.max())

    def slots(self, shop: Shop) -> list[Slot]:
        job_of = shop.job_of
        step = np.arange(shop.operations) - shop.job_start[job_of]
        columns = (job_of, step, self.machine, self.start, self.end)
        return [
            Slot(
                job=job,
                operation=operation,
                machine=shop.machine_labels[machine],
                start=shop.to_time(start),
                end=shop.to_time(end),
            )
            for job, operation, machine, start, end in np.column_stack(columns).tolist()
        ]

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
