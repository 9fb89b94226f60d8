"""A plain dispatching rule, and PyJobShop from its schedule. Both pass Orthoshop's verifier."""

import heapq
from itertools import permutations

import numpy as np
import pyjobshop

from orthoshop_solver.shops import Schedule, Shop, verify
from orthoshop_solver.shops.network import Network
from orthoshop_solver.shops.rules import FIRST


def dispatch(shop: Shop) -> Schedule:
    """The operation that can start first goes next, on the machine that ends it first.

    Ties go to the earliest due date, and then to the most work remaining. Fixed operations are
    placed first, and nothing may run into them.
    """
    network, rules = Network(shop), shop.rules
    machines, ticks = shop.choice_machine.tolist(), shop.choice_ticks.tolist()
    last: dict[int, tuple[int, int]] = {}
    placed: dict[int, tuple[int, int, int]] = {}

    def change(before: int | None, choice: int) -> int:
        if not rules.changeovers:
            return 0
        old = FIRST if before is None else rules.family[before]
        return rules.changeover(machines[choice], old, rules.family[choice])

    reserved: dict[int, list[tuple[int, int, int]]] = {}
    for operation, start in sorted(rules.fixed.items(), key=lambda item: item[1]):
        choice = network.choices[operation][0]
        end = rules.calendar(machines[choice]).finish(start, ticks[choice])
        reserved.setdefault(machines[choice], []).append((start, end, choice))
        placed[operation] = choice, start, end

    def option(choice: int, ready: int) -> tuple[int, int, int]:
        calendar = rules.calendar(machines[choice])
        free, before = last.get(machines[choice], (0, None))
        for fixed, fixed_end, its in [*reserved.get(machines[choice], ()), (None, 0, 0)]:
            if fixed is not None and fixed < free:
                continue
            start = calendar.start(max(ready, calendar.finish(free, change(before, choice))))
            end = calendar.finish(start, ticks[choice])
            if fixed is None or calendar.finish(end, change(choice, its)) <= fixed:
                break
            free, before = fixed_end, its
        return end, start, choice

    def entry(operation: int) -> tuple[int, ...]:
        freed = (placed[x][2] + rules.wait.get(placed[x][0], 0) for x in network.before[operation])
        ready = max([network.release(operation), *freed])
        end, start, choice = min(option(each, ready) for each in network.choices[operation])
        due = rules.due.get(network.job_of[operation], 0)
        return start, due, -network.tails[operation], operation, choice, end

    waiting = list(map(len, network.before))
    queue = sorted(entry(operation) for operation, count in enumerate(waiting) if not count)
    while queue:
        old = heapq.heappop(queue)
        start, _, _, operation, choice, end = new = entry(old[3])
        if operation not in placed:
            if new[0] > old[0]:
                heapq.heappush(queue, new)
                continue
            placed[operation], last[machines[choice]] = (choice, start, end), (end, choice)
        for later in network.behind[operation]:
            waiting[later] -= 1
            if not waiting[later]:
                heapq.heappush(queue, entry(later))
    choices, starts, ends = np.array([placed[x] for x in range(shop.operations)]).T
    return _verified(shop, Schedule(shop.choice_machine[choices], starts, ends))


def solve_with_pyjobshop(shop: Shop, start: Schedule, seconds: float, cores: int) -> Schedule:
    """Its start stands if it finds nothing better."""
    network, rules, model = Network(shop), shop.rules, pyjobshop.Model()
    horizon = 2 * start.makespan
    machines = [
        model.add_machine(list(rules.calendar(machine).breaks(0, horizon)))
        for machine in range(shop.machines)
    ]
    jobs = [
        model.add_job(rules.weight_of(job), rules.release.get(job, 0), horizon, rules.due.get(job))
        for job in range(shop.jobs)
    ]
    tasks, hints = [], []
    for operation, choices in enumerate(network.choices):
        window = rules.fixed.get(operation, 0), rules.fixed.get(operation, horizon)
        job = jobs[network.job_of[operation]]
        tasks.append(model.add_task(job, *window, allow_breaks=bool(rules.calendars)))
        begin, end = int(start.start[operation]), int(start.end[operation])
        for choice in choices:
            machine, work = int(shop.choice_machine[choice]), int(shop.choice_ticks[choice])
            model.add_mode(tasks[-1], machines[machine], work)
            if machine == start.machine[operation]:
                breaks = end - begin - work
                hints.append(pyjobshop.ScheduledTask(choice, [machine], begin, end, 0, breaks))
    for operation, before in enumerate(network.before):
        for earlier in before:
            wait = rules.wait.get(network.choices[earlier][0], 0)
            model.add_end_before_start(tasks[earlier], tasks[operation], wait)

    owner = np.repeat(range(shop.operations), np.diff(shop.choice_start))
    for machine in sorted(frozenset().union(*(each.machines for each in rules.changeovers))):
        # It knows no changeover before the first operation, but one after a task of no time.
        idle = model.add_task(latest_start=0)
        hints.append(pyjobshop.ScheduledTask(len(model.modes), [machine], 0, 0))
        model.add_mode(idle, machines[machine], 0)
        own = [
            (tasks[owner[x]], rules.family[x])
            for x in np.flatnonzero(shop.choice_machine == machine)
        ]
        for (one, old), (other, new) in permutations([(idle, FIRST), *own], 2):
            time = 1 if other is idle else rules.changeover(machine, old, new)
            if time:
                model.add_setup_time(machines[machine], one, other, time)
    aim = "makespan" if shop.objective == "makespan" else "total_tardiness"
    model.set_objective(**{f"weight_{aim}": 1})
    first = pyjobshop.Solution(model.data(), hints)
    result = model.solve(
        time_limit=seconds, display=False, num_workers=cores, initial_solution=first
    )
    if result.objective >= start.value(shop):
        return start
    rows = [(x.resources[0], x.start, x.end) for x in result.best.tasks[: shop.operations]]
    machine, begin, _ = np.array(rows).T
    # It may let an operation begin or end within a break.
    calendars = list(map(rules.calendar, machine.tolist()))
    work = [int(shop.choice_ticks[x.mode]) for x in result.best.tasks[: shop.operations]]
    begins = [calendar.start(int(x)) for calendar, x in zip(calendars, begin, strict=True)]
    ends = [calendar.finish(*x) for calendar, *x in zip(calendars, begins, work, strict=True)]
    return _verified(shop, Schedule(machine, np.array(begins), np.array(ends)))


def _verified(shop: Shop, schedule: Schedule) -> Schedule:
    verify(shop, schedule)
    return schedule
