"""Simulated annealing on exact times.

After a move, only the operations whose times change are visited. Each operation also has a price:
what a tick of delay would cost, along the critical paths that run through it. By these prices most
bad moves are given up after a few operations. A move is accepted only on its exact effect.
"""

import math
from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.chance import uniform
from orthoshop_solver.kernels.jit import Array, inlined, kernel, record, signed, unsigned
from orthoshop_solver.kernels.numba_internals import trailing_zeros
from orthoshop_solver.kernels.plant.clock import work_at
from orthoshop_solver.kernels.plant.energy import Aim, cost_of, price_of, share_of, unrest_of
from orthoshop_solver.kernels.plant.floor import (
    Floor,
    appraise,
    changeover,
    completion_of,
    sort_by,
    times_of,
)
from orthoshop_solver.kernels.plant.layout import Plant
from orthoshop_solver.kernels.plant.moves import Moves, choose, keep, make, new_moves, take_back
from orthoshop_solver.shops.calendar import NEVER

# `cause` is the node that sets its start. `delay` is what the move at hand did to it.
_TREE = record(f8="price delay", u4="cause")
_JOB = record(f8="price share")
_OLD_NODE = record(i8="begin end work freed", u4="operation")
_OLD_JOB = record(i8="completion", f8="share", u4="job")
_STATE = record(i8="makespan stale overrun", f8="shares", i4="nodes jobs top")

# Prices are worked out anew once each operation has changed about so many times.
_CHANGES_PER_SURVEY = 3
# Prices know nothing of nights and weekends, so a move may seem worse by so many temperatures.
_DOUBT = 2
_FEWEST_TO_GIVE_UP = 50


class Annealing(NamedTuple):
    """`due` has a bit for each place in the order whose times must be looked at."""

    moves: Moves
    tree: Array
    jobs: Array
    due: Array
    keys: Array
    old_nodes: Array
    old_jobs: Array
    state: Array


