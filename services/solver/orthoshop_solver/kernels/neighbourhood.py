"""The moves along one critical path, each with an estimate of the makespan after it."""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.chance import below
from orthoshop_solver.kernels.graph import Graph
from orthoshop_solver.kernels.jit import Array, inlined, unsigned
from orthoshop_solver.kernels.moves import Move, can_swap, may_reach
from orthoshop_solver.kernels.routing import Routing
from orthoshop_solver.kernels.stretch import estimate_move, join, single


class Neighbours(NamedTuple):
    """Room for a critical path and its moves, with the fields of a `Move` in four columns."""

    path: Array
    moves: Array
    estimate: Array


def new_neighbours(shop: Routing) -> Neighbours:
    operations = len(shop.job_of)
    most = 4 * operations + len(shop.machine)
    return Neighbours(
        np.zeros(operations, np.uint32), np.zeros(4 * most, np.uint32), np.zeros(most, np.int64)
    )


@inlined
def move_at(found: Neighbours, index: int) -> Move:
    row = 4 * unsigned(index)
    return Move(found.moves[row], found.moves[row + 1], found.moves[row + 2], found.moves[row + 3])


@inlined
def _note(found: Neighbours, count: int, move: Move, estimate: int) -> None:
    row = 4 * unsigned(count)
    found.moves[row], found.moves[row + 1], found.moves[row + 2], found.moves[row + 3] = move
    found.estimate[unsigned(count)] = estimate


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
    passed = single(graph, block[len(block) - 2])
    behind = alone
    for index in range(len(block) - 2, -1, -1):
        each = block[unsigned(index)]
        prev, own = graph.machine_prev[each], single(graph, each)
        move = Move(each, graph.choice[each], last, next)
        _note(found, count, move, estimate_move(graph, prev, join(behind, own), next))
        blocked = may_reach(graph, graph.job_next[each], last)
        if index == len(block) - 2:
            count += not blocked or can_swap(graph, each, last)
        else:
            count += not blocked
            passed = join(own, passed)
            move = Move(last, graph.choice[last], prev, each)
            _note(found, count, move, estimate_move(graph, prev, join(alone, passed), next))
            count += not may_reach(graph, each, graph.job_prev[last])
        behind = join(own, behind)
    return count


@inlined
def _moves_to_front(graph: Graph, block: Array, end: int, found: Neighbours, count: int) -> int:
    """The mirror image, for the operations before `end`."""
    first = block[0]
    prev, alone = graph.machine_prev[first], single(graph, first)
    passed = single(graph, block[1])
    ahead = alone
    for index in range(1, end):
        each = block[unsigned(index)]
        next, own = graph.machine_next[each], single(graph, each)
        move = Move(each, graph.choice[each], prev, first)
        _note(found, count, move, estimate_move(graph, prev, join(own, ahead), next))
        blocked = may_reach(graph, first, graph.job_prev[each])
        if index == 1:
            count += not blocked or can_swap(graph, first, each)
        else:
            count += not blocked
            passed = join(passed, own)
            move = Move(first, graph.choice[first], each, next)
            _note(found, count, move, estimate_move(graph, prev, join(passed, alone), next))
            count += not may_reach(graph, graph.job_next[first], each)
        ahead = join(ahead, own)
    return count


@inlined
def _best_insertion(shop: Routing, graph: Graph, operation: int, choice: int) -> tuple[Move, int]:
    """The best feasible place on another machine (Mastrolilli and Gambardella 2000)."""
    job_prev, job_next = graph.job_prev[operation], graph.job_next[operation]
    ready, rest = graph.finish[job_prev], graph.tail[job_next]
    prev, next = graph.nobody, graph.machine_first[shop.machine[choice]]
    best, shortest = Move(operation, choice, prev, next), -1
    while not may_reach(graph, job_next, prev):
        if not may_reach(graph, next, job_prev):
            length = max(ready, graph.finish[prev]) + max(rest, graph.tail[next])
            if shortest < 0 or length < shortest:
                best, shortest = Move(operation, choice, prev, next), length
            if graph.tail[next] <= rest:
                break
        prev, next = next, graph.machine_next[next]
    return best, shortest


@inlined
def _reassignments(shop: Routing, graph: Graph, each: int, found: Neighbours, count: int) -> int:
    left_behind = graph.finish[graph.machine_prev[each]] + graph.tail[graph.machine_next[each]]
    for choice in range(shop.choice_start[each], shop.choice_start[each + 1]):
        if shop.machine[choice] != shop.machine[graph.choice[each]]:
            move, around = _best_insertion(shop, graph, each, unsigned(choice))
            _note(found, count, move, max(around + shop.duration[choice], left_behind))
            count += around >= 0
    return count


@inlined
def find_moves(shop: Routing, graph: Graph, makespan: int, found: Neighbours, stream: Array) -> int:
    """List the N7 moves (Zhang, Li, Guan and Rao 2007) and changes of machine, and count them."""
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
        for index in range(length):
            count = _reassignments(shop, graph, path[index], found, count)
    return count
