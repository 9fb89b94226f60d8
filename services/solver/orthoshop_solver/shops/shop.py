"""The problem: jobs, each a chain of operations, each with a choice of machines."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from orthoshop_core.tables import Label
from orthoshop_solver.shops.reading import Reading
from orthoshop_solver.shops.rules import Rules

Time = int | float
Choice = tuple[int, int]

# Kernels add a head, a duration and a tail in 64 bits, so readers refuse a larger total.
MAX_TOTAL_TICKS = 2**61


@dataclass(frozen=True, eq=False, repr=False)
class Shop:
    """A classic or flexible job shop, with the `rules` of a real one and an `objective`.

    Operations are numbered job by job: those of job `j` are `job_start[j]:job_start[j + 1]`, and
    the choices of operation `o` are `choice_start[o]:choice_start[o + 1]`. Every job has an
    operation and every operation a choice. Durations are whole ticks of `10 ** -decimals` of the
    file's unit, which keeps decimal times exact. A shop with rules may split each of those into
    `parts`, so that 20 minutes are exact in hours too.
    """

    name: str
    job_start: NDArray[np.int64]
    choice_start: NDArray[np.int64]
    choice_machine: NDArray[np.int64]
    choice_ticks: NDArray[np.int64]
    job_labels: tuple[Label, ...]
    machine_labels: tuple[Label, ...]
    operation_labels: tuple[Label, ...] | None = None
    decimals: int = 0
    warnings: tuple[str, ...] = ()
    reading: Reading = field(default_factory=Reading)
    rules: Rules = field(default_factory=Rules)
    objective: str = "makespan"
    parts: int = 1

    @classmethod
    def from_routes(
        cls, name: str, routes: Sequence[Sequence[Sequence[Choice]]], machines: int
    ) -> "Shop":
        """Build a shop from the (machine position, ticks) choices of each job's operations."""
        operations = [choices for route in routes for choices in route]
        pairs = np.array([pair for choices in operations for pair in choices], dtype=np.int64)
        return cls(
            name=name,
            job_start=np.cumsum([0, *map(len, routes)], dtype=np.int64),
            choice_start=np.cumsum([0, *map(len, operations)], dtype=np.int64),
            choice_machine=pairs[:, 0].copy(),
            choice_ticks=pairs[:, 1].copy(),
            job_labels=tuple(range(len(routes))),
            machine_labels=tuple(range(machines)),
        )

    def routes(self) -> list[list[list[Choice]]]:
        """The inverse of `from_routes`."""
        pairs = list(zip(self.choice_machine.tolist(), self.choice_ticks.tolist(), strict=True))
        operations = [pairs[first:end] for first, end in pairwise(self.choice_start.tolist())]
        return [operations[first:end] for first, end in pairwise(self.job_start.tolist())]

    @property
    def jobs(self) -> int:
        return len(self.job_labels)

    @property
    def machines(self) -> int:
        return len(self.machine_labels)

    @property
    def operations(self) -> int:
        return len(self.choice_start) - 1

    @property
    def flexible(self) -> bool:
        return len(self.choice_machine) > self.operations

    @property
    def job_of(self) -> NDArray[np.int64]:
        """The job of each operation."""
        return np.repeat(np.arange(self.jobs, dtype=np.int64), np.diff(self.job_start))

    @property
    def shortest_ticks(self) -> NDArray[np.int64]:
        """The duration of each operation on its fastest machine."""
        return np.minimum.reduceat(self.choice_ticks, self.choice_start[:-1])

    @property
    def total_time(self) -> Time:
        """The sum of the shortest choices, in the file's unit."""
        return self.to_time(int(self.shortest_ticks.sum()))

    @property
    def is_classic(self) -> bool:
        """Whether its routes and durations are all that a search needs to know."""
        return self.objective == "makespan" and not self.rules.constraints

    @property
    def positions(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """For each operation, the position of its job in the file, and its own in the job."""
        jobs, rules = self.job_of, self.rules
        if rules.step_numbers:
            return np.array(rules.job_numbers)[jobs], np.array(rules.step_numbers)
        return jobs, np.arange(self.operations) - self.job_start[jobs]

    @property
    def scale(self) -> int:
        """The ticks in the file's unit."""
        return self.parts * 10**self.decimals

    def to_time(self, ticks: int) -> Time:
        """Ticks in the file's unit."""
        return ticks / self.scale if self.scale > 1 else ticks

    def to_ticks(self, time: Time) -> int:
        """The most ticks that do not exceed a time in the file's unit."""
        return count_in(time, self.scale)

    def __repr__(self) -> str:
        return f"<Shop {self.name!r}: {self.jobs} jobs, {self.machines} machines>"


def count_in(number: Time, scale: int) -> int:
    """Rounded down. A third, printed with all its digits, is still a little short of one."""
    exact = Decimal(str(number)) * scale
    return round(exact) if round(exact) / scale == number else int(exact)


def essence(shop: Shop) -> str:
    """The same for shops that differ only in their names."""
    return str((shop.routes(), shop.scale, shop.objective, shop.rules))
