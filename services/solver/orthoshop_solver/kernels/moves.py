"""Moving one operation to another place, without making a cycle."""

from typing import NamedTuple

from orthoshop_solver.kernels.graph import Graph, head, link, unlink
from orthoshop_solver.kernels.jit import Array, inlined, signed, unsigned
from orthoshop_solver.kernels.routing import Routing


class Move(NamedTuple):
    """Put `operation` on the machine of `choice`, between `prev` and `next`."""

    operation: int
    choice: int
    prev: int
    next: int


@inlined
def may_reach(graph: Graph, source: int, target: int) -> bool:
    """False only if no path leads from one operation to the other.

    A path would show in the heads and tails (Balas and Vazacopoulos 1998). The inequalities are
    strict here, so they hold with zero durations and with jobs that revisit a machine.
    """
    if source == graph.nobody or target == graph.nobody:
        return False
    return (source == target) | (
        (graph.finish[source] <= head(graph, target))
        & (graph.tail[source] - graph.duration[source] >= graph.tail[target])
        & (graph.place[source] < graph.place[target])
    )


@inlined
def can_swap(graph: Graph, first: int, second: int) -> bool:
    """Whether two neighbours on a machine can change places. Exact, and needs no times."""
    start = graph.job_next[first]
    if start == graph.nobody or graph.place[start] > graph.place[second]:
        return True
    graph.marked[start] = 1
    for place in range(graph.place[start] + 1, graph.place[second] + 1):
        each = graph.order[place]
        graph.marked[each] = (
            graph.marked[graph.job_prev[each]] | graph.marked[graph.machine_prev[each]]
        )
    reached = graph.marked[second]
    for place in range(signed(graph.place[start]), graph.place[second] + 1):
        graph.marked[graph.order[place]] = 0
    return not reached


@inlined
def is_feasible(graph: Graph, move: Move) -> bool:
    """True only if the move makes no cycle."""
    operation, _, prev, next = move
    if may_reach(graph, graph.job_next[operation], prev):
        return graph.machine_next[operation] == prev and can_swap(graph, operation, prev)
    if may_reach(graph, next, graph.job_prev[operation]):
        return graph.machine_prev[operation] == next and can_swap(graph, next, operation)
    return True


@inlined
def _carry(graph: Graph, start: int, end: int, step: int, by_job: Array, by_machine: Array) -> None:
    """Carry the operation at place `start` past place `end`, with all that depend on it."""
    order, marked, held = graph.order, graph.marked, graph.held
    held[0] = order[start]
    marked[held[0]] = 1
    carried, free = 1, start
    for place in range(start + step, end + step, step):
        each = order[unsigned(place)]
        follows = marked[by_job[each]] | marked[by_machine[each]]
        # Writing it to both lists, and keeping one, avoids a branch that cannot be predicted.
        marked[each] = follows
        held[unsigned(carried)] = order[unsigned(free)] = each
        graph.place[each] = free
        carried += follows
        free += step - step * follows
    for index in range(carried):
        each = order[unsigned(free)] = held[index]
        graph.place[each] = free
        marked[each] = 0
        free += step


@inlined
def apply_move(shop: Routing, graph: Graph, move: Move) -> tuple[int, int]:
    """Make a move and repair the topological order. Returns the range of places that changed."""
    unlink(shop, graph, move.operation)
    link(shop, graph, move.operation, move.choice, move.prev, move.next)
    first = last = signed(graph.place[move.operation])
    if move.prev != graph.nobody and graph.place[move.prev] > last:
        last = graph.place[move.prev]
        _carry(graph, first, last, 1, graph.job_prev, graph.machine_prev)
    elif move.next != graph.nobody and graph.place[move.next] < first:
        first = graph.place[move.next]
        _carry(graph, last, first, -1, graph.job_next, graph.machine_next)
    return first, last
