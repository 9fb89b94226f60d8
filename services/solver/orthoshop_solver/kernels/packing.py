"""Packing a shop into the least time that its jobs and machines allow.

Start times that suit the jobs alone are easy to find, and so are those that suit the machines
alone. Douglas–Rachford iteration looks for ones that suit both: the "divide and concur" of Gravel
and Elser (2008). It moves every operation in each round, where tabu search moves one.
"""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.graph import Solution
from orthoshop_solver.kernels.jit import Array, inlined, kernel, unsigned
from orthoshop_solver.kernels.routing import Routing


class Chains(NamedTuple):
    """The operations of each job, or of each machine, in order, and start times that suit them."""

    first: Array
    operations: Array
    start: Array


class Packing(NamedTuple):
    horizon: float
    choice: Array
    duration: Array
    guess: Array
    mirrored: Array
    jobs: Chains
    machines: Chains
    pool_sum: Array
    pool_size: Array


def new_packing(shop: Routing, solution: Solution) -> Packing:
    """On a solution's machines. At first each job is stretched evenly over the horizon."""
    duration, machine = shop.duration[solution.choice].astype(float), shop.machine[solution.choice]
    lengths = np.bincount(shop.job_of, duration)
    horizon = max(lengths.max(), np.bincount(machine, duration).max())
    head = np.cumsum(duration) - duration
    head -= head[shop.job_start[shop.job_of]]
    guess = head * horizon / np.maximum(lengths, 1)[shop.job_of]

    def chains(owner: Array) -> Chains:
        first = np.cumsum([0, *np.bincount(owner)])
        return Chains(first, np.argsort(owner, kind="stable").astype(np.uint32), guess.copy())

    mirrored, pool_sum, pool_size = np.zeros((3, len(guess)))
    jobs, machines = chains(shop.job_of), chains(machine)
    return Packing(
        horizon, solution.choice, duration, guess, mirrored, jobs, machines, pool_sum, pool_size
    )


def packed_solution(shop: Routing, packing: Packing) -> Solution:
    """The operations by their midpoints, and in their jobs' order even where those are equal."""
    by_time = np.argsort(packing.jobs.start + packing.duration / 2, kind="stable")
    order = np.empty_like(shop.job_of)
    order[np.argsort(shop.job_of[by_time], kind="stable")] = np.arange(len(order))
    return Solution(order, packing.choice)


@inlined
def _project(packing: Packing, chain: Array, wanted: Array, start: Array) -> None:
    """The nearest start times at which a chain runs in order and within the horizon.

    The idle time before each operation may never fall, so this is isotonic regression, by pooling
    adjacent violators.
    """
    sums, sizes = packing.pool_sum, packing.pool_size
    pools, busy = 0, 0.0
    for each in chain:
        total, size = wanted[each] - busy, 1.0
        busy += packing.duration[each]
        while pools and sums[unsigned(pools - 1)] * size >= total * sizes[unsigned(pools - 1)]:
            pools -= 1
            total, size = total + sums[unsigned(pools)], size + sizes[unsigned(pools)]
        sums[unsigned(pools)], sizes[unsigned(pools)] = total, size
        pools += 1
    slack, busy, done = packing.horizon - busy, 0.0, 0
    for pool in range(pools):
        idle = min(max(sums[pool] / sizes[pool], 0.0), slack)
        for _ in range(int(sizes[pool])):
            each = chain[unsigned(done)]
            start[each] = idle + busy
            busy += packing.duration[each]
            done += 1


@inlined
def _sort_by_midpoint(chain: Array, start: Array, duration: Array) -> None:
    """Shell's sort: quick on the last round's order, and never quadratic."""
    gap = 1
    while 9 * gap < len(chain):
        gap = 3 * gap + 1
    while gap:
        for place in range(gap, len(chain)):
            each = chain[unsigned(place)]
            midpoint = start[each] + duration[each] / 2
            while place >= gap:
                before = chain[unsigned(place - gap)]
                if start[before] + duration[before] / 2 <= midpoint:
                    break
                chain[unsigned(place)] = before
                place -= gap
            chain[unsigned(place)] = each
        gap //= 3


@kernel
def pack(packing: Packing, rounds: int) -> None:
    guess, mirrored = packing.guess, packing.mirrored
    jobs, machines = packing.jobs, packing.machines
    for _ in range(rounds):
        for job in range(len(jobs.first) - 1):
            chain = jobs.operations[jobs.first[job] : jobs.first[job + 1]]
            _project(packing, chain, guess, jobs.start)
        for each in range(len(guess)):
            mirrored[each] = 2 * jobs.start[each] - guess[each]
        for machine in range(len(machines.first) - 1):
            chain = machines.operations[machines.first[machine] : machines.first[machine + 1]]
            _sort_by_midpoint(chain, mirrored, packing.duration)
            _project(packing, chain, mirrored, machines.start)
        for each in range(len(guess)):
            guess[each] += machines.start[each] - jobs.start[each]
