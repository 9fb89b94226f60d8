"""What a search found, and what that cost."""

from dataclasses import dataclass
from typing import NamedTuple

from orthoshop_core.errors import InputError
from orthoshop_solver.shops.schedule import Schedule
from orthoshop_solver.shops.shop import Shop
from orthoshop_solver.shops.verifier import verify
from orthoshop_solver.shops.wording import describe, when


class Improvement(NamedTuple):
    """A point on the curve of the objective's best values, as `to_value` takes them."""

    evaluations: int
    cpu_seconds: float
    wall_seconds: float
    value: int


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
    # For how long other processes kept a search against the clock from its cores.
    delay_seconds: float | None = None

    @property
    def makespan(self) -> int:
        return self.schedule.makespan

    def check(self, shop: Shop) -> None:
        """Fixed starts that are each possible may still leave no plan at all."""
        for operation, start in shop.rules.fixed.items():
            if (found := int(self.schedule.start[operation])) > start:
                raise InputError(
                    f"{shop.name}: the search found no plan that keeps all fixed starts. In the "
                    f"nearest, {describe(shop, operation)} starts at {when(shop, found)}, and not "
                    f"at {when(shop, start)}. Free or move a start, or search for longer."
                )
        verify(shop, self.schedule)
