"""One run of one algorithm on one shop, as a job for an engine."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from orthoshop_core.errors import InputError
from orthoshop_solver.search.islands.archipelago import Archipelago
from orthoshop_solver.search.islands.island import Island
from orthoshop_solver.search.islands.migration import Goals, Migration
from orthoshop_solver.search.islands.plan import (
    PLANT_STEPS_PER_SECOND,
    UNLIMITED,
    Plan,
    plan_of,
    suited_to_budget,
)
from orthoshop_solver.search.islands.score import score_of, worst_score_of
from orthoshop_solver.search.parameters import GaParameters, Parameters
from orthoshop_solver.search.stop import Stop
from orthoshop_solver.shops.bound import lower_bound, value_bound
from orthoshop_solver.shops.objectives import to_count
from orthoshop_solver.shops.schedule import Earlier
from orthoshop_solver.shops.shop import Shop

MAX_MEMORY = 4 * 2**30
# What is compiled for `memetic` on a shop that is not classic.
PLANT_KERNELS = "plant"

_OPERATIONS_PER_SECOND = 5e8


@dataclass
class Search:
    """With an `earlier` plan it starts from that, and changes little."""

    shop: Shop
    parameters: Parameters
    stop: Stop
    seed: int
    earlier: Earlier | None = None
    plan: Plan = field(init=False)
    lower_bound: int = field(init=False)
    value_bound: int = field(init=False)

    def __post_init__(self) -> None:
        if self.seed < 0:
            raise InputError(f"the seed must be 0 or more, not {self.seed}.")
        if isinstance(self.parameters, GaParameters):
            if self.earlier:
                raise InputError('algorithm "ga" cannot start from a plan. Use "memetic".')
            check_classic(self.shop, 'algorithm "ga"')
        self.plan = plan_of(self.shop, self.parameters, self.stop, self._is_plant)
        if self.plan.memory > MAX_MEMORY:
            raise InputError(
                f"these islands would take {self.plan.memory / 2**30:,.1f} GB for "
                f"{self.shop.name}, and the limit is {MAX_MEMORY // 2**30} GB. "
                "Use fewer islands or members."
            )
        self.lower_bound, self.value_bound = lower_bound(self.shop), value_bound(self.shop)

    @property
    def kernels(self) -> str:
        """What an engine must have compiled."""
        if isinstance(self.parameters, GaParameters):
            return "ga"
        return PLANT_KERNELS if self._is_plant else "memetic"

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
        if self._is_plant:
            return evaluations / PLANT_STEPS_PER_SECOND
        return evaluations * self.shop.operations / _OPERATIONS_PER_SECOND

    def leader(self, spans: Sequence[range]) -> Migration:
        return Migration(self.plan, spans, self._goals, self.stop.seconds, get_ready=self._is_plant)

    def part(self, span: range) -> Archipelago:
        return Archipelago(dict(zip(span, self.islands(span), strict=True)), self.plan)

    def islands(self, span: range) -> list[Island]:
        # Only the processes that hold islands need numba, and only for their own algorithm.
        shop, seed, goal, plan = self.shop, self.seed, self._goals.enough, self.plan
        if isinstance(self.parameters, GaParameters):
            from orthoshop_solver.search.islands.genetic import GeneticIsland, Nursery

            nursery = Nursery(shop, self.parameters)
            return [GeneticIsland(nursery, seed, index, goal) for index in span]
        if self._is_plant:
            from orthoshop_solver.search.islands.plant import PlantIsland, load_kernels

            load_kernels()  # here, so that a server need not compile them until it meets a plant
            timed = PLANT_STEPS_PER_SECOND * (self.stop.seconds or 0)
            steps = plan.last_step if plan.epoch_steps else timed
            given = shop, self.parameters, plan, steps, self.earlier, seed
            return [PlantIsland(*given, index, goal) for index in span]
        from orthoshop_solver.search.islands.memetic import MemeticIsland

        parameters = suited_to_budget(shop, self.parameters, self.stop)
        return [MemeticIsland(shop, parameters, plan, seed, index, goal) for index in span]

    @property
    def _is_plant(self) -> bool:
        return bool(self.earlier) or not self.shop.is_classic

    @property
    def _goals(self) -> Goals:
        shop, target = self.shop, self.stop.target
        wanted = None if target is None else to_count(shop, target)
        if shop.objective == "makespan" and not self.earlier:
            return Goals(
                shop.objective, score_of(self.lower_bound), wanted and min(wanted, UNLIMITED - 1)
            )
        bound = score_of(self.lower_bound, max(self.value_bound, 0))
        wanted = None if wanted is None else worst_score_of(wanted)
        return Goals(shop.objective, bound, wanted)


def check_classic(shop: Shop, solver: str) -> None:
    """For a solver that knows only routes, durations and the makespan."""
    if not shop.is_classic:
        aim = [] if shop.objective == "makespan" else [f"the objective {shop.objective}"]
        lacks = [*shop.rules.constraints, *aim]
        raise InputError(
            f'{solver} cannot honour what {shop.name} has: {", ".join(lacks)}. Use "memetic".'
        )


def idle_settings(shop: Shop, names: Iterable[str]) -> list[str]:
    """A warning for each setting that has no effect on a shop."""
    return [
        f"{name} has no effect on {shop.name}, which is not searched by tabu search."
        for name in names
        if name in ("tenure", "tenure_spread") and not shop.is_classic
    ]
