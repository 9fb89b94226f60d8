"""One run of one algorithm on one shop, as a job for an engine."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from orthoshop_core.errors import InputError
from orthoshop_solver.search.islands.archipelago import Archipelago
from orthoshop_solver.search.islands.island import Island
from orthoshop_solver.search.islands.migration import Migration, goal_of
from orthoshop_solver.search.islands.plan import Plan, plan_of, suited_to_budget
from orthoshop_solver.search.parameters import GaParameters, Parameters
from orthoshop_solver.search.stop import Stop
from orthoshop_solver.shops.bound import lower_bound
from orthoshop_solver.shops.shop import Shop

MAX_MEMORY = 4 * 2**30

_OPERATIONS_PER_SECOND = 5e8


@dataclass
class Search:
    shop: Shop
    parameters: Parameters
    stop: Stop
    seed: int
    plan: Plan = field(init=False)
    lower_bound: int = field(init=False)

    def __post_init__(self) -> None:
        if self.seed < 0:
            raise InputError(f"the seed must be 0 or more, not {self.seed}.")
        self.plan = plan_of(self.shop, self.parameters, self.stop)
        if self.plan.memory > MAX_MEMORY:
            raise InputError(
                f"these islands would take {self.plan.memory / 2**30:,.1f} GB for "
                f"{self.shop.name}, and the limit is {MAX_MEMORY // 2**30} GB. "
                "Use fewer islands or members."
            )
        self.lower_bound = lower_bound(self.shop)

    @property
    def width(self) -> int:
        return self.plan.islands

    @property
    def needs_whole_cores(self) -> bool:
        return self.stop.seconds is not None

    @property
    def memory(self) -> int:
        return self.plan.memory

    @property
    def round_seconds(self) -> float:
        plan = self.plan
        evaluations = plan.islands * (plan.epoch_steps or 1) * plan.step_evaluations
        return evaluations * self.shop.operations / _OPERATIONS_PER_SECOND

    def leader(self, spans: Sequence[range]) -> Migration:
        target = self._target_ticks()
        return Migration(self.plan, spans, self.lower_bound, target, self.stop.seconds)

    def part(self, span: range) -> Archipelago:
        return Archipelago(dict(zip(span, self.islands(span), strict=True)), self.plan)

    def islands(self, span: range) -> list[Island]:
        # Only the processes that hold islands need numba, and only for their own algorithm.
        shop, seed, goal = self.shop, self.seed, goal_of(self.lower_bound, self._target_ticks())
        if isinstance(self.parameters, GaParameters):
            from orthoshop_solver.search.islands.genetic import GeneticIsland, Nursery

            nursery = Nursery(shop, self.parameters)
            return [GeneticIsland(nursery, seed, index, goal) for index in span]
        from orthoshop_solver.search.islands.memetic import MemeticIsland

        parameters = suited_to_budget(shop, self.parameters, self.stop)
        return [MemeticIsland(shop, parameters, self.plan, seed, index, goal) for index in span]

    def _target_ticks(self) -> int | None:
        return None if self.stop.target is None else self.shop.to_ticks(self.stop.target)
