"""A plan with its exact times, and the best plan so far.

A plan is one order of all operations, and a choice for each. Every operation starts as early as
that order lets it. A fixed one may so start late, which is its overrun.
"""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.jit import Array, copy, inlined, kernel, record, signed, unsigned
from orthoshop_solver.kernels.plant.clock import finish
from orthoshop_solver.kernels.plant.layout import Plant
from orthoshop_solver.shops.calendar import NEVER

# `begin` is when both job and machine are free, `work` the end in working time, and `freed` the
# end of the wait.
_NODE = record(
    i8="begin end work freed duration wait", i4="place", u4="prev next machine clock row column"
)
# The overrun counts first, then the objective's value, the changes, and the makespan.
MERIT = record(i8="overrun changes makespan", f8="value")
NO_MERIT = np.array((NEVER, 0, 0, 0), MERIT)
_HOME = record(i8="end", u4="choice")
# What a job that is late adds to the value: for each tick, and at once.
_PRICES = {"makespan": (0, 0), "tardiness": (1, 0), "flow_time": (1, 0), "late_jobs": (0, 1)}


class Floor(NamedTuple):
    """After the operations, `nodes` has one for each machine, which closes its ring of work.

    `homes` are the ends and the choices of an earlier plan, if there is one. New work ends `NEVER`.
    """

    order: Array
    choice: Array
    nodes: Array
    completion: Array
    merit: Array
    best_order: Array
    best_choice: Array
    best_merit: Array
    homes: Array
    prices: tuple[float, float]


def new_floor(plant: Plant, objective: str, has_homes: bool = False) -> Floor:
    operations, machines = len(plant.order), plant.machines[:-1]
    nodes = np.zeros(operations + len(machines), _NODE)
    idle = nodes[operations:]
    idle["end"], idle["work"], idle["row"] = machines["free"], machines["work"], machines["row"]
    idle["machine"] = np.arange(len(machines))
    order, choice = plant.order, plant.steps["choices"][:-1].astype(np.uint32)
    merit = np.full(1, NO_MERIT)
    homes = np.full(operations * has_homes, np.array((NEVER, 0), _HOME))
    per_tick, at_once = map(float, _PRICES[objective])
    completion = np.zeros(len(plant.jobs) - 1, np.int64)
    now, best = ((order.copy(), choice.copy()) for _ in range(2))
    return Floor(*now, nodes, completion, merit, *best, merit.copy(), homes, (per_tick, at_once))


@inlined
def link(plant: Plant, floor: Floor, operation: int, choice: int, prev: int) -> None:
    """Put an operation behind a node on the machine of a choice."""
    node, chosen = floor.nodes[operation], plant.choices[choice]
    floor.choice[operation] = choice
    node.machine, node.clock = chosen.machine, chosen.clock
    node.row, node.column = chosen.row, chosen.column
    node.duration, node.wait = chosen.duration, chosen.wait
    node.prev, node.next = prev, floor.nodes[prev].next
    floor.nodes[prev].next = floor.nodes[node.next].prev = operation


@inlined
def unlink(floor: Floor, operation: int) -> None:
    node = floor.nodes[operation]
    floor.nodes[node.prev].next, floor.nodes[node.next].prev = node.next, node.prev


@inlined
def changeover(plant: Plant, floor: Floor, earlier: int, later: int) -> int:
    return plant.changeovers[floor.nodes[earlier].row + floor.nodes[later].column]


@inlined
def ready_time(plant: Plant, floor: Floor, operation: int) -> int:
    ready = plant.steps[operation].release
    for at in range(plant.steps[operation].before, plant.steps[unsigned(operation + 1)].before):
        ready = max(ready, floor.nodes[plant.before[unsigned(at)]].freed)
    return ready


@inlined
def times_of(plant: Plant, floor: Floor, operation: int) -> tuple[int, int, int]:
    """Its `begin`, `end` and `work`, from those of the operations that it waits for."""
    node = floor.nodes[operation]
    prev = floor.nodes[node.prev]
    begin = max(ready_time(plant, floor, operation), prev.end)
    free = prev.work + plant.changeovers[prev.row + node.column]
    end, work = finish(plant.clocks, node.clock, begin, free, node.duration)
    return begin, end, work


