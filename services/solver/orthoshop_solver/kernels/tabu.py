"""Tabu search that can stop after any iteration and go on as if it had not."""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.chance import below
from orthoshop_solver.kernels.graph import (
    Graph,
    Solution,
    makespan_of,
    new_solution,
    save,
    update_times,
)
from orthoshop_solver.kernels.jit import Array, inlined, kernel
from orthoshop_solver.kernels.moves import Move, apply_move, is_feasible
from orthoshop_solver.kernels.neighbourhood import Neighbours, find_moves, move_at, new_neighbours
from orthoshop_solver.kernels.routing import Routing

NEVER = 2**63 - 1
_STATE = np.dtype([("now", np.int64), ("last_gain", np.int64), ("best", np.int64)])


class Tabu(NamedTuple):
    """A search's memory: until when a reversed arc, or a choice that was left, may not return.

    Arcs are hashed, since a matrix of all pairs would not fit for a large shop. A rare collision
    only forbids one more move for a few iterations.
    """

    arc_expiry: Array
    choice_expiry: Array
    tenure: int
    tenure_spread: int
    state: Array
    best: Solution
    neighbours: Neighbours


def new_tabu(shop: Routing, tenure: int, tenure_spread: int) -> Tabu:
    arcs = 1 << min((64 * len(shop.job_of)).bit_length(), 20)
    return Tabu(
        arc_expiry=np.zeros(arcs, np.int64),
        choice_expiry=np.zeros(len(shop.machine), np.int64),
        tenure=tenure,
        tenure_spread=tenure_spread,
        state=np.zeros(1, _STATE),
        best=new_solution(shop),
        neighbours=new_neighbours(shop),
    )


@inlined
def _arc(tabu: Tabu, source: int, target: int) -> int:
    return ((source * 0x9E3779B1 >> 9) + target) & (len(tabu.arc_expiry) - 1)


@inlined
def _passed(graph: Graph, move: Move) -> tuple[bool, int, int]:
    """Whether a move goes toward the back of its machine, and the range that it passes."""
    operation = move.operation
    if move.prev != graph.nobody and graph.place[move.prev] > graph.place[operation]:
        return True, graph.machine_next[operation], move.next
    return False, move.next, operation


@inlined
def _is_tabu(graph: Graph, tabu: Tabu, move: Move, now: int) -> bool:
    if move.choice != graph.choice[move.operation]:
        return tabu.choice_expiry[move.choice] > now
    backward, each, end = _passed(graph, move)
    while each != end:
        made = _arc(tabu, each, move.operation) if backward else _arc(tabu, move.operation, each)
        if tabu.arc_expiry[made] > now:
            return True
        each = graph.machine_next[each]
    return False


@inlined
def _forbid_undoing(graph: Graph, tabu: Tabu, move: Move, now: int, stream: Array) -> None:
    expiry = now + 1 + tabu.tenure + below(stream, tabu.tenure_spread + 1)
    if move.choice != graph.choice[move.operation]:
        tabu.choice_expiry[graph.choice[move.operation]] = expiry
        return
    backward, each, end = _passed(graph, move)
    while each != end:
        lost = _arc(tabu, move.operation, each) if backward else _arc(tabu, each, move.operation)
        tabu.arc_expiry[lost] = expiry
        each = graph.machine_next[each]


@inlined
def _any_feasible(graph: Graph, found: Neighbours, count: int, stream: Array) -> int:
    for _ in range(count):
        index = below(stream, count)
        if is_feasible(graph, move_at(found, index)):
            return index
    return -1


@inlined
def _choose(graph: Graph, tabu: Tabu, count: int, stream: Array) -> int:
    """The best move that is not tabu or would beat the best; else any move; else -1."""
    state, found = tabu.state[0], tabu.neighbours
    chosen, least, ties = -1, NEVER, 0
    for index in range(count):
        estimate = found.estimate[index]
        if estimate > least:
            continue
        move = move_at(found, index)
        allowed = estimate < state["best"] or not _is_tabu(graph, tabu, move, state["now"])
        if allowed and is_feasible(graph, move):
            ties = ties + 1 if estimate == least else 1
            if ties == 1 or below(stream, ties) == 0:
                chosen, least = index, estimate
    return chosen if chosen >= 0 else _any_feasible(graph, found, count, stream)


@kernel
def begin(shop: Routing, graph: Graph, tabu: Tabu) -> None:
    """Start a new search from the graph as it stands."""
    state = tabu.state[0]
    state["now"] += tabu.tenure + tabu.tenure_spread + 1
    state["last_gain"] = state["now"]
    state["best"] = makespan_of(shop, graph)
    save(graph, tabu.best)


@kernel
def search(
    shop: Routing, graph: Graph, tabu: Tabu, stream: Array, iterations: int, to_beat: int
) -> int:
    """Make so many iterations, or fewer if one beats a makespan. Returns how many it made."""
    state = tabu.state[0]
    makespan = makespan_of(shop, graph)
    for iteration in range(iterations):
        count = find_moves(shop, graph, makespan, tabu.neighbours, stream)
        chosen = _choose(graph, tabu, count, stream)
        if chosen >= 0:
            move = move_at(tabu.neighbours, chosen)
            _forbid_undoing(graph, tabu, move, state["now"], stream)
            first, last = apply_move(shop, graph, move)
            update_times(graph, first, last)
            makespan = makespan_of(shop, graph)
        state["now"] += 1
        if makespan < state["best"]:
            state["best"], state["last_gain"] = makespan, state["now"]
            save(graph, tabu.best)
            if makespan < to_beat:
                return iteration + 1
    return iterations
