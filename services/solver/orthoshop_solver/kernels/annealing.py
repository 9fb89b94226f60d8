"""Simulated annealing on a soft makespan, which tries a swap for every operation in one sweep.

Give each path through the graph the weight exp(length / softness). The logarithm of their total is
a makespan in which nearly critical paths count too. Heads and tails become sums of weights, and
what a swap of two neighbours does to the total follows, exactly, from those around the two. So a
sweep forward needs only the tails of the sweep before, and leaves the heads for the sweep back.
"""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.chance import below
from orthoshop_solver.kernels.graph import Solution
from orthoshop_solver.kernels.jit import Array, either, inlined, kernel, rounded, unsigned
from orthoshop_solver.kernels.routing import Routing

# A float holds the weight of a path of so many softnesses, with room for it to grow.
WIDEST_RANGE = 700
# A sweep takes about as long as so many iterations of tabu search, and counts as that many steps.
STEPS_PER_SWEEP = 3

_NOBODY = 1
_SWEEPS_PER_SORT = 3
_NOISE_OFFSETS = 1024
_STAGE = np.dtype([("steps", np.int64), ("warmth", float), ("source", float), ("total", float)])


class Climate(NamedTuple):
    """In ticks. A swap that adds `temperature` to the soft makespan has odds of 1 to e."""

    softness: float
    temperature: float


class Annealing(NamedTuple):
    """Arrays by node. Jobs lie one after another, with a node of no weight between them.

    `paths` is the weight of the paths up to a node's end, in the direction of the sweep that last
    came by, and `by_machine` of those up to its neighbour on the machine. `bits` is `paths` seen as
    integers. `order` is topological for the next sweep, which gives each node a `slot` in `passed`.
    """

    operation: Array
    machine: Array
    weight: Array
    paths: Array
    bits: Array
    by_machine: Array
    order: Array
    passed: Array
    slot: Array
    last: Array
    counts: Array
    noise: Array
    stage: Array


def new_annealing(shop: Routing, start: Solution, random: np.random.Generator) -> Annealing:
    operations = len(shop.job_of)
    node = (np.arange(operations) + shop.job_of + _NOBODY + 1).astype(np.uint32)
    operation = np.zeros(node[-1] + 2, np.uint32)
    operation[node] = np.arange(operations)
    weight, paths, by_machine = np.zeros((3, len(operation)))
    return Annealing(
        operation=operation,
        machine=shop.machine[start.choice[operation]],
        weight=weight,
        paths=paths,
        bits=paths.view(np.int64),
        by_machine=by_machine,
        order=node[start.order],
        passed=np.zeros(2 * operations + 2, np.uint32),
        slot=np.zeros(len(operation), np.uint32),
        last=np.zeros(shop.machines, np.uint32),
        counts=np.zeros(operations + 1, np.uint32),
        # A logistic threshold is Glauber's rule, which does better here than Metropolis's.
        noise=rounded(random.logistic(size=operations + _NOISE_OFFSETS)),
        stage=np.zeros(1, _STAGE),
    )


def begin_stage(annealing: Annealing, durations: Array, makespan: int, climate: Climate) -> None:
    """A stage has an even number of sweeps. The first, which has no total yet, swaps nothing."""
    softness, temperature = climate
    annealing.weight[:] = rounded(np.exp(durations / softness))[annealing.operation]
    # Paths start so light that the longest has a weight near 1.
    source = rounded(np.exp([-makespan / softness / 2]))[0]
    annealing.stage[0] = 0, temperature / softness, source, np.nan


def annealed_order(annealing: Annealing) -> Array:
    return annealing.operation[annealing.order]


@inlined
def _sweep(annealing: Annealing, step: int, heat: float, noise: Array) -> None:
    """Offer each node the place ahead of the last one on its machine."""
    paths, by_machine, weight = annealing.paths, annealing.by_machine, annealing.weight
    passed, slot, source = annealing.passed, annealing.slot, annealing.stage[0]["source"]
    slot[:] = 0
    annealing.last[:] = _NOBODY
    for place in range(len(annealing.order)):
        node = annealing.order[place]
        machine = annealing.machine[node]
        other = annealing.last[machine]
        # Each node has a spare slot behind its own, for one that it overtakes.
        own, spare = 2 * place + 2, 2 * place + 3
        slot[node] = own
        ready, rest = paths[unsigned(node - step)], paths[unsigned(node + step)]
        other_ready, other_rest = paths[unsigned(other - step)], paths[unsigned(other + step)]
        before, held, beyond = by_machine[other], paths[other], by_machine[node]

        ahead = source if other == _NOBODY else held
        behind = (ahead + ready) * weight[node]
        first = (before + ready) * weight[node]
        second = (first + other_ready) * weight[other]
        kept = ahead * other_rest + behind * (rest + beyond)
        swapped = first * rest + second * (other_rest + beyond)
        # Until the other's job goes on, nothing depends on it, and no cycle can form.
        free = (other != _NOBODY) & (slot[unsigned(other + step)] == 0)
        swaps = free & (swapped - kept < heat * noise[place])

        paths[node], by_machine[node] = either(swaps, first, behind), either(swaps, before, ahead)
        paths[other], by_machine[other] = either(swaps, second, held), either(swaps, first, before)
        annealing.last[machine] = either(swaps, other, node)
        passed[own], passed[spare] = node, either(swaps, other, _NOBODY)
        passed[slot[other]] = either(swaps, _NOBODY, other)
        slot[other] = either(swaps, spare, slot[other])


@inlined
def _close_gaps(passed: Array) -> None:
    count = 0
    for slot in range(2, len(passed)):
        node = passed[unsigned(count)] = passed[unsigned(slot)]
        count += node != _NOBODY


@inlined
def _sort_latest_first(annealing: Annealing, nodes: Array) -> None:
    """Neighbours on a machine can swap only if they stand close in the order.

    A float's bits grow with its logarithm, and so with time. They are the keys of a counting sort.
    """
    bits, counts = annealing.bits, annealing.counts
    latest, earliest, shift = 0, 2**63 - 1, 0
    for node in annealing.last:
        latest = max(latest, bits[node])
    for place in range(len(nodes)):
        earliest = min(earliest, bits[nodes[place]])
    while (latest - earliest) >> shift >= len(counts):
        shift += 1
    counts[:] = 0
    for place in range(len(nodes)):
        counts[unsigned((latest - bits[nodes[place]]) >> shift)] += 1
    placed = 0
    for key in range(len(counts)):
        placed = counts[key] = placed + counts[key]
    for place in range(len(nodes)):
        key = unsigned((latest - bits[nodes[place]]) >> shift)
        counts[key] -= 1
        annealing.order[counts[key]] = nodes[place]


@kernel
def anneal(annealing: Annealing, stream: Array, steps: int) -> None:
    stage, order = annealing.stage[0], annealing.order
    done = stage["steps"] // STEPS_PER_SWEEP
    stage["steps"] += steps
    for sweep in range(done, stage["steps"] // STEPS_PER_SWEEP):
        noise = annealing.noise[below(stream, _NOISE_OFFSETS) :]
        _sweep(annealing, -1 if sweep % 2 else 1, stage["warmth"] * stage["total"], noise)
        _close_gaps(annealing.passed)
        if sweep % _SWEEPS_PER_SORT == 0:
            _sort_latest_first(annealing, annealing.passed[: len(order)])
        else:
            for place in range(len(order)):
                order[unsigned(len(order) - 1 - place)] = annealing.passed[place]
        total = 0.0
        for node in annealing.last:
            total += annealing.paths[node]
        stage["total"] = total * stage["source"]
