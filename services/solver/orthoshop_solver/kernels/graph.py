"""A solution as a disjunctive graph, with heads and tails kept up to date."""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.jit import Array, copy, inlined, kernel, unsigned
from orthoshop_solver.kernels.routing import Routing


class Solution(NamedTuple):
    """The operations in an order that all jobs and machines follow, and each one's choice."""

    order: Array
    choice: Array

    def copy(self) -> "Solution":
        return Solution(self.order.copy(), self.choice.copy())


class Graph(NamedTuple):
    """Arrays by operation, with one more entry: `nobody`, who stands for a missing neighbour.

    `finish` is an operation's earliest end, and `tail` the longest path from its start to the end
    of the schedule. `order` is topological, and `place` is its inverse.
    """

    nobody: int
    order: Array
    place: Array
    choice: Array
    duration: Array
    job_prev: Array
    job_next: Array
    machine_prev: Array
    machine_next: Array
    machine_first: Array
    finish: Array
    tail: Array
    marked: Array
    held: Array


def new_solution(shop: Routing) -> Solution:
    return Solution(*np.zeros((2, len(shop.job_of)), np.uint32))


def new_graph(shop: Routing) -> Graph:
    nobody = len(shop.job_of)

    def by_operation(dtype: type) -> Array:
        return np.zeros(nobody + 1, dtype)

    job_prev, job_next = np.arange(-1, nobody), np.arange(1, nobody + 2)
    job_prev[shop.job_start] = job_next[shop.job_start[1:] - 1] = job_next[nobody] = nobody
    order, choice = new_solution(shop)
    return Graph(
        nobody=np.uint32(nobody),  # type: ignore[arg-type]
        order=order,
        place=by_operation(np.uint32),
        choice=choice,
        duration=by_operation(np.int64),
        job_prev=job_prev.astype(np.uint32),
        job_next=job_next.astype(np.uint32),
        machine_prev=by_operation(np.uint32),
        machine_next=by_operation(np.uint32),
        machine_first=np.zeros(shop.machines, np.uint32),
        finish=by_operation(np.int64),
        tail=by_operation(np.int64),
        marked=by_operation(np.uint8),
        held=by_operation(np.uint32),
    )


@inlined
def head(graph: Graph, operation: int) -> int:
    return graph.finish[operation] - graph.duration[operation]


@inlined
def update_times(graph: Graph, first: int, last: int) -> None:
    """Recompute what a change between these places can touch: heads after it, tails before it."""
    finish, tail = graph.finish, graph.tail
    for place in range(first, len(graph.order)):
        each = graph.order[unsigned(place)]
        ready = max(finish[graph.job_prev[each]], finish[graph.machine_prev[each]])
        finish[each] = ready + graph.duration[each]
    for place in range(last, -1, -1):
        each = graph.order[unsigned(place)]
        rest = max(tail[graph.job_next[each]], tail[graph.machine_next[each]])
        tail[each] = rest + graph.duration[each]


@inlined
def makespan_of(shop: Routing, graph: Graph) -> int:
    longest = 0
    for job in range(len(shop.job_start) - 1):
        longest = max(longest, graph.tail[shop.job_start[job]])
    return longest


@inlined
def link(shop: Routing, graph: Graph, operation: int, choice: int, prev: int, next: int) -> None:
    graph.choice[operation] = choice
    graph.duration[operation] = shop.duration[choice]
    graph.machine_prev[operation], graph.machine_next[operation] = prev, next
    graph.machine_next[prev] = graph.machine_prev[next] = operation
    if prev == graph.nobody:
        graph.machine_first[shop.machine[choice]] = operation


@inlined
def unlink(shop: Routing, graph: Graph, operation: int) -> None:
    prev, next = graph.machine_prev[operation], graph.machine_next[operation]
    graph.machine_next[prev], graph.machine_prev[next] = next, prev
    if prev == graph.nobody:
        graph.machine_first[shop.machine[graph.choice[operation]]] = next


@kernel
def load(shop: Routing, graph: Graph, solution: Solution) -> int:
    """Make the graph that of a solution, and return its makespan."""
    graph.machine_first[:] = graph.nobody
    for place in range(len(graph.order) - 1, -1, -1):
        operation = graph.order[place] = solution.order[place]
        graph.place[operation] = place
        choice = solution.choice[operation]
        next = graph.machine_first[shop.machine[choice]]
        link(shop, graph, operation, choice, graph.nobody, next)
    update_times(graph, 0, len(graph.order) - 1)
    return makespan_of(shop, graph)


@inlined
def save(graph: Graph, solution: Solution) -> None:
    copy(graph.order, solution.order)
    copy(graph.choice, solution.choice)
