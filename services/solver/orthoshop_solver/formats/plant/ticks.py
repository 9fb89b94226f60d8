"""From a real shop as its tables have it to a `Shop`, in whole ticks."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote, quote_all
from orthoshop_solver.formats.limits import MAX_DECIMALS, check_operations
from orthoshop_solver.formats.plant.calendars import WEEK, Span
from orthoshop_solver.formats.plant.changeovers import Entry, changeover_tables
from orthoshop_solver.formats.plant.machines import Machines
from orthoshop_solver.formats.plant.precedence import Place
from orthoshop_solver.formats.plant.timescale import DAY, Exact, Timescale
from orthoshop_solver.formats.plant.work import Option, Order, Step, key_of
from orthoshop_solver.shops.calendar import NEVER, Calendar
from orthoshop_solver.shops.impossible import check_possible
from orthoshop_solver.shops.rules import Changeovers, Rules
from orthoshop_solver.shops.shop import Shop

# Exports write "until further notice" as the year 9999.
_LONGEST_PLAN = 100 * 365 * DAY


@dataclass
class Factory:
    """`shifts` and `downtime` are by machine. Without `shifts_source` there is no table of them."""

    orders: list[Order]
    machines: Machines
    scale: Timescale
    after: dict[Place, list[Place]] = field(default_factory=dict)
    changeovers: list[Entry] = field(default_factory=list)
    shifts: dict[int, list[Span]] = field(default_factory=dict)
    shifts_source: str = ""
    downtime: dict[int, list[Span]] = field(default_factory=dict)


class _Task(NamedTuple):
    """A step of an order that is still to do, with its option and its time on each machine."""

    place: Place
    order: Order
    step: Step
    choices: dict[int, tuple[Option, Exact]]


def to_shop(factory: Factory, routes: Shop, source: str, place: Callable[[int], str]) -> Shop:
    """`routes` is the shop that the operations alone made. `place` names a row of theirs."""
    tasks = _tasks(factory, source)
    scale, decimals = _finest(_times(factory, tasks))

    def ticks(time: Exact) -> int:
        return int(time * scale)

    if sum(time for task in tasks for _, time in task.choices.values()) * scale >= NEVER:
        raise InputError(f"{source}: the times are too large. Use a larger unit or fewer decimals.")
    fixed = {
        operation: ticks(start)
        for operation, task in enumerate(tasks)
        if (start := task.step.options[0].start) is not None
    }
    calendars = _calendars(factory, tasks, ticks, min([0, *fixed.values()]), source)
    _seat_fixed(tasks, fixed, calendars, ticks)
    choices = [(task, at, *each) for task in tasks for at, each in task.choices.items()]
    jobs, firsts = np.unique([task.place[0] for task in tasks], return_index=True)
    orders = [factory.orders[job] for job in jobs]
    weight_scale, _ = _finest(order.facts.get("weight", 1) for order in orders)

    def facts(role: str, per_unit: int, usual: Exact | None) -> dict[int, int]:
        values = (order.facts.get(role) for order in orders)
        return {
            at: int(x * per_unit) for at, x in enumerate(values) if x is not None and x != usual
        }

    families: dict[str, int] = {}
    family = [
        families.setdefault(key_of(name), len(families))
        for task, _, option, _ in (choices if factory.changeovers else ())
        for name in [option.family or task.order.family or task.order.product or task.order.label]
    ]
    changeovers = tuple(
        Changeovers(machines, {pair: ticks(time) for pair, time in times.items()})
        for machines, times in changeover_tables(factory.changeovers, families)
    )
    is_whole = len(tasks) == sum(len(x.routing.steps) or 1 for x in factory.orders)
    rules = Rules(
        release=facts("release", scale, 0),
        due=facts("due", scale, None),
        weight=facts("weight", weight_scale, 1),
        weight_scale=weight_scale,
        after=_predecessors(factory, tasks),
        fixed=fixed,
        wait={
            at: ticks(option.wait) for at, (_, _, option, _) in enumerate(choices) if option.wait
        },
        family=tuple(family) if changeovers else (),
        changeovers=changeovers,
        calendars=calendars,
        origin=factory.scale.origin if factory.scale.unit else None,
        job_numbers=() if is_whole else tuple(jobs.tolist()),
        step_numbers=() if is_whole else tuple(task.place[1] for task in tasks),
    )
    labels = tuple(task.step.label for task in tasks if task.step.label is not None)
    shop = replace(
        routes,
        job_start=np.append(firsts, len(tasks)).astype(np.int64),
        choice_start=np.cumsum([0, *(len(task.choices) for task in tasks)], dtype=np.int64),
        choice_machine=np.array([machine for _, machine, _, _ in choices], np.int64),
        choice_ticks=np.array([ticks(time) for *_, time in choices], np.int64),
        job_labels=tuple(order.label for order in orders),
        machine_labels=tuple(factory.machines.labels),
        operation_labels=labels or None,
        decimals=decimals,
        parts=scale // 10**decimals,
        rules=rules,
    )
    check_possible(shop, source, lambda operation: place(tasks[operation].step.row))
    return shop


def _tasks(factory: Factory, source: str) -> list[_Task]:
    units = factory.machines.units
    sizes = {
        id(routing): sum(len(units[x.machine]) for step in routing.steps for x in step.options)
        for routing in {id(order.routing): order.routing for order in factory.orders}.values()
    }
    check_operations(sum(sizes[id(order.routing)] for order in factory.orders), source)
    tasks = []
    for job, order in enumerate(factory.orders):
        for position, step in enumerate(order.routing.steps):
            if not (order.is_finished or step.is_finished):
                # A row for one machine of a centre goes before a row for all of them.
                options = sorted(step.options, key=lambda option: -len(units[option.machine]))
                timed = [(x, x.time(order.facts.get("quantity"))) for x in options]
                choices = {unit: each for each in timed for unit in units[each[0].machine]}
                choices = {at: x for at, x in choices.items() if at in (step.only_on or choices)}
                tasks.append(_Task((job, position), order, step, choices))
    if not tasks:
        raise InputError(f"{source}: all work is finished, so there is nothing to plan.")
    return tasks


def _times(factory: Factory, tasks: list[_Task]) -> Iterator[Exact]:
    for option, time in (each for task in tasks for each in task.choices.values()):
        yield from (time, option.wait, option.start or 0)
    yield from (order.facts.get(role, 0) for order in factory.orders for role in ("release", "due"))
    yield from (entry.time for entry in factory.changeovers)
    spans = [*factory.shifts.values(), *factory.downtime.values()]
    yield from (time for own in spans for span in own for time in span)


def _finest(numbers: Iterable[Exact]) -> tuple[int, int]:
    """What makes them all whole, and how many decimals that takes in."""
    common = math.lcm(*{number.denominator for number in numbers})
    tens = math.gcd(common, 10**MAX_DECIMALS)
    decimals = next(count for count in range(MAX_DECIMALS + 1) if not 10**count % tens)
    return math.lcm(common, 10**decimals), decimals


def _calendars(
    factory: Factory, tasks: list[_Task], ticks: Callable[[Exact], int], since: int, source: str
) -> dict[int, Calendar]:
    scale, labels = factory.scale, factory.machines.labels
    used = sorted({machine for task in tasks for machine in task.choices})
    if factory.shifts_source and (idle := [labels[at] for at in used if at not in factory.shifts]):
        raise InputError(
            f"{factory.shifts_source}: machine {quote_all(idle, 5)} has work, but no shift. "
            "Give it a row, or add one with no machine, which holds for all the others."
        )
    far = ticks(scale.in_unit(_LONGEST_PLAN)) if scale.unit else NEVER
    if since < -far:
        raise InputError(f"{source}: a fixed start is more than 100 years before the plan.")
    calendars: dict[int, Calendar] = {}
    shared: dict[Calendar, Calendar] = {}
    for machine in used:
        shifts = {(ticks(a), ticks(b)) for a, b in factory.shifts.get(machine, ())}
        stops = {(ticks(a), min(ticks(b), far)) for a, b in factory.downtime.get(machine, ())}
        stops = {(max(a, since), b) for a, b in stops if max(a, since) < b}
        week = ticks(scale.in_unit(WEEK)) if shifts else 0
        calendar = Calendar(tuple(sorted(shifts)), week, tuple(sorted(stops)), since)
        if calendar.has_breaks:
            calendars[machine] = shared.setdefault(calendar, calendar)
            if calendars[machine].start(0) >= far:
                raise InputError(
                    f"{source}: machine {quote(labels[machine])} has work, but its downtime "
                    "leaves it no working time."
                )
    return calendars


def _seat_fixed(
    tasks: list[_Task],
    fixed: dict[int, int],
    calendars: dict[int, Calendar],
    ticks: Callable[[Exact], int],
) -> None:
    """A step that is fixed in a work centre gets the machine that has been free for longest."""
    taken: dict[int, list[tuple[int, int]]] = {}
    for operation in sorted(fixed, key=lambda at: (len(tasks[at].choices) > 1, fixed[at])):
        choices, start = tasks[operation].choices, fixed[operation]
        merits = {}
        for machine, (_, time) in choices.items():
            calendar, spans = calendars.get(machine, Calendar()), taken.get(machine, [])
            end = calendar.finish(start, ticks(time))
            clashes = calendar.start(start) != start or any(a < end and start < b for a, b in spans)
            merits[clashes, max([-NEVER, *(b for _, b in spans if b <= start)]), machine] = end
        *_, seat = best = min(merits)
        taken.setdefault(seat, []).append((start, merits[best]))
        tasks[operation] = tasks[operation]._replace(choices={seat: choices[seat]})


def _predecessors(factory: Factory, tasks: list[_Task]) -> dict[int, tuple[int, ...]]:
    """Where they are not just the step before. A finished step hands on what it waited for."""
    numbers = {task.place: operation for operation, task in enumerate(tasks)}

    def before(place: Place) -> list[Place]:
        job, position = place
        return factory.after.get(place, [(job, position - 1)] if position else [])

    after = {}
    for operation, task in enumerate(tasks):
        places = list(before(task.place))
        for place in places:
            places += [] if place in numbers else [x for x in before(place) if x not in places]
        earlier = tuple(sorted(numbers[place] for place in places if place in numbers))
        follows = operation > 0 and tasks[operation - 1].order is task.order
        if earlier != ((operation - 1,) if follows else ()):
            after[operation] = earlier
    return after
