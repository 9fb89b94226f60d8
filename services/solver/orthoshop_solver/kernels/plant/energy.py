"""What the annealing lowers: the objective, made smooth enough to follow."""

import math
from typing import NamedTuple

from orthoshop_solver.kernels.jit import Array, inlined

# exp() of more would overflow in a sum.
_STEEPEST = 50


class Aim(NamedTuple):
    """The factors of the energy's terms. Times are in ticks.

    Attributes:
        per_tick, at_once: For a late job's weight.
        fading: The same, for a lateness that counts less and less beyond the `reach`.
        guiding: 1 if the terms above choose the moves, and 0 if they only forbid some.
        makespan: For a makespan in which jobs count that end within the `softness` of it.
        nudge: For each completion, which keeps plateaus from being flat.
        busy: For the machines' work and changeovers.
        stay: For an operation that leaves its machine in an earlier plan, or its time.
        faint: The least price at which an operation counts as critical.
    """

    per_tick: float = 0.0
    at_once: float = 0.0
    fading: float = 0.0
    reach: float = 1.0
    guiding: float = 1.0
    makespan: float = 0.0
    softness: float = 1.0
    nudge: float = 0.0
    busy: float = 0.0
    stay: float = 0.0
    faint: float = 0.0


@inlined
def cost_of(aim: Aim, job: Array, completion: int) -> float:
    late = completion - job["due"]
    if late <= 0:
        return 0.0
    return job["weight"] * (
        aim.per_tick * late + aim.at_once + aim.fading * late / (late + aim.reach)
    )


@inlined
def price_of(aim: Aim, job: Array, late: int) -> float:
    """What one more tick costs a job that is so late."""
    if late <= 0:
        return 0.0
    far = late + aim.reach
    steps = (aim.at_once + aim.fading * aim.reach / far) / far
    return aim.guiding * job["weight"] * (aim.per_tick + steps)


@inlined
def unrest_of(aim: Aim, shift: int) -> float:
    """Half of it is due for any shift at all."""
    return aim.stay * (1 + min(abs(shift) / aim.reach, 1)) / 2 if shift else 0.0


@inlined
def share_of(aim: Aim, completion: int, makespan: int) -> float:
    """A job's term in the soft makespan."""
    return math.exp(min((completion - makespan) / aim.softness, _STEEPEST)) if aim.makespan else 0.0
