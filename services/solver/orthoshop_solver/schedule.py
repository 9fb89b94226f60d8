"""The solution: a machine and a start for each operation."""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from orthoshop_solver.shop import Label, Shop, Time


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
        """A chain of operations with no slack between them that ends at the makespan."""
        machine, start, end = self.machine.tolist(), self.start.tolist(), self.end.tolist()
        ending = {
            (machine[o], end[o]): o for o in range(shop.operations) if end[o] > start[o]
        }  # operations without duration are left out, or one would precede itself
        first_of_job = set(shop.job_start.tolist())
        path = []
        operation: int | None = int(self.end.argmax())
        while operation is not None:
            path.append(operation)
            if operation not in first_of_job and end[operation - 1] == start[operation]:
                operation -= 1
            else:
                operation = ending.get((machine[operation], start[operation]))
        return path[::-1]
