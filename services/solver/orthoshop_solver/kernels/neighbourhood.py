"""The moves along one critical path, each with an estimate of the makespan after it."""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.chance import below
from orthoshop_solver.kernels.graph import Graph
from orthoshop_solver.kernels.jit import Array, inlined, unsigned
from orthoshop_solver.kernels.moves import Move
from orthoshop_solver.kernels.routing import Routing
from orthoshop_solver.kernels.stretch import estimate_move, join, single


class Neighbours(NamedTuple):
    """Room for a critical path and its moves, with the fields of a `Move` in four columns.

    The path runs forward in time, so a machine is searched from where it was last visited.
    """

    path: Array
    moves: Array
    estimate: Array
    last_visit: Array


def new_neighbours(shop: Routing) -> Neighbours:
    operations = len(shop.job_of)
    most = 4 * operations + len(shop.machine)
    return Neighbours(
        path=np.zeros(operations, np.uint32),
        moves=np.zeros(4 * most, np.uint32),
        estimate=np.zeros(most, np.int64),
        last_visit=np.zeros(shop.machines, np.uint32),
    )


@inlined
def move_at(found: Neighbours, index: int) -> Move:
    row = 4 * unsigned(index)
    return Move(found.moves[row], found.moves[row + 1], found.moves[row + 2], found.moves[row + 3])


@inlined
def _note(found: Neighbours, count: int, move: Move, estimate: int) -> int:
    row = 4 * unsigned(count)
    found.moves[row], found.moves[row + 1], found.moves[row + 2], found.moves[row + 3] = move
    found.estimate[unsigned(count)] = estimate
    return count + 1


@inlined
def _critical_path(shop: Routing, graph: Graph, makespan: int, path: Array, stream: Array) -> int:
    """Fill in a random critical path, and return its length."""
    starts = 0
    for job in range(len(shop.job_start) - 1):
        first = path[unsigned(starts)] = shop.job_start[job]
        starts += graph.tail[first] == makespan
    operation, length = path[below(stream, starts)], 0
    while operation != graph.nobody:
        path[unsigned(length)] = operation
        length += 1
        by_job, by_machine = graph.job_next[operation], graph.machine_next[operation]
        lead = graph.tail[by_job] - graph.tail[by_machine]
        if lead == 0:
            lead = below(stream, 2)
        operation = by_job if lead > 0 else by_machine
    return length


@inlined
def _moves_to_back(graph: Graph, block: Array, found: Neighbours, count: int) -> int:
    """Each operation goes behind the last one, and the last one before each inner one."""
    last = block[len(block) - 1]
    next, alone = graph.machine_next[last], single(graph, last)
    behind, passed = alone, single(graph, block[len(block) - 2])
    for index in range(len(block) - 2, -1, -1):
        each = block[unsigned(index)]
        prev, own = graph.machine_prev[each], single(graph, each)
        estimate = estimate_move(graph, prev, join(behind, own), next)
        count = _note(found, count, Move(each, graph.choice[each], last, next), estimate)
        if index < len(block) - 2:
            passed = join(own, passed)
            estimate = estimate_move(graph, prev, join(alone, passed), next)
            count = _note(found, count, Move(last, graph.choice[last], prev, each), estimate)
        behind = join(own, behind)
    return count


@inlined
def _moves_to_front(graph: Graph, block: Array, end: int, found: Neighbours, count: int) -> int:
    """The mirror image, for the operations before `end`."""
    first = block[0]
    prev, alone = graph.machine_prev[first], single(graph, first)
    ahead, passed = alone, single(graph, block[1])
    for index in range(1, end):
        each = block[unsigned(index)]
        next, own = graph.machine_next[each], single(graph, each)
        estimate = estimate_move(graph, prev, join(own, ahead), next)
        count = _note(found, count, Move(each, graph.choice[each], prev, first), estimate)
        if index > 1:
            passed = join(passed, own)
            estimate = estimate_move(graph, prev, join(passed, alone), next)
            count = _note(found, count, Move(first, graph.choice[first], each, next), estimate)
        ahead = join(ahead, own)
    return count


@inlined
def _latest_without_delay(graph: Graph, operation: int, first: int, near: int) -> tuple[int, int]:
    """The last gap on another machine in which the operation starts as soon as its job allows."""
    ready, place = graph.finish[graph.job_prev[operation]], graph.place[operation]
    prev = near
    while prev != graph.nobody and (graph.finish[prev] > ready or graph.place[prev] > place):
        prev = graph.machine_prev[prev]
    next = first if prev == graph.nobody else graph.machine_next[prev]
    while next != graph.nobody and graph.finish[next] <= ready and graph.place[next] < place:
        prev, next = next, graph.machine_next[next]
    return prev, next


@inlined
def _best_insertion(graph: Graph, earliest: Move) -> tuple[Move, int]:
    """The gap with the shortest head plus tail (Mastrolilli and Gambardella 2000)."""
    operation, choice, prev, next = best = earliest
    ready, rest = graph.finish[graph.job_prev[operation]], graph.tail[graph.job_next[operation]]
    shortest = ready + max(rest, graph.tail[next])
    while graph.tail[next] > rest:
        prev, next = next, graph.machine_next[next]
        length = max(ready, graph.finish[prev]) + max(rest, graph.tail[next])
        if length < shortest:
            best, shortest = Move(operation, choice, prev, next), length
    return best, shortest


@inlined
def _reassignments(shop: Routing, graph: Graph, each: int, found: Neighbours, count: int) -> int:
    for choice in range(shop.choice_start[each], shop.choice_start[each + 1]):
        machine = shop.machine[unsigned(choice)]
        if machine != shop.machine[graph.choice[each]]:
            first, near = graph.machine_first[machine], found.last_visit[machine]
            prev, next = _latest_without_delay(graph, each, first, near)
            found.last_visit[machine] = prev
            move, around = _best_insertion(graph, Move(each, unsigned(choice), prev, next))
            count = _note(found, count, move, around + shop.duration[unsigned(choice)])
    return count


@inlined
def find_moves(shop: Routing, graph: Graph, makespan: int, found: Neighbours, stream: Array) -> int:
    """List the N7 moves (Zhang, Li, Guan and Rao 2007) and changes of machine, and count them.

    Few moves are ever considered, so `is_feasible` is left to the caller.
    """
    path = found.path
    length = _critical_path(shop, graph, makespan, path, stream)
    count = start = 0
    for end in range(1, length + 1):
        if end < length and graph.machine_next[path[end - 1]] == path[end]:
            continue
        block = path[start:end]
        # A new front of the first block, or a new back of the last, cannot shorten the path.
        if len(block) > 1 and end < length:
            count = _moves_to_back(graph, block, found, count)
        if len(block) > 1 and start > 0:
            count = _moves_to_front(graph, block, len(block) - (end < length), found, count)
        start = end
    if shop.flexible:
        found.last_visit[:] = graph.nobody
        for index in range(length):
            count = _reassignments(shop, graph, path[index], found, count)
    return count