@inlined
def completion_of(plant: Plant, floor: Floor, job: int) -> int:
    end = -NEVER
    for at in range(plant.jobs[job].lasts, plant.jobs[job + 1].lasts):
        end = max(end, floor.nodes[plant.lasts[at]].end)
    return end


@inlined
def clear(floor: Floor) -> None:
    for ring in range(len(floor.order), len(floor.nodes)):
        floor.nodes[ring].prev = floor.nodes[ring].next = ring
    floor.merit[0].overrun = 0


@inlined
def append(plant: Plant, floor: Floor, place: int, operation: int, choice: int) -> None:
    node, ring = floor.nodes[operation], len(floor.order) + plant.choices[choice].machine
    link(plant, floor, operation, choice, floor.nodes[unsigned(ring)].prev)
    floor.order[place], node.place = operation, place
    node.begin, node.end, node.work = times_of(plant, floor, operation)
    node.freed = node.end + node.wait
    floor.merit[0].overrun += max(node.work - plant.steps[operation].latest, 0)


@inlined
def is_better(one: Array, other: Array) -> bool:
    """For two records of merit."""
    if one["overrun"] != other["overrun"]:
        return bool(one["overrun"] < other["overrun"])
    if one["value"] != other["value"]:
        return bool(one["value"] < other["value"])
    if one["changes"] != other["changes"]:
        return bool(one["changes"] < other["changes"])
    return bool(one["makespan"] < other["makespan"])


@inlined
def appraise(plant: Plant, floor: Floor) -> None:
    """From the jobs' completions to the merit. The plan is kept if it is the best."""
    (per_tick, at_once), value, makespan = floor.prices, 0.0, 0
    for job in range(len(floor.completion)):
        late = max(floor.completion[job] - plant.jobs[job].due, 0)
        value += plant.jobs[job].weight * (per_tick * late + at_once * (late > 0))
        makespan = max(makespan, floor.completion[job])
    # The makespan as the objective goes before the changes.
    if len(floor.homes) and not (per_tick or at_once):
        value = makespan
    floor.merit[0].value, floor.merit[0].makespan, floor.merit[0].changes = value, makespan, 0
    for operation in range(len(floor.homes)):
        home = floor.homes[operation]
        differs = home.end != floor.nodes[operation].end or home.choice != floor.choice[operation]
        floor.merit[0].changes += differs and home.end != NEVER
    if is_better(floor.merit[0], floor.best_merit[0]):
        copy(floor.merit, floor.best_merit)
        copy(floor.order, floor.best_order)
        copy(floor.choice, floor.best_choice)


@inlined
def complete(plant: Plant, floor: Floor) -> None:
    for job in range(len(floor.completion)):
        floor.completion[job] = completion_of(plant, floor, job)
    appraise(plant, floor)


@kernel
def load(plant: Plant, floor: Floor) -> None:
    """Work out everything from the order and the choices."""
    clear(floor)
    for place in range(len(floor.order)):
        operation = floor.order[place]
        append(plant, floor, place, operation, floor.choice[operation])
    complete(plant, floor)


@inlined
def sort_by(keys: Array, order: Array) -> None:
    """Stable, and quick on an order that is nearly sorted."""
    for place in range(1, len(order)):
        operation, at = order[place], place
        while at and keys[order[unsigned(at - 1)]] > keys[operation]:
            order[unsigned(at)] = order[unsigned(at - 1)]
            at -= 1
        order[unsigned(at)] = operation


@kernel
def follow(plant: Plant, keys: Array, order: Array) -> None:
    """Sort a topological order by keys, which are raised as far as it takes to keep it so."""
    for operation in order:
        for at in range(plant.steps[operation].before, plant.steps[operation + 1].before):
            keys[operation] = max(keys[operation], keys[plant.before[at]])
    sort_by(keys, order)


@inlined
def choice_on(plant: Plant, operation: int, machine: int) -> int:
    """An operation's choice of a machine, or -1."""
    for choice in range(plant.steps[operation].choices, plant.steps[operation + 1].choices):
        if plant.choices[choice].machine == machine:
            return choice
    return -1


@inlined
def other_choice(plant: Plant, floor: Floor, operation: int, draw: int) -> int:
    """By 32 random bits, a choice that the operation does not have now, or -1."""
    first, end = plant.steps[operation].choices, plant.steps[operation + 1].choices
    choice = first + ((draw * (end - first - 1)) >> 32)
    choice += choice >= signed(floor.choice[operation])
    return choice if choice < end else -1
