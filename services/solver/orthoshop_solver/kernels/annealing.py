"""Simulated annealing on a soft makespan: sweeps over a window, there and back."""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.graph import Solution
from orthoshop_solver.kernels.jit import Array, bits_of, inlined, kernel, rounded, unsigned
from orthoshop_solver.kernels.routing import Routing
from orthoshop_solver.kernels.sweep import Front, Sweep, all_paths, new_front, pass_all
from orthoshop_solver.kernels.window import (
    BACKWARD,
    FORWARD,
    LONGEST,
    NOBODY,
    close_window,
    frame_window,
    open_window,
)

# It must be odd. Sorting after only one direction would push operations the other way.
_SWEEPS_PER_SORT = 3
_FIRST_SLOT = 2


class Climate(NamedTuple):
    """In ticks. A move that adds `temperature` to the soft makespan has odds of about 1 to e.

    Each tick of work that a change of machine adds counts as `toll` ticks of makespan.
    """

    softness: float
    temperature: float
    toll: float


class Annealing(NamedTuple):
    """`order` has the window's nodes as the next sweep will pass them."""

    front: Front
    order: Array
    keys: Array
    counts: Array


def new_annealing(shop: Routing, random: np.random.Generator) -> Annealing:
    return Annealing(new_front(shop, random), *np.zeros((3, len(shop.job_of)), np.uint32))


def set_softness(shop: Routing, annealing: Annealing, softness: float) -> None:
    lengths = np.minimum(shop.duration / softness, LONGEST)
    annealing.front.window.weight[:] = rounded(np.exp(lengths))


@inlined
def _close_gaps(passed: Array) -> None:
    count = 0
    for slot in range(len(passed)):
        node = passed[unsigned(count)] = passed[slot]
        count += node != NOBODY


@inlined
def _sort_latest_first(annealing: Annealing, passed: Array, earliest: float) -> None:
    """Neighbours on a machine can swap only if they stand close in the order.

    A float's bits grow with its logarithm, and so with time. They are the keys of a counting sort.
    """
    nodes, keys = annealing.front.window.nodes, annealing.keys
    counts, latest, shift = annealing.counts[: len(passed)], 0, 0
    for node in annealing.front.last:
        latest = max(latest, bits_of(nodes[node].paths))
    while (latest - bits_of(earliest)) >> shift >= len(counts):
        shift += 1
    counts[:] = 0
    for place in range(len(passed)):
        key = (latest - bits_of(nodes[passed[place]].paths)) >> shift
        keys[place] = min(key, len(counts) - 1)
        counts[keys[place]] += 1
    placed = 0
    for key in range(len(counts)):
        placed = counts[key] = placed + counts[key]
    for place in range(len(passed)):
        counts[keys[place]] -= 1
        annealing.order[counts[keys[place]]] = passed[place]


@inlined
def _turn_round(annealing: Annealing, size: int, sorts: bool, earliest: float) -> None:
    passed = annealing.front.passed
    _close_gaps(passed[: 2 * size])
    if sorts:
        _sort_latest_first(annealing, passed[:size], earliest)
    else:
        for place in range(size):
            annealing.order[place] = passed[unsigned(size - 1 - place)]


@kernel
def anneal(
    shop: Routing,
    annealing: Annealing,
    solution: Solution,
    first: int,
    climate: Climate,
    sweeps: int,
    stream: Array,
) -> int:
    """Anneal the window that begins at a place of the order, and return its size.

    `sweeps` is even. The first of them, which has no tails to go by, moves nothing.
    """
    front, window = annealing.front, annealing.front.window
    size, source = frame_window(shop, window, solution, first, stream)
    order = annealing.order[:size]
    open_window(shop, window, solution, first, order)
    per_tick = 0.0
    for done in range(sweeps):
        step, base = BACKWARD if done % 2 else FORWARD, _FIRST_SLOT + done * (2 * size + 1)
        rest = base, done > 0, climate.temperature * per_tick, climate.toll * per_tick
        # Constant arguments let the compiler drop the tests from the inner loop.
        if shop.flexible:
            pass_all(shop, front, Sweep(step, *rest), order, stream, True)
        elif step == FORWARD:
            pass_all(shop, front, Sweep(FORWARD, *rest), order, stream, False)
        else:
            pass_all(shop, front, Sweep(BACKWARD, *rest), order, stream, False)
        per_tick = all_paths(front, step) / climate.softness
        _turn_round(annealing, size, (sweeps - 1 - done) % _SWEEPS_PER_SORT == 0, source)
    close_window(window, order, solution, first)
    return size
