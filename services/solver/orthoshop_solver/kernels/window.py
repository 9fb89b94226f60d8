"""A window of time in a solution, and the weight of the paths that lead into it and out of it.

A path through the graph has the weight exp(length / softness). A float holds that only up to some
hundreds of softnesses, so a long schedule is annealed one window at a time.
"""

import math
from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.chance import below
from orthoshop_solver.kernels.graph import Solution
from orthoshop_solver.kernels.jit import Array, aligned, copy, inlined, record, signed
from orthoshop_solver.kernels.routing import Routing

FORWARD, BACKWARD = 1, -1
NOBODY = 0
# No operation is longer than so many softnesses, which leaves room above `_HEAVIEST`.
LONGEST = 100

_HEAVIEST = math.exp(600)
_MOST_OPERATIONS = 30_000
_OUTSIDE, _INSIDE = 0, 1
_NODE = record(f8="paths by_machine weight", u4="machine slot")


class Window(NamedTuple):
    """Nodes 1 to m stand for what the machines did before the window. The jobs follow, one after
    another, with a node of no weight between them.

    `paths` is the weight of the paths up to a node's end, in the direction of the sweep that last
    came by, and `by_machine` of those up to its neighbour on the machine. `weight` is by choice.
    The last three have a row for each direction: the paths with which it enters the window on each
    job and machine, and the nodes at which jobs leave it, up to a `NOBODY`.
    """

    nodes: Array
    node_of: Array
    operation: Array
    choice: Array
    weight: Array
    job_edge: Array
    machine_edge: Array
    exits: Array


def new_window(shop: Routing) -> Window:
    operations, jobs = len(shop.job_of), len(shop.job_start) - 1
    node_of = (np.arange(operations) + shop.job_of + shop.machines + 3).astype(np.uint32)
    operation = np.zeros(node_of[-1] + 2, np.uint32)
    operation[node_of] = np.arange(operations)
    return Window(
        nodes=aligned(len(operation), _NODE),
        node_of=node_of,
        operation=operation,
        choice=np.zeros_like(operation),
        weight=np.zeros(len(shop.machine)),
        job_edge=np.zeros((2, jobs)),
        machine_edge=np.zeros((2, shop.machines)),
        exits=np.zeros((2, jobs + 1), np.uint32),
    )


@inlined
def side(step: int) -> int:
    """The row of a direction."""
    return (1 - step) >> 1


@inlined
def _scale(window: Window, row: int, factor: float) -> None:
    for edge in window.job_edge[row], window.machine_edge[row]:
        for index in range(len(edge)):
            edge[index] *= factor


@inlined
def _advance(
    shop: Routing, window: Window, row: int, operations: Array, choices: Array
) -> tuple[int, float]:
    """Move an edge over operations while floats last. Returns how many, and the heaviest paths."""
    jobs, machines, heaviest = window.job_edge[row], window.machine_edge[row], 1.0
    for count in range(len(operations)):
        job, choice = shop.job_of[operations[count]], choices[operations[count]]
        machine = shop.machine[choice]
        jobs[job] = machines[machine] = (jobs[job] + machines[machine]) * window.weight[choice]
        heaviest = max(heaviest, jobs[job])
        if heaviest > _HEAVIEST:
            return count + 1, heaviest
    return len(operations), heaviest


@inlined
def _weigh_edge(shop: Routing, window: Window, row: int, outside: Array, choices: Array) -> None:
    """On a scale on which the heaviest paths weigh 1."""
    window.job_edge[row][:], window.machine_edge[row][:] = 0.0, 1.0
    while len(outside):
        count, heaviest = _advance(shop, window, row, outside, choices)
        _scale(window, row, 1 / heaviest)
        outside = outside[count:]


@inlined
def frame_window(
    shop: Routing, window: Window, solution: Solution, first: int, stream: Array
) -> tuple[int, float]:
    """Weigh the edges of a window that begins at a place of the order.

    Returns its size, and the weight of the heaviest paths at either edge.
    """
    ahead, behind, rest = side(FORWARD), side(BACKWARD), solution.order[first:]
    _weigh_edge(shop, window, ahead, solution.order[:first], solution.choice)
    # The other edge has the room to try how far floats reach.
    copy(window.job_edge[ahead], window.job_edge[behind])
    copy(window.machine_edge[ahead], window.machine_edge[behind])
    size, heaviest = _advance(shop, window, behind, rest[:_MOST_OPERATIONS], solution.choice)
    if first == 0 and size < len(rest):
        # Nothing moves across a seam, so the seams must not stay where they are.
        size -= below(stream, size // 2)
    _weigh_edge(shop, window, behind, rest[size:][::-1], solution.choice)
    # Paths start so light that those through the whole window weigh about 1.
    source = 1 / math.sqrt(heaviest)
    for row in ahead, behind:
        _scale(window, row, source)
    return size, source


@inlined
def open_window(
    shop: Routing, window: Window, solution: Solution, first: int, order: Array
) -> None:
    """Fill `order` with the window's nodes. Their neighbours outside get the edges' weights."""
    nodes = window.nodes
    for place in range(len(order)):
        operation = solution.order[first + place]
        node = order[place] = window.node_of[operation]
        choice = window.choice[node] = solution.choice[operation]
        nodes[node].machine, nodes[node].weight = shop.machine[choice], window.weight[choice]
        nodes[node - 1].slot = nodes[node + 1].slot = _OUTSIDE
    for node in order:
        nodes[node].slot = _INSIDE
    for step in FORWARD, BACKWARD:
        count = 0
        for node in order:
            neighbour = nodes[signed(node) + step]
            if neighbour.slot == _OUTSIDE:
                neighbour.paths = window.job_edge[side(-step), shop.job_of[window.operation[node]]]
                window.exits[side(step), count] = node
                count += 1
        window.exits[side(step), count] = NOBODY


@inlined
def close_window(window: Window, order: Array, solution: Solution, first: int) -> None:
    for place in range(len(order)):
        operation = solution.order[first + place] = window.operation[order[place]]
        solution.choice[operation] = window.choice[order[place]]
