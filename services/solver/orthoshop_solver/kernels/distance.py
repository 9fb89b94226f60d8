"""The distance between two solutions."""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.graph import Solution
from orthoshop_solver.kernels.jit import Array, inlined, kernel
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
        rank=np.zeros(len(shop.job_of), np.int64),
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
