"""The distance between two solutions, and the path from one to the other."""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.chance import below
from orthoshop_solver.kernels.graph import Graph, Solution, save
from orthoshop_solver.kernels.jit import Array, inlined, kernel
from orthoshop_solver.kernels.moves import Move, apply_move, can_swap
from orthoshop_solver.kernels.routing import Routing


class Ruler(NamedTuple):
    """Scratch space: a rank for each operation, and a Fenwick tree for each machine."""

    rank: Array
    tree: Array
    tree_start: Array
    tree_size: Array


def new_ruler(shop: Routing) -> Ruler:
    room = np.bincount(shop.machine, minlength=shop.machines)
    return Ruler(
        rank=np.zeros(len(shop.job_of) + 1, np.int64),
        tree=np.zeros(len(shop.machine), np.int64),
        tree_start=np.cumsum(room) - room,
        tree_size=np.zeros(shop.machines, np.int64),
    )


@inlined
def _count_lower_and_add(tree: Array, rank: int) -> int:
    lower, node = 0, rank
    while node > 0:
        lower += tree[node - 1]
        node &= node - 1
    while rank < len(tree):
        tree[rank] += 1
        rank |= rank + 1
    return lower


@kernel
def distance(shop: Routing, ruler: Ruler, one: Solution, other: Solution) -> tuple[int, int]:
    """The pairs on a machine that are ordered differently, and the differing choices."""
    ruler.tree[:] = 0
    ruler.tree_size[:] = 0
    pairs = choices = 0
    for operation in one.order:
        if one.choice[operation] == other.choice[operation]:
            machine = shop.machine[one.choice[operation]]
            ruler.rank[operation] = ruler.tree_size[machine]
            ruler.tree_size[machine] += 1
        else:
            choices += 1
    for operation in other.order[::-1]:
        if one.choice[operation] == other.choice[operation]:
            machine = shop.machine[one.choice[operation]]
            start = ruler.tree_start[machine]
            tree = ruler.tree[start : start + ruler.tree_size[machine]]
            pairs += _count_lower_and_add(tree, ruler.rank[operation])
    return pairs, choices


@kernel
def walk(
    shop: Routing,
    graph: Graph,
    ruler: Ruler,
    guide: Solution,
    swaps: int,
    stream: Array,
    reached: Solution,
) -> int:
    """Swap random neighbours that the guide orders the other way (Peng, Lü and Cheng 2015).

    Returns the number of swaps, which is less than asked for if few were left. The graph's times
    are stale afterwards.
    """
    operations = len(guide.order)
    for place in range(operations):
        ruler.rank[guide.order[place]] = place
    ruler.rank[graph.nobody] = operations
    made = misses = 0
    while made < swaps and misses < 4 * operations:
        first = guide.order[below(stream, operations)]
        second = graph.machine_next[first]
        if ruler.rank[second] < ruler.rank[first] and can_swap(graph, first, second):
            move = Move(first, graph.choice[first], second, graph.machine_next[second])
            apply_move(shop, graph, move)
            made, misses = made + 1, 0
        else:
            misses += 1
    save(graph, reached)
    return made
