"""How an island spends its budget on a plant, on scales that the shop itself sets."""

import math
from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.plant.energy import Aim
from orthoshop_solver.kernels.plant.lanes import WIDTH
from orthoshop_solver.kernels.plant.layout import Plant
from orthoshop_solver.kernels.plant.softening import lane_count
from orthoshop_solver.search.parameters import MemeticParameters
from orthoshop_solver.shops.shop import Shop

_MOST_MEMBERS = 400
# Breeding pays where the budget has so many sweeps for each operation.
_FEWEST_SWEEPS = 300


class Cooling(NamedTuple):
    """The temperature falls geometrically from `hot` to `cold`."""

    aim: Aim
    hot: float
    cold: float


class Breeding(NamedTuple):
    """A child is quenched in stages, each of so many `sweeps`, and takes so many `steps`."""

    members: int
    softness: list[float]
    heats: list[float]
    sweeps: int
    steps: int


class Tactics:
    """`typical` is a duration with its changeover, and `weight` the mean of the jobs'."""

    def __init__(self, shop: Shop, plant: Plant, keeps_earlier: bool) -> None:
        self._shop, self._plant, self._keeps_earlier = shop, plant, keeps_earlier
        changing = np.count_nonzero(plant.choices["row"]) / len(plant.choices)
        changeover = changing * plant.changeovers.mean()
        self.typical = max(float(shop.shortest_ticks.mean() + changeover), 1)
        self.weight = float(plant.jobs["weight"][:-1].mean()) or 1.0

    def for_objective(self) -> Cooling:
        if self._shop.objective == "makespan":
            return self.for_ties()
        typical, weight = self.typical, self.weight
        aim = Aim(reach=typical, nudge=0.002 * weight, busy=0.05 * weight, faint=0.02 * weight)
        if self._shop.objective == "late_jobs":
            aim = aim._replace(at_once=2 * typical, fading=3 * typical, reach=3 * typical)
        else:
            aim = aim._replace(per_tick=1.0)
        return self._cooling(aim, 0.8 * typical * weight, 0.07 * typical * weight)

    def for_ties(self) -> Cooling:
        """For the makespan, among plans that are no worse in any other objective."""
        shop, typical = self._shop, self.typical
        aim = Aim(reach=typical, guiding=0.0, makespan=1.0, softness=0.2 * typical, faint=0.03)
        aim = aim._replace(nudge=0.1 / shop.jobs, busy=0.2 / shop.machines)
        if shop.objective == "late_jobs":
            aim = aim._replace(at_once=1000 * typical)
        elif shop.objective != "makespan":
            aim = aim._replace(per_tick=1000 * typical)
        return self._cooling(aim, 0.08 * typical, 0.008 * typical)

    def _cooling(self, aim: Aim, hot: float, cold: float) -> Cooling:
        """An earlier plan is warmed less, and each change to it has a price."""
        if not self._keeps_earlier:
            return Cooling(aim, hot, cold)
        return Cooling(aim._replace(stay=1.5 * cold, nudge=0.0, busy=0.0), hot / 2, cold / 4)

    def breeding(self, parameters: MemeticParameters, steps: float) -> Breeding | None:
        """None if the shop is too large for the budget."""
        shop, typical = self._shop, self.typical
        choices = len(shop.choice_ticks) / shop.operations - 1
        work = (math.ceil(lane_count(shop) / WIDTH) + 6) * (1 + min(choices, 1))
        sweep_steps = (shop.operations * work + len(self._plant.changeovers) / 100) / 300
        if steps / sweep_steps < _FEWEST_SWEEPS * shop.operations:
            return None
        if shop.objective == "makespan":
            stages, sweeps, heat = 10, 30 + 100 * min(choices, 1), 0.04 * typical
        else:
            stages, sweeps, heat = 4, 2 + 8 * min(choices, 1), 0.35 * typical * self.weight
        sweeps = max(round(parameters.patience / stages or sweeps), 1)
        child_steps = math.ceil(stages * (sweeps + 1) * sweep_steps)
        members = min(round(0.7 * math.sqrt(steps / child_steps)), _MOST_MEMBERS)
        shares = [stage / (stages - 1) for stage in range(stages)]
        return Breeding(
            members=max(parameters.population or members, 2),
            softness=[0.5 * typical * 0.09**share for share in shares],
            heats=[heat * (1 - share) for share in shares],
            sweeps=sweeps,
            steps=child_steps,
        )
