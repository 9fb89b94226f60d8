"""How an annealing cools, on scales that the shop itself sets."""

import math

import numpy as np

from orthoshop_solver.kernels.annealing import WIDEST_RANGE, Climate
from orthoshop_solver.kernels.jit import Array

# At the start and at the end, in typical durations.
_SOFTNESS = 1.2, 0.17
_TEMPERATURE = 0.175, 0.047
# In this last share of the time the temperature drops to nothing, and the softness to a third.
_QUENCH = 0.1


def climate_at(progress: float, durations: Array, makespan: int) -> Climate:
    """Both fall geometrically, as `progress` goes from 0 to 1."""
    work = max(int(durations.sum()), 1)
    # Long operations need the most room to swap, so durations are weighted by themselves.
    typical = max(float(np.square(durations, dtype=float).sum()) / work, 1)
    softness, temperature = (
        typical * first * (last / first) ** progress for first, last in (_SOFTNESS, _TEMPERATURE)
    )
    left = min((1 - progress) / _QUENCH, 1)
    return Climate(
        softness=max(softness * (1 + 2 * left) / 3, makespan / WIDEST_RANGE),
        # The more machines work at once, the more their random swaps stretch the schedule.
        temperature=temperature * left * math.sqrt(makespan / work),
    )