def new_annealing(floor: Floor) -> Annealing:
    count = len(floor.order)
    return Annealing(
        moves=new_moves(floor),
        tree=np.zeros(len(floor.nodes), _TREE),
        jobs=np.zeros(len(floor.completion), _JOB),
        due=np.zeros(count // 64 + 1, np.int64),
        keys=np.zeros(count, np.int64),
        old_nodes=np.zeros(count, _OLD_NODE),
        old_jobs=np.zeros(count, _OLD_JOB),
        state=np.zeros(1, _STATE),
    )


@inlined
def _price_jobs(plant: Plant, floor: Floor, annealing: Annealing, aim: Aim) -> None:
    """Each job's price goes to the operation that completes it."""
    state, jobs = annealing.state[0], annealing.jobs
    state.makespan, state.shares = floor.merit[0].makespan, 1e-300
    for job in range(len(jobs)):
        jobs[job].share = share_of(aim, floor.completion[job], state.makespan)
        state.shares += jobs[job].share
    for job in range(len(jobs)):
        late = floor.completion[job] - plant.jobs[job].due
        jobs[job].price = price_of(aim, plant.jobs[job], late)
        at = plant.jobs[job].lasts
        while floor.nodes[plant.lasts[at]].end != floor.completion[job]:
            at += 1
        soft = aim.makespan * jobs[job].share / state.shares
        annealing.tree[plant.lasts[at]].price += jobs[job].price + soft + aim.nudge


@kernel
def _survey(plant: Plant, floor: Floor, annealing: Annealing, aim: Aim) -> None:
    """Sorts the order by time, and hands the prices back along the critical paths."""
    nodes, tree, moves, count = floor.nodes, annealing.tree, annealing.moves, len(floor.order)
    for operation in range(count):
        annealing.keys[operation], tree[operation].price = nodes[operation].begin, 0
    sort_by(annealing.keys, floor.order)
    _price_jobs(plant, floor, annealing, aim)
    urgent = blocked = annealing.state[0].stale = 0
    for place in range(count - 1, -1, -1):
        operation = moves.kept_order[unsigned(place)] = floor.order[unsigned(place)]
        node, own, step = nodes[operation], tree[operation], plant.steps[operation]
        node.place, own.cause = place, count
        if node.work > step.latest:
            own.price += 2 * aim.faint
        free = nodes[node.prev].work + changeover(plant, floor, node.prev, operation)
        is_blocked = node.prev < count and node.work - node.duration == free
        for at in range(step.before, plant.steps[unsigned(operation + 1)].before):
            if nodes[plant.before[unsigned(at)]].freed == node.begin:
                own.cause = plant.before[unsigned(at)]
        own.cause = node.prev if is_blocked else own.cause
        tree[own.cause].price += own.price
        moves.urgent[unsigned(urgent)] = moves.blocked[unsigned(blocked)] = operation
        urgent += own.price > aim.faint
        blocked += is_blocked & (own.price > aim.faint)
    moves.state[0].urgent, moves.state[0].blocked = urgent, blocked


@inlined
def _wake(floor: Floor, annealing: Annealing, node: int) -> None:
    if node < len(floor.order):
        place, state = floor.nodes[node].place, annealing.state[0]
        annealing.due[unsigned(place >> 6)] |= 1 << (place & 63)
        state.top = max(state.top, place)


@inlined
def _wake_moved(plant: Plant, floor: Floor, annealing: Annealing, aim: Aim) -> float:
    """Wakes what has a new neighbour on its machine. Returns the cost of the new choices."""
    moves = annealing.moves
    annealing.state[0].top, change = -1, aim.busy * moves.state[0].busy
    for at in range(moves.state[0].shifts):
        shift = moves.shifts[at]
        if shift.after != shift.was_after:
            for node in (shift.operation, shift.before, shift.was_before):
                _wake(floor, annealing, node)
        if aim.stay and floor.homes[shift.operation].end != NEVER:
            home = floor.homes[shift.operation]
            left = signed(shift.was_choice == home.choice) - signed(shift.choice == home.choice)
            change += aim.stay * left
    return change


@inlined
def _complete(plant: Plant, floor: Floor, annealing: Annealing, aim: Aim, job: int) -> float:
    """Gives a job its new completion. Returns the change in its cost."""
    state, own, was = annealing.state[0], annealing.jobs[job], floor.completion[job]
    old = annealing.old_jobs[state.jobs]
    old.job, old.completion, old.share = job, was, own.share
    state.jobs += 1
    now = floor.completion[job] = completion_of(plant, floor, job)
    own.share = share_of(aim, now, state.makespan)
    return cost_of(aim, plant.jobs[job], now) - cost_of(aim, plant.jobs[job], was)


@inlined
def _is_accepted(
    plant: Plant, floor: Floor, annealing: Annealing, aim: Aim, allowed: float, doubt: float
) -> bool:
    """Works out the times after a move, unless it turns out to cost more than is allowed."""
    nodes, tree, due, state = floor.nodes, annealing.tree, annealing.due, annealing.state[0]
    change = estimate = _wake_moved(plant, floor, annealing, aim)
    state.nodes = state.jobs = state.overrun = 0
    last_moved, shares, priced = state.top, state.shares, 0
    feasible = floor.merit[0].overrun == 0
    word = annealing.moves.state[0].low >> 6
    while word <= state.top >> 6:
        bits = due[unsigned(word)]
        if not bits:
            word += 1
            continue
        due[unsigned(word)], place = bits & (bits - 1), 64 * word + trailing_zeros(bits)
        operation = floor.order[unsigned(place)]
        node, step, old = nodes[operation], plant.steps[operation], annealing.old_nodes[state.nodes]
        old.operation, old.begin, old.end = operation, node.begin, node.end
        old.work, old.freed, state.nodes = node.work, node.freed, state.nodes + 1
        node.begin, node.end, node.work = times_of(plant, floor, operation)
        node.freed = node.end + node.wait
        was = old.work if place > last_moved else work_at(plant.clocks, node.clock, old.end)
        tree[operation].delay = node.work - was
        if step.latest < NEVER:
            state.overrun += max(node.work - step.latest, 0) - max(old.work - step.latest, 0)
        if node.end != old.end or node.work != old.work:
            _wake(floor, annealing, node.next)
        if node.freed != old.freed:
            for at in range(step.behind, plant.steps[unsigned(operation + 1)].behind):
                _wake(floor, annealing, plant.behind[unsigned(at)])
        if aim.stay:
            home = floor.homes[operation].end
            change += unrest_of(aim, node.end - home) - unrest_of(aim, old.end - home)
        if step.is_last and node.end != old.end:
            job, moved = annealing.jobs[step.job], -floor.completion[step.job]
            shares -= job.share
            cost = _complete(plant, floor, annealing, aim, step.job)
            shares, moved = shares + job.share, moved + floor.completion[step.job]
            change, estimate = (
                change + cost + aim.nudge * moved,
                estimate + cost - job.price * moved,
            )
        if place >= last_moved and feasible:
            # What lies ahead is taken to inherit the delay of its cause.
            for at in range(priced, state.nodes):
                own = tree[annealing.old_nodes[unsigned(at)].operation]
                estimate += own.price * (own.delay - tree[own.cause].delay)
            priced = state.nodes
            if state.overrun or estimate > allowed + doubt:
                due[word : (state.top >> 6) + 1] = 0
                return False
    if aim.makespan:
        change += aim.makespan * aim.softness * math.log(max(shares, 1e-30) / state.shares)
    if (change if feasible else state.overrun) > allowed or not state.nodes:
        return False
    state.shares = shares
    return True


@inlined
def _restore(floor: Floor, annealing: Annealing) -> None:
    state = annealing.state[0]
    for at in range(state.nodes):
        old = annealing.old_nodes[unsigned(at)]
        node = floor.nodes[old.operation]
        node.begin, node.end, node.work, node.freed = old.begin, old.end, old.work, old.freed
    for at in range(state.jobs - 1, -1, -1):
        old = annealing.old_jobs[at]
        floor.completion[old.job], annealing.jobs[old.job].share = old.completion, old.share


@kernel
def anneal(
    plant: Plant,
    floor: Floor,
    annealing: Annealing,
    aim: Aim,
    stream: Array,
    temperature: float,
    tries: int,
) -> None:
    moves, state, count = annealing.moves, annealing.state[0], len(floor.order)
    doubt = _DOUBT * temperature if count >= _FEWEST_TO_GIVE_UP else math.inf
    _survey(plant, floor, annealing, aim)
    for _ in range(tries):
        choose(plant, floor, moves, stream)
        make(plant, floor, moves)
        allowed = -temperature * math.log(uniform(stream))
        accepted = _is_accepted(plant, floor, annealing, aim, allowed, doubt)
        for at in range(state.nodes):
            annealing.tree[annealing.old_nodes[unsigned(at)].operation].delay = 0
        if not accepted:
            _restore(floor, annealing)
            take_back(plant, floor, moves)
            continue
        keep(floor, moves)
        floor.merit[0].overrun += state.overrun
        if state.jobs or state.overrun or aim.stay:
            appraise(plant, floor)
        state.stale += state.nodes
        # Shares that have shrunk have lost their digits.
        if state.stale > _CHANGES_PER_SURVEY * count or (aim.makespan and state.shares < 1e-3):
            _survey(plant, floor, annealing, aim)
