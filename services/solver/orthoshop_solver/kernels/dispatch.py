"""A first solution: whenever a machine is free, it takes its most urgent waiting job."""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.graph import Solution
from orthoshop_solver.kernels.jit import Array, inlined, kernel
from orthoshop_solver.kernels.routing import Routing

_EMPTY = -1


class Floor(NamedTuple):
    """The state of a simulated shop.

    A job either waits for a machine or runs, so it is a node of one skew heap at a time: of that
    machine's `queue`, by urgency, or of the running jobs, by the time at which they end.
    """

    operation: Array
    key: Array
    left: Array
    right: Array
    queue: Array
    busy: Array
    booked_until: Array


def new_floor(shop: Routing) -> Floor:
    jobs = len(shop.job_start) - 1
    return Floor(
        operation=shop.job_start[:-1].astype(np.int64),
        key=np.zeros(jobs),
        left=np.full(jobs, _EMPTY),
        right=np.full(jobs, _EMPTY),
        queue=np.full(shop.machines, _EMPTY),
        busy=np.zeros(shop.machines, np.bool_),
        booked_until=np.zeros(shop.machines),
    )


@inlined
def _merge(floor: Floor, one: int, other: int) -> int:
    root = parent = _EMPTY
    while one != _EMPTY or other != _EMPTY:
        if one == _EMPTY or (other != _EMPTY and floor.key[other] < floor.key[one]):
            one, other = other, one
        if parent == _EMPTY:
            root = one
        else:
            floor.left[parent] = one
        if other == _EMPTY:
            break
        parent, one = one, floor.right[one]
        floor.right[parent] = floor.left[parent]
    return root


@inlined
def _push(floor: Floor, heap: int, job: int, key: float) -> int:
    floor.key[job], floor.left[job], floor.right[job] = key, _EMPTY, _EMPTY
    return _merge(floor, heap, job)


@inlined
def _enqueue(
    shop: Routing, floor: Floor, job: int, now: float, urgency: Array, solution: Solution
) -> int:
    """Queue a job at the machine that promises to finish its operation first."""
    operation = floor.operation[job]
    chosen, earliest = 0, np.inf
    for choice in range(shop.choice_start[operation], shop.choice_start[operation + 1]):
        end = max(now, floor.booked_until[shop.machine[choice]]) + shop.duration[choice]
        if end < earliest:
            chosen, earliest = choice, end
    solution.choice[operation] = chosen
    machine = shop.machine[chosen]
    floor.booked_until[machine] = earliest
    floor.queue[machine] = _push(floor, floor.queue[machine], job, -urgency[operation])
    return machine


@inlined
def _start_next(
    shop: Routing, floor: Floor, machine: int, now: float, running: int, solution: Solution
) -> int:
    job = floor.queue[machine]
    if floor.busy[machine] or job == _EMPTY:
        return running
    floor.busy[machine] = True
    floor.queue[machine] = _merge(floor, floor.left[job], floor.right[job])
    return _push(floor, running, job, now + shop.duration[solution.choice[floor.operation[job]]])


@kernel
def dispatch(shop: Routing, floor: Floor, urgency: Array, solution: Solution) -> None:
    running = _EMPTY
    for job in range(len(floor.operation)):
        _enqueue(shop, floor, job, 0.0, urgency, solution)
    for machine in range(shop.machines):
        running = _start_next(shop, floor, machine, 0.0, running, solution)
    for place in range(len(solution.order)):
        job, now = running, floor.key[running]
        running = _merge(floor, floor.left[job], floor.right[job])
        operation = solution.order[place] = floor.operation[job]
        freed = shop.machine[solution.choice[operation]]
        floor.busy[freed] = False
        if operation + 1 < shop.job_start[job + 1]:
            floor.operation[job] += 1
            wanted = _enqueue(shop, floor, job, now, urgency, solution)
            running = _start_next(shop, floor, wanted, now, running, solution)
        running = _start_next(shop, floor, freed, now, running, solution)
