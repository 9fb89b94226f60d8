"""An independent check of a schedule.

It shares no code with the searches. It takes only data from the shop's rules, and works out
calendars and changeovers in its own way.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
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


class _Hours:
    """A machine's working time."""

    def __init__(self, calendar: Calendar) -> None:
        self._week, self._shifts = calendar.week, _apart(calendar.shifts)
        self._stops = _apart(calendar.downtime)
        self._ups = [up for _, up in self._stops]

    def lasts(self, start: int, end: int, ticks: int) -> bool:
        """Whether work starts in working time, and ends just as it has had its ticks."""
        if not (self._week or self._stops):
            return end - start == ticks
        ends_well = self.between(end - 1, end) == 1 if ticks else end == start
        return (
            ends_well and self.between(start, start + 1) == 1 and self.between(start, end) == ticks
        )

    def between(self, begin: int, end: int) -> int:
        worked = self._on_shift(end) - self._on_shift(begin)
        for down, up in self._stops[
            bisect_right(self._ups, begin) : bisect_right(self._ups, end) + 1
        ]:
            if down < end:
                worked -= self._on_shift(min(up, end)) - self._on_shift(max(down, begin))
        return worked

    def _on_shift(self, time: int) -> int:
        """From 0 to a time."""
        if not self._week:
            return time
        weeks, rest = divmod(time, self._week)
        return sum(weeks * (b - a) + (a < rest) * (min(b, rest) - a) for a, b in self._shifts)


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
    hours = [_Hours(rules.calendars.get(at, Calendar())) for at in range(shop.machines)]
    for operation, (machine, start, end) in enumerate(zip(*columns, strict=True)):
        able = machines[first[operation] : first[operation + 1]]
        choice = first[operation] + able.index(machine) if machine in able else None
        if choice is None or not hours[machine].lasts(start, end, ticks[choice]):
            return f"{_name(shop, operation)} has a wrong machine or duration"
        plan.append(_Done(start, end, operation, machine, choice))
    return _early_start(shop, plan) or _machine_fault(shop, plan, hours)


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


def _machine_fault(shop: Shop, plan: list[_Done], hours: list[_Hours]) -> str | None:
    busy = defaultdict(list)
    for done in sorted(plan):
        busy[done.machine].append(done)
    for machine, work in busy.items():
        name = shop.machine_labels[machine]
        if any(later.start < earlier.end for earlier, later in pairwise(work)):
            return f"machine {name} does two things at once"
        if shop.rules.changeovers and (
            hasty := _without_changeover(shop.rules, work, hours[machine])
        ):
            return f"machine {name} has no time to change over for {_name(shop, hasty.operation)}"
    return None


def _without_changeover(rules: Rules, work: list[_Done], hours: _Hours) -> _Done | None:
    tables = [each.ticks for each in rules.changeovers if work[0].machine in each.machines]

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
        return not needed or hours.between(free, later.start) >= needed[0]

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


def _apart(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Each without what those before it cover."""
    apart: list[tuple[int, int]] = []
    for begin, end in sorted(spans):
        if not apart or end > apart[-1][1]:
            apart.append((max(begin, apart[-1][1]) if apart else begin, end))
    return apart


def _name(shop: Shop, operation: int) -> str:
    jobs, steps = shop.positions
    return f"operation {steps[operation]} of job {jobs[operation]}"
