"""A plan from a dispatching rule, in the manner of apparent tardiness cost with setups."""

import math
from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.jit import Array, inlined, kernel, record, unsigned
from orthoshop_solver.kernels.plant.clock import work_at
from orthoshop_solver.kernels.plant.floor import Floor, append, clear, complete, ready_time
from orthoshop_solver.kernels.plant.layout import Plant
from orthoshop_solver.shops.calendar import NEVER

_TASK = record(i8="ready shortest", f8="due left weight urgency", i4="waiting")
_STATION = record(i8="start", i4="queued pick", u4="fixed")
_PLACED = -1
_LAST_RESORT = 1e9
_LEAD_PER_TICK = 1.5


class Rule(NamedTuple):
    """What lowers an operation's priority, for each typical duration of it.

    `remaining` is the share in which its job's remaining work stands for its own duration.
    `queue` is the time that is allowed between two steps, and `overdue` the most lateness that
    still adds urgency. `fixed` is added for an operation that a fixed one waits for.
    """

    slack: float = 0.4
    changeover: float = 3.0
    idling: float = 4.0
    slower: float = 1.5
    remaining: float = 0.6
    queue: float = 0.7
    overdue: float = 0.1
    fixed: float = 4.0


class Office(NamedTuple):
    """Each machine has a queue of choices, and has picked one. `favour` is by job."""

    tasks: Array
    stations: Array
    queues: Array
    due: Array
    favour: Array
    typical: float


def new_office(plant: Plant, due: Array, typical: float) -> Office:
    tasks = np.zeros(len(plant.order), _TASK)
    tasks["shortest"] = np.minimum.reduceat(plant.choices["duration"], plant.steps["choices"][:-1])
    stations = np.zeros(len(plant.machines) - 1, _STATION)
    queues = np.zeros(len(plant.choices), np.uint32)
    return Office(tasks, stations, queues, due.astype(float), np.zeros(len(due)), typical)


@inlined
def _rank(plant: Plant, office: Office, rule: Rule) -> None:
    """Hands due dates and weights back, also to the jobs that feed another."""
    for operation in plant.order[::-1]:
        task, step, following = office.tasks[operation], plant.steps[operation], operation + 1
        lead = plant.choices[step.choices].wait + office.typical * rule.queue
        due, left, weight = office.due[step.job], 0.0, math.log(plant.jobs[step.job].weight + 0.01)
        for at in range(step.behind, plant.steps[following].behind):
            later = office.tasks[plant.behind[at]]
            due, left = min(due, later.due - lead), max(left, later.left)
            weight = max(weight, later.weight)
        task.due, task.left = due - _LEAD_PER_TICK * task.shortest, left + task.shortest
        task.weight = weight
        if step.latest < NEVER:
            task.due, task.weight = step.release, weight + rule.fixed
        size = rule.remaining * math.log(task.left + 1)
        size += (1 - rule.remaining) * math.log(task.shortest + 1)
        task.urgency = task.weight + office.favour[step.job] - size
        task.waiting = plant.steps[following].before - step.before


@kernel
def _pick(plant: Plant, floor: Floor, office: Office, rule: Rule, machine: int) -> None:
    station, first = office.stations[machine], plant.machines[machine].choices
    last = floor.nodes[floor.nodes[len(floor.order) + machine].prev]
    end, soonest = first, NEVER
    for choice in office.queues[first : first + station.queued]:
        task = office.tasks[plant.choices[choice].operation]
        if task.waiting != _PLACED:
            office.queues[unsigned(end)], end = choice, end + 1
            soonest = min(soonest, max(task.ready, last.end))
    while station.fixed < len(floor.order) and office.tasks[station.fixed].waiting == _PLACED:
        station.fixed = plant.steps[station.fixed].later_fixed
    station.queued, station.start, best = end - first, 2 * NEVER, -math.inf
    for choice in office.queues[first:end]:
        option = plant.choices[choice]
        task, change = office.tasks[option.operation], plant.changeovers[last.row + option.column]
        start, slower = max(task.ready, last.end), option.duration - task.shortest
        delay = rule.slack * max(task.due - soonest, -rule.overdue * office.typical)
        delay += rule.changeover * change + rule.idling * (start - soonest) + rule.slower * slower
        priority = task.urgency - delay / office.typical
        if station.fixed < len(floor.order) and station.fixed != option.operation:
            fixed = plant.choices[plant.steps[station.fixed].choices]
            work = max(work_at(plant.clocks, option.clock, start), last.work + change)
            work += option.duration + plant.changeovers[option.row + fixed.column]
            if work + fixed.duration > plant.steps[station.fixed].latest:
                priority, start = priority - _LAST_RESORT, start + NEVER // 2
        if priority > best:
            best, station.pick, station.start = priority, choice, start + change + slower


@inlined
def _enqueue(plant: Plant, floor: Floor, office: Office, operation: int) -> None:
    office.tasks[operation].ready = ready_time(plant, floor, operation)
    for choice in range(plant.steps[operation].choices, plant.steps[operation + 1].choices):
        machine = plant.choices[choice].machine
        station = office.stations[machine]
        office.queues[plant.machines[machine].choices + station.queued] = choice
        station.queued, station.pick = station.queued + 1, -1


@kernel
def dispatch(plant: Plant, floor: Floor, office: Office, rule: Rule) -> None:
    """Again and again, the machine that can start first takes the operation that it has picked."""
    stations = office.stations
    _rank(plant, office, rule)
    clear(floor)
    for machine in range(len(stations)):
        station = stations[machine]
        station.queued, station.pick, station.fixed = 0, -1, plant.machines[machine].first_fixed
    for operation in plant.order:
        if not office.tasks[operation].waiting:
            _enqueue(plant, floor, office, operation)
    for place in range(len(floor.order)):
        first = 0
        for machine in range(len(stations)):
            if stations[machine].pick < 0:
                stations[machine].pick = len(plant.choices)
                _pick(plant, floor, office, rule, machine)
            if stations[machine].start < stations[first].start:
                first = machine
        operation = plant.choices[stations[first].pick].operation
        step, following = plant.steps[operation], plant.steps[operation + 1]
        append(plant, floor, place, operation, stations[first].pick)
        office.tasks[operation].waiting = _PLACED
        for choice in range(step.choices, following.choices):
            if stations[plant.choices[choice].machine].pick == choice:
                stations[plant.choices[choice].machine].pick = -1
        for later in plant.behind[step.behind : following.behind]:
            office.tasks[later].waiting -= 1
            if not office.tasks[later].waiting:
                _enqueue(plant, floor, office, later)
    complete(plant, floor)
