"""Annealing on soft lateness, in sweeps that offer every operation a move.

A sweep first weighs the paths from each operation to each lane. Then it passes the operations in
the order of their ends. All paths cross the front between those that are passed and the rest, so
what a move at the front does to each lane follows exactly from the few paths that it touches.
"""

import math
from typing import Any

from orthoshop_solver.kernels.chance import below, draw_pair
from orthoshop_solver.kernels.jit import Array, bits_of, copy, inlined, kernel, signed, unsigned
from orthoshop_solver.kernels.plant.floor import Floor, choice_on, other_choice
from orthoshop_solver.kernels.plant.lanes import (
    OCTAVE,
    WIDTH,
    larger,
    logs,
    plus,
    read,
    times,
    total,
    write,
)
from orthoshop_solver.kernels.plant.layout import Plant
from orthoshop_solver.kernels.plant.softening import Soft

_PASSED = -1
_SWEEPS_PER_SORT = 2


@inlined
def _tail(soft: Soft, node: int) -> int:
    """Where the row of the paths from a node's start begins."""
    return 2 * signed(node) * soft.width


@inlined
def _job_tail(soft: Soft, node: int) -> int:
    return (2 * signed(node) + 1) * soft.width


@inlined
def _gather(soft: Soft, row: int, factor: float, other: int) -> None:
    for lane in range(0, soft.width, WIDTH):
        more = times(factor, read(soft.rows, other + lane))
        write(soft.rows, row + lane, plus(read(soft.rows, row + lane), more))


@inlined
def _weigh_tails(plant: Plant, floor: Floor, soft: Soft, stage: int) -> None:
    nodes, rows, count, state = soft.nodes, soft.rows, len(floor.order), soft.state[0]
    arc, changeover = soft.stages.arc[stage], soft.stages.changeover[stage]
    state.totals, state.spare = len(rows) - soft.width, len(rows) - 2 * soft.width
    rows[state.totals :] = state.source
    for machine in range(len(soft.machines)):
        own = soft.machines[machine]
        own.head, own.first, own.row = state.source, count + machine, plant.machines[machine].row
    for place in range(count - 1, -1, -1):
        operation = floor.order[unsigned(place)]
        node, chosen = nodes[operation], plant.choices[floor.choice[operation]]
        node.machine, node.row, node.column = chosen.machine, chosen.row, chosen.column
        node.next, soft.machines[node.machine].first = soft.machines[node.machine].first, operation
        node.weight = soft.stages.choice[stage, floor.choice[operation]]
        node.ready = soft.stages.release[stage, operation]
        node.waiting = plant.steps[unsigned(operation + 1)].before - plant.steps[operation].before
        first, end = soft.arc_start[operation], soft.arc_start[unsigned(operation + 1)]
        weight, target = arc[unsigned(first)], soft.arcs[unsigned(first)]
        change, tail = changeover[node.row + nodes[node.next].column], _tail(soft, operation)
        behind, own_weight = _tail(soft, node.next), node.weight
        for lane in range(0, soft.width, WIDTH):
            by_job = times(weight, read(rows, target + lane))
            for at in range(first + 1, end):
                by_job = plus(by_job, times(arc[at], read(rows, soft.arcs[at] + lane)))
            write(rows, tail + soft.width + lane, by_job)
            by_machine = times(change, read(rows, behind + lane))
            write(rows, tail + lane, times(own_weight, plus(by_job, by_machine)))
        # A release that is no later than that of the step before adds nothing.
        if (
            node.waiting == 0
            or node.ready > soft.stages.release[stage, plant.before[plant.steps[operation].before]]
        ):
            _gather(soft, state.totals, node.ready, tail)
        else:
            node.ready = 0
    for own in soft.machines:
        change = changeover[own.row + nodes[own.first].column]
        _gather(soft, state.totals, own.head * change, _tail(soft, own.first))


