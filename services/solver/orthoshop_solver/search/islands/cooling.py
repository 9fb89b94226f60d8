"""How an annealing cools, on scales that the shop itself sets."""

import math
from collections.abc import Iterator

import numpy as np

from orthoshop_solver.kernels.annealing import Climate, anneal, new_annealing, set_softness
from orthoshop_solver.kernels.graph import Solution
from orthoshop_solver.kernels.jit import Array
from orthoshop_solver.kernels.routing import Routing
from orthoshop_solver.kernels.window import LONGEST

# A sweep takes about as long as so many iterations of tabu search, and counts as that many steps.
_STEPS_PER_SWEEP = 3

# At the start and at the end, in typical durations.
_SOFTNESS = 1.2, 0.14
_TEMPERATURE = 0.22, 0.047
# In this last share of the time the temperature drops to nothing, and the softness to a third.
_QUENCH = 0.12
# Some shops are won by the least work and others by its balance, so each member draws its own toll.
# At 1, a tick of work costs what it would if it were spread over all busy machines.
_TOLLS = 0.7, 1, 1.5, 2, 3, 4.5, 7, 10


class Cooler:
    def __init__(self, shop: Routing, random: np.random.Generator, stream: Array) -> None:
        self._shop, self._random, self._stream = shop, random, stream
        self._annealing = new_annealing(shop, random)
        self._toll = 0.0

    def draw_toll(self) -> None:
        self._toll = float(self._random.choice(_TOLLS))

    def stage(
        self, solution: Solution, makespan: int, progress: float, sweeps: int
    ) -> Iterator[int]:
        """Anneal a solution in place, window by window, and yield the steps that each took."""
        shop, operations = self._shop, len(solution.order)
        climate = _climate_at(progress, shop.duration[solution.choice], makespan, self._toll)
        set_softness(shop, self._annealing, climate.softness)
        first, sweeps = 0, sweeps + sweeps % 2
        while first < operations:
            size = anneal(shop, self._annealing, solution, first, climate, sweeps, self._stream)
            first += size
            yield math.ceil(_STEPS_PER_SWEEP * sweeps * size / operations)


def is_quenching(progress: float) -> bool:
    return progress > 1 - _QUENCH


def _climate_at(progress: float, durations: Array, makespan: int, toll: float) -> Climate:
    """Softness and temperature fall geometrically, as `progress` goes from 0 to 1."""
    work = max(int(durations.sum()), 1)
    # Long operations need the most room to swap, so durations are weighted by themselves.
    typical = max(float(np.square(durations, dtype=float).sum()) / work, 1)
    softness, temperature = (
        typical * first * (last / first) ** progress for first, last in (_SOFTNESS, _TEMPERATURE)
    )
    left = min((1 - progress) / _QUENCH, 1)
    return Climate(
        softness=max(softness * (1 + 2 * left) / 3, int(durations.max()) / LONGEST),
        # The more machines work at once, the more their random swaps stretch the schedule.
        temperature=temperature * left * math.sqrt(makespan / work),
        toll=toll * makespan / work,
    )
