"""A population of plans. A child mixes two parents' times, and is then quenched by sweeps."""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.chance import below, uniform
from orthoshop_solver.kernels.jit import Array, copy, inlined, kernel
from orthoshop_solver.kernels.plant.energy import Aim, price_of
from orthoshop_solver.kernels.plant.floor import NO_MERIT, Floor, follow, is_better, load
from orthoshop_solver.kernels.plant.layout import Plant
from orthoshop_solver.kernels.plant.softening import MAKESPAN_LANE, Soft
from orthoshop_solver.kernels.plant.sweeps import sweep
from orthoshop_solver.shops.calendar import NEVER

# Members' times are kept in 32 bits, with so many to a typical duration.
GRAIN = 64

_MUTANTS, _FOREIGN_JOBS = 0.3, 0.3
_FURTHEST_SHIFT = 9


class Brood(NamedTuple):
    """A row a member, and a last one for the child. `times` are the middles of the operations."""

    order: Array
    choice: Array
    times: Array
    merit: Array
    keys: Array
    heats: Array
    sweeps: int
    grain: float


def new_brood(floor: Floor, members: int, heats: Array, sweeps: int, typical: float) -> Brood:
    """A quench has a stage of so many sweeps at each heat."""
    shape = members + 1, len(floor.order)
    order, choice = np.zeros((2, *shape), np.uint32)
    merit = np.full(members + 1, NO_MERIT)
    times, keys = np.zeros(shape, np.int32), np.zeros(shape[1], np.int64)
    return Brood(order, choice, times, merit, keys, heats, sweeps, GRAIN / typical)


@inlined
def _conceive(plant: Plant, floor: Floor, brood: Brood, stream: Array) -> None:
    """Some jobs take their times and machines from another member, or one job is shifted."""
    members, jobs = len(brood.merit) - 1, len(floor.completion)
    mother, father = below(stream, members), below(stream, members)
    while brood.merit[mother].overrun == NEVER:
        mother = below(stream, members)
    is_mutant = uniform(stream) < _MUTANTS or brood.merit[father].overrun == NEVER
    shifted = below(stream, jobs) if is_mutant else -1
    shift = (GRAIN + below(stream, GRAIN * (_FURTHEST_SHIFT - 1))) * (2 * below(stream, 2) - 1)
    parent = mother
    for operation in range(len(floor.order)):
        job = plant.steps[operation].job
        if not is_mutant and (operation == 0 or job != plant.steps[operation - 1].job):
            parent = father if uniform(stream) < _FOREIGN_JOBS else mother
        floor.choice[operation] = brood.choice[parent, operation]
        brood.keys[operation] = brood.times[parent, operation] + shift * (job == shifted)
    copy(brood.order[mother], floor.order)
    follow(plant, brood.keys, floor.order)


@inlined
def _quench(plant: Plant, floor: Floor, soft: Soft, brood: Brood, aim: Aim, stream: Array) -> None:
    """The child is the best plan at the end of any stage."""
    child = len(brood.merit) - 1
    for stage in range(len(brood.heats)):
        # The sweeps know only tardiness. A job that is lost anyway weighs little in them.
        if aim.fading and not stage:
            load(plant, floor)
        for job in range(len(floor.completion)):
            if soft.lane_of[job] != MAKESPAN_LANE:
                late = max(floor.completion[job] - plant.jobs[job].due, 1)
                soft.prices[soft.lane_of[job]] = price_of(aim, plant.jobs[job], late)
        sweep(plant, floor, soft, stream, stage, brood.heats[stage], aim.busy, brood.sweeps)
        load(plant, floor)
        if not stage or is_better(floor.merit[0], brood.merit[child]):
            brood.merit[child] = floor.merit[0]
            copy(floor.order, brood.order[child])
            copy(floor.choice, brood.choice[child])
            for operation in range(len(floor.order)):
                node = floor.nodes[operation]
                middle = (node.end - node.duration / 2) * brood.grain
                brood.times[child, operation] = max(min(middle, 2**29), -(2**29))


@inlined
def _is_near(one: Array, other: Array, reach: float) -> bool:
    distance = 0
    for first in range(0, len(one), GRAIN):
        for operation in range(first, min(first + GRAIN, len(one))):
            distance += abs(one[np.uint64(operation)] - other[np.uint64(operation)])
        if distance > reach:
            return False
    return True


@inlined
def _admit(brood: Brood, apart: float) -> None:
    """The child must beat all members near it. It replaces the worst of those, or of all."""
    merit, child = brood.merit, len(brood.merit) - 1
    worst, nearby = 0, -1
    for member in range(child):
        if is_better(merit[worst], merit[member]):
            worst = member
    if is_better(merit[worst], merit[child]):
        return
    reach = apart * GRAIN * brood.times.shape[1]
    for member in range(child):
        if merit[member].overrun < NEVER and _is_near(
            brood.times[member], brood.times[child], reach
        ):
            if is_better(merit[member], merit[child]):
                return
            if nearby < 0 or is_better(merit[nearby], merit[member]):
                nearby = member
    place = worst if nearby < 0 else nearby
    merit[place] = merit[child]
    copy(brood.order[child], brood.order[place])
    copy(brood.choice[child], brood.choice[place])
    copy(brood.times[child], brood.times[place])


@kernel
def breed(
    plant: Plant,
    floor: Floor,
    soft: Soft,
    brood: Brood,
    aim: Aim,
    stream: Array,
    apart: float,
    children: int,
) -> None:
    """With no `children`, the floor's own plan joins. Members stay so many typical durations
    `apart`, on average over the operations."""
    for _ in range(max(children, 1)):
        if children:
            _conceive(plant, floor, brood, stream)
        _quench(plant, floor, soft, brood, aim, stream)
        _admit(brood, apart)