@inlined
def _accepts(soft: Soft, heat: float, toll: float, rows: Any, changes: Any) -> bool:
    """Metropolis's rule for a move that changes the weights that lead into some rows."""
    state, energy = soft.state[0], times(0.0, 0.0)
    totals, spare, least = state.totals, state.spare, state.source
    for lane in range(0, soft.width, WIDTH):
        weight = read(soft.rows, totals + lane)
        for at in range(len(rows)):
            weight = plus(weight, times(changes[at], read(soft.rows, rows[at] + lane)))
        weight = larger(weight, least)
        write(soft.rows, spare + lane, weight)
        energy = plus(energy, times(read(soft.factors, lane), logs(weight)))
    state.noise = (state.noise + 1) & (len(soft.noise) - 1)
    if total(energy) - state.energy + toll > heat * soft.noise[unsigned(state.noise)]:
        return False
    state.energy, state.totals, state.spare = total(energy), spare, totals
    return True


@inlined
def _pass(plant: Plant, soft: Soft, stage: int, operation: int, head: float) -> None:
    node, state = soft.nodes[operation], soft.state[0]
    machine, first = soft.machines[node.machine], plant.steps[operation].behind
    machine.head, machine.row, node.head, node.waiting = head, node.row, head, _PASSED
    soft.passed[unsigned(state.passed)] = operation
    state.passed += 1
    for at in range(first, plant.steps[unsigned(operation + 1)].behind):
        later = soft.nodes[plant.behind[unsigned(at)]]
        later.ready += head * soft.stages.arc[stage, soft.arc_start[operation]]
        later.waiting -= 1


@inlined
def _if_next(
    plant: Plant, soft: Soft, stage: int, operation: int, choice: int, behind: int
) -> tuple[float, float]:
    """The weights at its end and at the start of another node, if its machine takes it now."""
    chosen, changeover = plant.choices[choice], soft.stages.changeover[stage]
    machine = soft.machines[chosen.machine]
    start = machine.head * changeover[machine.row + chosen.column] + soft.nodes[operation].ready
    head = start * soft.stages.choice[stage, choice]
    return head, head * changeover[chosen.row + soft.nodes[behind].column]


@inlined
def _hand_over(
    plant: Plant, floor: Floor, soft: Soft, stage: int, operation: int, choice: int, head: float
) -> None:
    node, chosen = soft.nodes[operation], plant.choices[choice]
    floor.choice[operation], node.machine, node.row = choice, chosen.machine, chosen.row
    _pass(plant, soft, stage, operation, head)


@inlined
def _offer_machine(
    plant: Plant,
    floor: Floor,
    soft: Soft,
    stage: int,
    heat: float,
    busy: float,
    operation: int,
    choice: int,
    trades: bool,
) -> None:
    """The first of its machine goes to another: before the first there, or in trade for it."""
    node, was, options = soft.nodes[operation], floor.choice[operation], plant.choices
    old, new = soft.machines[node.machine], soft.machines[options[choice].machine]
    other, changeover = new.first, soft.stages.changeover[stage]
    back = choice_on(plant, other, node.machine) if trades and not soft.nodes[other].waiting else -1
    behind = soft.nodes[other].next if back >= 0 else other
    head, onward = _if_next(plant, soft, stage, operation, choice, behind)
    old_head, old_onward = _if_next(plant, soft, stage, operation, was, node.next)
    longer = options[choice].duration - options[was].duration
    if back >= 0:
        its_head, closed = _if_next(plant, soft, stage, other, back, node.next)
        its_old_head, opened = _if_next(plant, soft, stage, other, floor.choice[other], behind)
        longer += options[back].duration - options[floor.choice[other]].duration
    else:
        its_head = its_old_head = 0.0
        closed = old.head * changeover[old.row + soft.nodes[node.next].column]
        opened = new.head * changeover[new.row + soft.nodes[other].column]
    jobs = _job_tail(soft, operation), _job_tail(soft, other)
    rows = (*jobs, _tail(soft, node.next), _tail(soft, behind))
    changes = head - old_head, its_head - its_old_head, closed - old_onward, onward - opened
    if _accepts(soft, heat, busy * longer, rows, changes):
        old.first, new.first = node.next, behind
        _hand_over(plant, floor, soft, stage, operation, choice, head)
        if back >= 0:
            _hand_over(plant, floor, soft, stage, other, back, its_head)


