"""One pass over a window, which offers every operation a swap and another machine.

The logarithm of all paths' weight is a soft makespan, in which nearly critical paths count too.
Every path crosses the front between the passed operations and the rest, so what a move at the front
does to it follows exactly from a few heads and tails. A sweep forward needs only the tails of the
sweep before, and leaves the heads for the sweep back.
"""

from typing import NamedTuple

import numpy as np
from numba import uint64

from orthoshop_solver.kernels.chance import below, scaled
from orthoshop_solver.kernels.jit import (
    Array,
    bits_of,
    either,
    inlined,
    rounded,
    signed,
    store_either,
    unsigned,
)
from orthoshop_solver.kernels.routing import Routing
from orthoshop_solver.kernels.window import NOBODY, Window, new_window, side

# At one temperature for all, operations with slack would swap blindly until it is gone. So the heat
# of a swap is at most this share of the paths through its pair, before it and after.
_LOCAL_HEAT = 0.25
# Slightly more than half of the swaps that change nothing are made.
_RESTLESSNESS = 0.2
_NOISE_OFFSETS = 1024
_MOST_COLUMNS = 64
_ALWAYS_PASSED = 2**32 - 1


class Front(NamedTuple):
    """For each machine, the `last` node that was passed and the paths `pending` behind it.

    A passed node has a slot in `passed`, and a spare one behind it for a node that it displaces.
    `choice_on` has a node's choice by machine, or for one of the machines that share a column.
    """

    window: Window
    last: Array
    pending: Array
    passed: Array
    choice_on: Array
    noise: Array
    draws: Array


class Sweep(NamedTuple):
    """Slots count on from `base`, so a smaller one is of a node that is not yet passed.

    `heat` and `toll`, the price of a tick of work, are in the weight of paths.
    """

    step: int
    base: int
    moves: bool
    heat: float
    toll: float


def new_front(shop: Routing, random: np.random.Generator) -> Front:
    window, operations = new_window(shop), len(shop.job_of)
    window.nodes["slot"][[0, shop.machines + 1]] = _ALWAYS_PASSED
    columns = min(1 << (shop.machines - 1).bit_length(), _MOST_COLUMNS) if shop.flexible else 1
    own = shop.choice_start[window.operation].astype(np.uint32)
    choice_on = own.repeat(columns).reshape(-1, columns)
    nodes = window.node_of.repeat(np.diff(shop.choice_start))
    choice_on[nodes, shop.machine % columns] = np.arange(len(nodes))
    return Front(
        window=window,
        last=np.zeros(shop.machines, np.uint32),
        pending=np.zeros(shop.machines),
        passed=np.zeros(2 * operations + 1, np.uint32),
        choice_on=choice_on,
        # A logistic threshold is Glauber's rule, which does better here than Metropolis's.
        noise=rounded(random.logistic(_RESTLESSNESS, size=operations + _NOISE_OFFSETS)),
        draws=random.integers(2**32, size=operations + _NOISE_OFFSETS, dtype=np.uint32),
    )


@inlined
def _beside(node: int, step: int) -> int:
    """The neighbour in the job. In 64 bits the step becomes part of the address."""
    return uint64(node) + uint64(step)


@inlined
def _offer_swap(front: Front, sweep: Sweep, place: int, node: int, noise: float) -> None:
    """Pass a node, either behind the last one on its machine or ahead of it."""
    nodes, step = front.window.nodes, sweep.step
    own = nodes[node]
    rival = front.last[own.machine]
    other, successor = nodes[rival], nodes[_beside(rival, step)]
    ready, rest = nodes[_beside(node, -step)].paths, nodes[_beside(node, step)].paths
    before, held, beyond, slot = other.by_machine, other.paths, own.by_machine, other.slot

    behind = (held + ready) * own.weight
    first = (before + ready) * own.weight
    second = (first + nodes[_beside(rival, -step)].paths) * other.weight
    kept = held * successor.paths + behind * (rest + beyond)
    swapped = first * rest + second * (successor.paths + beyond)
    excess = swapped - kept - min(sweep.heat, _LOCAL_HEAT * (kept + swapped)) * noise
    # Until the rival's job goes on, nothing depends on it, and no cycle can form.
    verdict = bits_of(excess) & (signed(successor.slot) - sweep.base * sweep.moves)
    swaps = verdict < 0

    store_either(own, verdict, (first, before), (behind, held))
    store_either(other, verdict, (second, first), (held, before))
    front.last[own.machine] = either(swaps, rival, node)
    front.passed[2 * place + 1] = either(swaps, rival, unsigned(NOBODY))
    front.passed[unsigned(slot - sweep.base)] = either(swaps, NOBODY, rival)
    other.slot = either(swaps, sweep.base + 2 * place + 1, slot)


