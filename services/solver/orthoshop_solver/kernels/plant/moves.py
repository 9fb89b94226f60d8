"""Moves in a plan: choosing one, making it, and taking it back. No move can close a cycle."""

import math
from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.chance import below, draw_pair, uniform
from orthoshop_solver.kernels.jit import Array, inlined, record, signed, unsigned
from orthoshop_solver.kernels.plant.floor import (
    Floor,
    changeover,
    choice_on,
    link,
    other_choice,
    ready_time,
    unlink,
)
from orthoshop_solver.kernels.plant.layout import Plant

# An operation is to take a choice, and stand between two nodes. `was_…` is for taking it back.
_SHIFT = record(u4="operation choice after before was_choice was_after was_before")
_STATE = record(i8="stamp busy", i4="shifts low high urgent blocked")
_MOST_SHIFTS = 40

# The chances of the kinds of move, and of going one place further.
_JOB, _ANY_SWAP, _OTHER_MACHINE, _TRADE = 0.02, 0.1, 0.55, 0.4
_URGENT, _FURTHER = 0.8, 0.45


class Moves(NamedTuple):
    """A move is a few `shifts`, which touch the order from `low` to `high`.

    `urgent` lists the critical operations, and `blocked` those of them that wait for their machine.
    """

    shifts: Array
    state: Array
    kept_order: Array
    marks: Array
    dragged: Array
    urgent: Array
    blocked: Array


def new_moves(floor: Floor) -> Moves:
    shifts, marks = np.zeros(_MOST_SHIFTS, _SHIFT), np.zeros(len(floor.nodes), np.int64)
    kept_order, *lists = (np.zeros_like(floor.order) for _ in range(4))
    return Moves(shifts, np.zeros(1, _STATE), kept_order, marks, *lists)


@inlined
def _add(moves: Moves, operation: int, choice: int, after: int, before: int) -> None:
    shift = moves.shifts[moves.state[0].shifts]
    shift.operation, shift.choice, shift.after, shift.before = operation, choice, after, before
    moves.state[0].shifts += 1


@inlined
def _place_at(floor: Floor, time: float) -> int:
    """The order is sorted by `begin` now and then, which is close enough."""
    low, high = 0, len(floor.order) - 1
    while low < high:
        middle = (low + high) >> 1
        if floor.nodes[floor.order[unsigned(middle)]].begin < time:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _node_before(floor: Floor, machine: int, place: int) -> int:
    """The last node of a machine before a place in the order."""
    nodes, order, ring = floor.nodes, floor.order, len(floor.order) + signed(machine)
    last = signed(nodes[ring].prev)
    if last == ring or nodes[last].place < place:
        return last
    while True:
        node = nodes[order[unsigned(place)]]
        # An operation that is on the move still stands in the order, but not in its ring.
        if node.machine == machine and nodes[node.prev].next == order[unsigned(place)]:
            return signed(node.prev)
        place += 1


@inlined
def _reorder(floor: Floor, moves: Moves, stream: Array, later: int) -> None:
    """An operation overtakes the one before it on its machine, or a few."""
    nodes, count = floor.nodes, len(floor.order)
    earlier, nobody = signed(nodes[later].prev), len(floor.order)
    if earlier >= count:
        return
    if below(stream, 2):
        while uniform(stream) < _FURTHER and nodes[earlier].prev < count:
            earlier = signed(nodes[earlier].prev)
        _add(moves, later, floor.choice[later], nobody, earlier)
    else:
        while uniform(stream) < _FURTHER and nodes[later].next < count:
            later = signed(nodes[later].next)
        _add(moves, earlier, floor.choice[earlier], later, nobody)


@inlined
def _reassign(plant: Plant, floor: Floor, moves: Moves, stream: Array, operation: int) -> None:
    """To another machine at about the same time, perhaps in trade for an operation there."""
    choice, node = (
        other_choice(plant, floor, operation, draw_pair(stream)[0]),
        floor.nodes[operation],
    )
    if choice < 0:
        return
    ready = ready_time(plant, floor, operation) if below(stream, 2) else node.begin - node.duration
    place = _place_at(floor, ready + uniform(stream) * (node.begin + node.duration - ready))
    for at in range(plant.steps[operation].before, plant.steps[operation + 1].before):
        place = max(place, floor.nodes[plant.before[at]].place + 1)
    for at in range(plant.steps[operation].behind, plant.steps[operation + 1].behind):
        place = min(place, floor.nodes[plant.behind[at]].place)
    after = _node_before(floor, plant.choices[choice].machine, place)
    before = signed(floor.nodes[after].next)
    partner = after if below(stream, 2) else before
    if partner >= len(floor.order) or uniform(stream) > _TRADE:
        _add(moves, operation, choice, after, before)
        return
    there, back = floor.nodes[partner], choice_on(plant, partner, node.machine)
    _add(moves, operation, choice, there.prev, there.next)
    after, before = signed(node.prev), signed(node.next)
    if back < 0:
        back = other_choice(plant, floor, partner, draw_pair(stream)[0])
        after = before = len(floor.order)
    if back >= 0:
        _add(moves, partner, back, after, before)