@inlined
def _offer_swaps(plant: Plant, soft: Soft, stage: int, heat: float, operation: int) -> None:
    """Those behind it on its machine may overtake it, one by one, and then it is passed."""
    nodes, changeover = soft.nodes, soft.stages.changeover[stage]
    node, rival = nodes[operation], nodes[operation].next
    machine = soft.machines[node.machine]
    head = (machine.head * changeover[machine.row + node.column] + node.ready) * node.weight
    while not nodes[rival].waiting:
        other = nodes[rival]
        kept = (head * changeover[node.row + other.column] + other.ready) * other.weight
        first = (machine.head * changeover[machine.row + other.column] + other.ready) * other.weight
        second = (first * changeover[other.row + node.column] + node.ready) * node.weight
        column = nodes[other.next].column
        onward = second * changeover[node.row + column] - kept * changeover[other.row + column]
        rows = _job_tail(soft, operation), _job_tail(soft, rival), _tail(soft, other.next)
        if not _accepts(soft, heat, 0.0, rows, (second - head, first - kept, onward)):
            break
        _pass(plant, soft, stage, rival, first)
        head, rival = second, other.next
    _pass(plant, soft, stage, operation, head)
    machine.first = rival


@inlined
def _sort_by_end(floor: Floor, soft: Soft) -> None:
    """A float's bits grow with its logarithm, and so with time: the keys of a counting sort."""
    counts, earliest, latest, shift = soft.counts, bits_of(soft.state[0].source), 0, 0
    for machine in soft.machines:
        latest = max(latest, bits_of(machine.head))
    while (latest - earliest) >> shift >= len(floor.order):
        shift += 1
    counts[:] = 0
    for operation in soft.passed:
        node = soft.nodes[operation]
        node.next = (bits_of(node.head) - earliest) >> shift
        counts[node.next + unsigned(1)] += 1
    for key in range(1, len(counts)):
        counts[unsigned(key)] += counts[unsigned(key - 1)]
    for operation in soft.passed:
        key = soft.nodes[operation].next
        floor.order[unsigned(counts[key])] = operation
        counts[key] += 1


@kernel
def sweep(
    plant: Plant,
    floor: Floor,
    soft: Soft,
    stream: Array,
    stage: int,
    heat: float,
    busy: float,
    sweeps: int,
) -> None:
    """Changes the floor's order and choices, and leaves its times as they were."""
    state, nodes, flexible = soft.state[0], soft.nodes, len(plant.choices) > len(floor.order)
    state.source = soft.stages.source[stage]
    for lane in range(soft.width):
        soft.factors[lane] = soft.prices[lane] * soft.stages.softness[stage] * math.log(2) / OCTAVE
    for left in range(sweeps - 1, -1, -1):
        _weigh_tails(plant, floor, soft, stage)
        state.passed, state.noise, state.energy = 0, below(stream, len(soft.noise)), math.inf
        _accepts(soft, heat, 0.0, (0,), (0.0,))
        for operation in floor.order:
            # In turn it may leave its machine, and the first of some other may come to that.
            for turn in range(2 * flexible):
                if nodes[operation].waiting == _PASSED:
                    break
                draw, coin = draw_pair(stream)
                mover = (
                    soft.machines[(draw * len(soft.machines)) >> 32].first if turn else operation
                )
                if nodes[mover].waiting or (turn and mover == operation):
                    continue
                if turn:
                    choice = choice_on(plant, mover, nodes[operation].machine)
                else:
                    choice = other_choice(plant, floor, mover, draw)
                if choice >= 0:
                    trades = not turn and coin & 1 == 1
                    _offer_machine(plant, floor, soft, stage, heat, busy, mover, choice, trades)
            if nodes[operation].waiting != _PASSED:
                _offer_swaps(plant, soft, stage, heat, operation)
        if left % _SWEEPS_PER_SORT:
            copy(soft.passed, floor.order)
        else:
            _sort_by_end(floor, soft)
