"""What a search found, and what that cost."""

from dataclasses import dataclass
from typing import NamedTuple

from orthoshop_solver.shops.schedule import Schedule


class Improvement(NamedTuple):
    """A point on the curve of best makespans (in ticks)."""

    evaluations: int
    cpu_seconds: float
    wall_seconds: float
    makespan: int


@dataclass(frozen=True)
class Outcome:
    """The end of one search. Makespans are in ticks; `reached` is None without a target."""

    schedule: Schedule
    lower_bound: int
    reached: bool | None
    evaluations: int
    generations: int
    cpu_seconds: float
    wall_seconds: float
    curve: tuple[Improvement, ...]

    @property
    def makespan(self) -> int:
        return self.schedule.makespan
