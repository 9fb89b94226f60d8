"""An independent check of a schedule.

It shares no code with the searches. It takes only data from the shop's rules, and works out
calendars and changeovers in its own way.
"""

from collections import defaultdict
from itertools import groupby, pairwise, permutations
from typing import NamedTuple

from orthoshop_core.errors import RunError
from orthoshop_solver.shops.calendar import Calendar
from orthoshop_solver.shops.rules import ANY, FIRST, Rules
from orthoshop_solver.shops.schedule import Schedule
from orthoshop_solver.shops.shop import Shop

# Operations of no time at one moment may be in any order. Of more than these, only the ends count.
_MOST_PERMUTED = 6


class _Done(NamedTuple):
    start: int
    end: int
    operation: int
    machine: int
    choice: int


def verify(shop: Shop, schedule: Schedule) -> None:
    """Raise `RunError` with the first rule that the schedule breaks."""
    if fault := _first_fault(shop, schedule):
        raise RunError(f"The schedule for {shop.name} is not feasible: {fault}.")


def _first_fault(shop: Shop, schedule: Schedule) -> str | None:
    columns = schedule.machine.tolist(), schedule.start.tolist(), schedule.end.tolist()
    if any(len(column) != shop.operations for column in columns):
        return f"it does not have {shop.operations} operations"
    first, machines = shop.choice_start.tolist(), shop.choice_machine.tolist()
    ticks, rules, plan = shop.choice_ticks.tolist(), shop.rules, []
    for operation, (machine, start, end) in enumerate(zip(*columns, strict=True)):
        able = machines[first[operation] : first[operation + 1]]
        choice = first[operation] + able.index(machine) if machine in able else None
        if choice is None or not _lasts(rules.calendars.get(machine), start, end, ticks[choice]):
            return f"{_name(shop, operation)} has a wrong machine or duration"
        plan.append(_Done(start, end, operation, machine, choice))
    return _early_start(shop, plan) or _machine_fault(shop, plan)


def _early_start(shop: Shop, plan: list[_Done]) -> str | None:
    rules = shop.rules
    for job, (first, last) in enumerate(pairwise(shop.job_start.tolist())):
        for start, _, operation, _, _ in plan[first:last]:
            if start != rules.fixed.get(operation, start):
                return f"{_name(shop, operation)} does not start at its fixed time"
            ready = rules.release.get(job, start)
            if operation not in rules.fixed:
                ready = max(ready, 0)
            for earlier in rules.after.get(operation, [operation - 1] * (operation > first)):
                ready = max(ready, plan[earlier].end + rules.wait.get(plan[earlier].choice, 0))
            if start < ready:
                return f"{_name(shop, operation)} starts before its job is ready"
    return None


def _machine_fault(shop: Shop, plan: list[_Done]) -> str | None:
    busy = defaultdict(list)
    for done in sorted(plan):
        busy[done.machine].append(done)
    for machine, work in busy.items():
        name = shop.machine_labels[machine]
        if any(later.start < earlier.end for earlier, later in pairwise(work)):
            return f"machine {name} does two things at once"
        if shop.rules.changeovers and (hasty := _without_changeover(shop.rules, work)):
            return f"machine {name} has no time to change over for {_name(shop, hasty.operation)}"
    return None


def _without_changeover(rules: Rules, work: list[_Done]) -> _Done | None:
    tables = [each.ticks for each in rules.changeovers if work[0].machine in each.machines]
    calendar = rules.calendars.get(work[0].machine)

    def fits(earlier: _Done | None, later: _Done) -> bool:
        if later.start <= 0 and later.operation in rules.fixed:
            return True
        old = FIRST if earlier is None else rules.family[earlier.choice]
        new = rules.family[later.choice]
        olds, news = (
            ([old], [new]) if old == new else ([old, ANY][: 2 - (old == FIRST)], [new, ANY])
        )
        needed = [t[a, b] for t in tables for a in olds for b in news if (a, b) in t]
        free = 0 if earlier is None else earlier.end
        return not needed or _worked(calendar, free, later.start) >= needed[0]

    lasts: set[_Done | None] = {None}
    for _, group in groupby(work, lambda done: done[:2]):
        together = list(group)
        if len(together) > _MOST_PERMUTED:
            entered = any(fits(last, done) for last in lasts for done in together)
            lasts = set(together) if entered else set()
        else:
            orders = (x for x in permutations(together) if all(map(fits, x, x[1:])))
            lasts = {order[-1] for order in orders if any(fits(x, order[0]) for x in lasts)}
        if not lasts:
            return together[0]
    return None


def _lasts(calendar: Calendar | None, start: int, end: int, ticks: int) -> bool:
    """Whether it starts in working time, and ends just as it has had its work."""
    if calendar is None:
        return end - start == ticks
    if not _worked(calendar, start, start + 1):
        return False
    if not ticks:
        return end == start
    return _worked(calendar, start, end) == ticks and _worked(calendar, end - 1, end) == 1


def _worked(calendar: Calendar | None, begin: int, end: int) -> int:
    """The working time between two times."""
    if calendar is None or end <= begin:
        return end - begin
    worked = 0
    stops = [stop for stop in calendar.downtime if stop[0] < end and stop[1] > begin]
    for down, up in [*sorted(stops), (end, end)]:
        if down > begin:
            worked += _on_shift(calendar, down) - _on_shift(calendar, begin)
        begin = max(begin, up)
    return worked


def _on_shift(calendar: Calendar, time: int) -> int:
    """The time of shifts from 0 to a time."""
    if not calendar.week:
        return time
    weeks, rest = divmod(time, calendar.week)
    total = counted = 0
    for begin, end in sorted(calendar.shifts):
        begin, counted = max(begin, counted), max(end, counted)
        total += weeks * (counted - begin) + max(min(counted, rest) - begin, 0)
    return total


def _name(shop: Shop, operation: int) -> str:
    jobs, steps = shop.positions
    return f"operation {steps[operation]} of job {jobs[operation]}"