@inlined
def _shift_job(plant: Plant, floor: Floor, moves: Moves, stream: Array, operation: int) -> None:
    """The steps of a job up to an operation come earlier, or those from it on come later."""
    job, nobody = plant.steps[operation].job, len(floor.order)
    way, delay = 2 * below(stream, 2) - 1, 0.5 - 2 * math.log(uniform(stream))
    delay *= way * floor.nodes[operation].duration
    last = operation
    while 0 <= last + way < nobody and plant.steps[last + way].job == job:
        if abs(last - operation) == _MOST_SHIFTS - 1:
            break
        last += way
    for each in range(last, operation - way, -way):
        mark = signed(floor.order[_place_at(floor, floor.nodes[each].begin + delay)])
        after, before = (mark, nobody) if way > 0 else (nobody, mark)
        _add(moves, each, floor.choice[each], after, before)


@inlined
def choose(plant: Plant, floor: Floor, moves: Moves, stream: Array) -> None:
    state, kind = moves.state[0], uniform(stream)
    state.shifts, operation = 0, below(stream, len(floor.order))
    if kind > _ANY_SWAP and state.urgent and uniform(stream) < _URGENT:
        operation = signed(moves.urgent[below(stream, state.urgent)])
    flexible = plant.steps[operation + 1].choices - plant.steps[operation].choices > 1
    if kind > 1 - _JOB:
        _shift_job(plant, floor, moves, stream, operation)
    elif flexible and kind > 1 - _OTHER_MACHINE:
        _reassign(plant, floor, moves, stream, operation)
    else:
        if kind > _ANY_SWAP and state.blocked:
            operation = signed(moves.blocked[below(stream, state.blocked)])
        _reorder(floor, moves, stream, operation)


@inlined
def _mark_neighbours(plant: Plant, moves: Moves, operation: int, way: int) -> None:
    step, following = plant.steps[operation], plant.steps[unsigned(operation + 1)]
    if way > 0:
        for at in range(step.behind, following.behind):
            moves.marks[plant.behind[unsigned(at)]] = moves.state[0].stamp
    else:
        for at in range(step.before, following.before):
            moves.marks[plant.before[unsigned(at)]] = moves.state[0].stamp


@inlined
def _carry(plant: Plant, floor: Floor, moves: Moves, operation: int, target: int) -> None:
    """Through the order to a place, pushing along all that must stay on that side of it."""
    order, nodes, state = floor.order, floor.nodes, moves.state[0]
    free, count = signed(nodes[operation].place), 1
    way = 1 if target > free else -1
    state.low, state.high = min(state.low, free, target), max(state.high, free, target)
    state.stamp += 1
    moves.dragged[0] = operation
    _mark_neighbours(plant, moves, operation, way)
    for place in range(free + way, target + way, way):
        other = order[unsigned(place)]
        if moves.marks[other] == state.stamp:
            moves.dragged[count], count = other, count + 1
            moves.marks[nodes[other].next if way > 0 else nodes[other].prev] = state.stamp
            _mark_neighbours(plant, moves, other, way)
        else:
            order[unsigned(free)], nodes[other].place = other, free
            free += way
    for other in moves.dragged[:count]:
        order[unsigned(free)], nodes[other].place = other, free
        free += way


@inlined
def _burden(plant: Plant, floor: Floor, operation: int) -> int:
    """The time that an operation adds to its machine's."""
    node = floor.nodes[operation]
    through = changeover(plant, floor, node.prev, operation)
    through += node.duration + changeover(plant, floor, operation, node.next)
    return through - changeover(plant, floor, node.prev, node.next)


@inlined
def make(plant: Plant, floor: Floor, moves: Moves) -> None:
    """Changes the order and the rings, but no time."""
    nodes, state, count = floor.nodes, moves.state[0], len(floor.order)
    state.low, state.high, state.busy = count, -1, 0
    for at in range(state.shifts):
        shift = moves.shifts[at]
        operation, node = shift.operation, nodes[shift.operation]
        shift.was_choice = floor.choice[operation]
        shift.was_after, shift.was_before = node.prev, node.next
        target = node.place
        if shift.before < count and nodes[shift.before].place < target:
            target = nodes[shift.before].place
        elif shift.after < count and nodes[shift.after].place > target:
            target = nodes[shift.after].place
        state.busy -= _burden(plant, floor, operation)
        unlink(floor, operation)
        _carry(plant, floor, moves, operation, target)
        after = _node_before(floor, plant.choices[shift.choice].machine, node.place)
        link(plant, floor, operation, shift.choice, after)
        state.busy += _burden(plant, floor, operation)
        shift.after, shift.before = node.prev, node.next


@inlined
def keep(floor: Floor, moves: Moves) -> None:
    for place in range(moves.state[0].low, moves.state[0].high + 1):
        moves.kept_order[unsigned(place)] = floor.order[unsigned(place)]


@inlined
def take_back(plant: Plant, floor: Floor, moves: Moves) -> None:
    state = moves.state[0]
    for at in range(state.shifts - 1, -1, -1):
        shift = moves.shifts[at]
        unlink(floor, shift.operation)
        link(plant, floor, shift.operation, shift.was_choice, shift.was_after)
    for place in range(state.low, state.high + 1):
        operation = floor.order[unsigned(place)] = moves.kept_order[unsigned(place)]
        floor.nodes[operation].place = place
