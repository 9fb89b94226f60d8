"""What a schedule means for a planner: changeovers, loads, and what held each job up."""

from collections import Counter, defaultdict
from typing import Literal, NamedTuple

from orthoshop_solver.shops.network import network_of
from orthoshop_solver.shops.rules import FIRST
from orthoshop_solver.shops.schedule import Schedule
from orthoshop_solver.shops.shop import Shop

Kind = Literal["queue", "changeover", "off", "job", "fixed"]


class Load(NamedTuple):
    """A machine's working time from the plan's start to its end, in ticks."""

    operations: int
    work: int
    changeovers: int
    available: int

    @property
    def utilisation(self) -> float:
        return (self.work + self.changeovers) / self.available if self.available > 0 else 0.0


class Holdup(NamedTuple):
    """Time that a job lost: at a machine, or waiting for a job. `where` is the position of that."""

    kind: Kind
    where: int
    ticks: int


class Timeline:
    """The lists are by operation. `previous` is the one before it on its machine."""

    def __init__(self, shop: Shop, schedule: Schedule) -> None:
        self._shop, self._network, rules = shop, network_of(shop), shop.rules
        self.machine: list[int] = schedule.machine.tolist()
        self.start: list[int] = schedule.start.tolist()
        self.end: list[int] = schedule.end.tolist()
        machines, ticks = shop.choice_machine.tolist(), shop.choice_ticks.tolist()
        self._choice = [
            next(choice for choice in choices if machines[choice] == machine)
            for choices, machine in zip(self._network.choices, self.machine, strict=True)
        ]
        self.work = [ticks[choice] for choice in self._choice]
        self.queues: dict[int, list[int]] = defaultdict(list)
        self.previous: list[int | None] = [None] * shop.operations
        self.changeover = [0] * shop.operations
        for operation in sorted(self._network.order, key=lambda x: (self.start[x], self.end[x])):
            queue = self.queues[machine := self.machine[operation]]
            self.previous[operation] = previous = queue[-1] if queue else None
            if rules.changeovers and not rules.is_running(operation):
                before = None if previous is None else self._choice[previous]
                self.changeover[operation] = self._change(machine, before, self._choice[operation])
            queue.append(operation)

    def changeover_span(self, operation: int) -> tuple[int, int]:
        """If it is done just before the operation."""
        calendar = self._shop.rules.calendar(self.machine[operation])
        work = calendar.work_at(self.start[operation])
        begin = max(work - self.changeover[operation], calendar.since)
        return calendar.time_at(begin + 1) - 1, calendar.time_at(max(work, begin + 1))

    def loads(self) -> list[Load]:
        loads, makespan = [], max(self.end)
        for machine in range(self._shop.machines):
            clock, queue = self._shop.rules.calendar(machine).work_at, self.queues[machine]
            past = sum(
                min(clock(0) - clock(self.start[x]), self.work[x])
                for x in queue
                if self.start[x] < 0
            )
            work, changeovers = (
                sum(times[x] for x in queue) for times in (self.work, self.changeover)
            )
            loads.append(
                Load(len(queue), work - past, changeovers, clock(max(makespan, 0)) - clock(0))
            )
        return loads

    def critical_path(self) -> list[int]:
        """Back from the last end, each time to what set the operation's start."""
        path: list[int] = []
        operation: int | None = self.end.index(max(self.end))
        while operation is not None:
            path.append(operation)
            ready, cause = self._ready(operation, self._network.before[operation])
            calendar = self._shop.rules.calendar(self.machine[operation])
            queued = calendar.start(ready) < self.start[operation]
            operation = self.previous[operation] if queued else cause
        return path[::-1]

    def holdups(self, job: int) -> list[Holdup]:
        """Along the steps that set its completion, the longest first."""
        network, rules = self._network, self._shop.rules
        lost: Counter[tuple[Kind, int]] = Counter()
        steps = range(*self._shop.job_start[job : job + 2].tolist())
        operation: int | None = max(reversed(steps), key=self.end.__getitem__)
        while operation is not None:
            machine, start, end = (
                self.machine[operation],
                self.start[operation],
                self.end[operation],
            )
            ready, cause = self._ready(operation, network.before[operation])
            own, before = self._ready(
                operation, [x for x in network.before[operation] if x in steps]
            )
            if operation in rules.fixed:
                done = 0 if before is None else self._freed(before)
                lost["fixed", machine] += start - max(done, rules.release.get(job, 0), 0)
            elif cause is not None:
                lost["job", network.job_of[cause]] += ready - own
            previous, clock = self.previous[operation], rules.calendar(machine).work_at
            free = ready if previous is None else max(ready, self.end[previous])
            lost["queue", machine] += free - ready
            lost["changeover", machine] += (changing := clock(start) - clock(free))
            lost["off", machine] += end - free - changing - self.work[operation]
            operation = before
        return [Holdup(*key, ticks) for key, ticks in lost.most_common() if ticks > 0]

    def is_late_alone(self, job: int) -> bool | None:
        """With no other work but what it waits for. None if a quick look does not settle it."""
        network, due = self._network, self._shop.rules.due[job]
        steps = range(*self._shop.job_start[job : job + 2].tolist())
        if max(network.earliest.end[x] for x in steps) > due:
            return True
        needed = list(steps)
        known = set(needed)
        for operation in needed:
            needed += [x for x in network.before[operation] if x not in known]
            known.update(network.before[operation])
        ends = self._alone(sorted(known, key=network.rank.__getitem__))
        if max(ends[x] for x in steps) <= due:
            return False
        is_chain = all(network.before[x] == ((x - 1,) if x > steps[0] else ()) for x in steps)
        return True if is_chain and all(len(network.choices[x]) == 1 for x in steps) else None

    def _alone(self, operations: list[int]) -> dict[int, int]:
        """Their ends, if each in turn takes the machine that ends it first."""
        shop, network = self._shop, self._network
        last: dict[int, tuple[int, int | None]] = {}
        ends: dict[int, int] = {}
        freed: dict[int, int] = {}
        for operation in sorted(operations, key=network.earliest.ready.__getitem__):
            ready = max(
                [network.release(operation), *map(freed.__getitem__, network.before[operation])]
            )
            options = []
            for choice in network.choices[operation]:
                machine = int(shop.choice_machine[choice])
                calendar, (free, before) = (
                    shop.rules.calendar(machine),
                    last.get(machine, (0, None)),
                )
                change = self._change(machine, before, choice)
                start = max(ready, calendar.finish(free, change))
                start = ready if shop.rules.is_running(operation) else start
                options.append(
                    (calendar.finish(start, int(shop.choice_ticks[choice])), choice, machine)
                )
            ends[operation], choice, machine = min(options)
            freed[operation] = ends[operation] + shop.rules.wait.get(choice, 0)
            last[machine] = max(ends[operation], 0), choice
        return ends

    def _change(self, machine: int, before: int | None, choice: int) -> int:
        """Between two choices."""
        if not (family := self._shop.rules.family):
            return 0
        old = FIRST if before is None else family[before]
        return self._shop.rules.changeover(machine, old, family[choice])

    def _freed(self, operation: int) -> int:
        return self.end[operation] + self._shop.rules.wait.get(self._choice[operation], 0)

    def _ready(self, operation: int, before: list[int] | tuple[int, ...]) -> tuple[int, int | None]:
        """With the last of some predecessors to free it, unless its release is later."""
        release, cause = (
            self._network.release(operation),
            max(before, key=self._freed, default=None),
        )
        if cause is None or (
            self._freed(cause) < release and operation not in self._shop.rules.fixed
        ):
            return release, None
        return max(release, self._freed(cause)), cause