@inlined
def _another_choice(shop: Routing, window: Window, node: int, draw: int) -> int:
    """Or its own, if it has no other."""
    operation = window.operation[node]
    first, end = shop.choice_start[operation], shop.choice_start[unsigned(operation + 1)]
    choice = first + scaled(draw, end - first - 1)
    return unsigned(min(choice + (choice >= window.choice[node]), end - 1))


@inlined
def _assign(
    shop: Routing, front: Front, node: int, choice: int, before: float, head: float
) -> None:
    own = front.window.nodes[node]
    own.machine, own.weight = shop.machine[choice], front.window.weight[choice]
    own.by_machine, own.paths = before, head
    front.window.choice[node], front.last[own.machine] = choice, node


@inlined
def _offer_machine(
    shop: Routing, front: Front, sweep: Sweep, place: int, node: int, choice: int, noise: float
) -> bool:
    """Perhaps pass a node on another machine: behind the last one there, or in trade for it."""
    window, nodes, step = front.window, front.window.nodes, sweep.step
    own, machine = nodes[node], shop.machine[choice]
    rival, pending = front.last[machine], front.pending[machine]
    other, successor = nodes[rival], nodes[_beside(rival, step)]
    ready, rest = nodes[_beside(node, -step)].paths, nodes[_beside(node, step)].paths
    held, beyond = nodes[front.last[own.machine]].paths, own.by_machine

    kept = (held + ready) * own.weight * (rest + beyond) + other.paths * pending
    behind = (other.paths + ready) * window.weight[choice]
    moved = held * beyond + behind * (rest + pending)

    back = front.choice_on[rival, unsigned(own.machine & (front.choice_on.shape[1] - 1))]
    instead = (other.by_machine + ready) * window.weight[choice]
    returned = (held + nodes[_beside(rival, -step)].paths) * window.weight[back]
    traded = instead * (rest + pending) + returned * (successor.paths + beyond)
    traded += sweep.toll * (shop.duration[back] - shop.duration[window.choice[rival]])
    traded -= other.paths * successor.paths
    trades = (shop.machine[back] == own.machine) & (successor.slot < sweep.base) & (traded < moved)

    toll = sweep.toll * (shop.duration[choice] - shop.duration[window.choice[node]])
    allowed = kept - toll + sweep.heat * noise
    if not (moved < allowed) | (trades & (traded < allowed)):
        return False
    front.passed[2 * place + 1] = rival if trades else NOBODY
    if trades:
        _assign(shop, front, node, choice, other.by_machine, instead)
        _assign(shop, front, rival, back, held, returned)
        front.passed[unsigned(other.slot - sweep.base)] = NOBODY
        other.slot = sweep.base + 2 * place + 1
    else:
        _assign(shop, front, node, choice, other.paths, behind)
    return True


@inlined
def pass_all(
    shop: Routing, front: Front, sweep: Sweep, order: Array, stream: Array, flexible: bool
) -> None:
    """Leaves the new order in `passed`, with gaps."""
    window, nodes = front.window, front.window.nodes
    for machine in range(shop.machines):
        front.pending[machine] = nodes[front.last[machine]].paths
        front.last[machine] = machine + 1
        nodes[machine + 1].paths = window.machine_edge[side(sweep.step), machine]
        nodes[machine + 1].slot = sweep.base + 2 * len(order)
    offset = below(stream, _NOISE_OFFSETS)
    noise, draws = front.noise[offset:], front.draws[offset:]
    for place in range(len(order)):
        node = front.passed[2 * place] = order[place]
        nodes[node].slot = sweep.base + 2 * place
        if flexible:
            front.pending[nodes[node].machine] = nodes[node].by_machine
            choice = _another_choice(shop, window, node, draws[place])
            if sweep.moves and choice != window.choice[node]:
                mirrored = noise[unsigned(len(order) - 1 - place)]
                if _offer_machine(shop, front, sweep, place, node, choice, mirrored):
                    continue
        _offer_swap(front, sweep, place, node, noise[place])


@inlined
def all_paths(front: Front, step: int) -> float:
    """The weight of the paths through the window, after a sweep."""
    window, nodes, total = front.window, front.window.nodes, 0.0
    for machine in range(len(front.last)):
        total += nodes[front.last[machine]].paths * window.machine_edge[side(-step), machine]
    for node in window.exits[side(step)]:
        if node == NOBODY:
            break
        total += nodes[node].paths * nodes[_beside(node, step)].paths
    return total
