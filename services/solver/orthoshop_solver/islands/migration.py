"""Leads the islands of one search from epoch to epoch, and carries elites between them."""

import math
from collections.abc import Iterable, Sequence
from time import monotonic
from typing import Any, NamedTuple

from orthoshop_solver.islands.island import Order, Report
from orthoshop_solver.islands.ledger import Ledger
from orthoshop_solver.islands.plan import UNLIMITED, Plan
from orthoshop_solver.outcome import Outcome


class Standing(NamedTuple):
    """How a search stands while it runs."""

    makespan: int
    evaluations: int
    seconds: float


class Migration:
    """`spans` are the islands of each archipelago."""

    def __init__(
        self,
        plan: Plan,
        spans: Sequence[range],
        lower_bound: int,
        target: int | None,
        seconds: float | None,
    ) -> None:
        self._plan, self._spans = plan, spans
        self._lower_bound, self._target = lower_bound, target
        self._goal = goal_of(lower_bound, target)
        self._ledger = Ledger(plan, self._goal)
        self._senders = [plan.senders(island) for island in range(plan.islands)]
        self._mail: list[list[Any]] = [[] for _ in range(plan.islands)]
        self._elites: list[Any] = [None] * plan.islands
        self._own_best = [UNLIMITED] * plan.islands
        self._working = self._until_step = 0
        self._began = monotonic()
        self._deadline = self._began + (seconds or math.inf)
        self.result: Outcome | None = None

    def begin(self) -> list[tuple[int, dict[int, Order]]]:
        return self._next_epoch()

    def receive(self, part: int, reports: dict[int, Report]) -> list[tuple[int, dict[int, Order]]]:
        for island, report in reports.items():
            self._note(island, report)
        until_step = min(self._until_step, self._ledger.goal_step)
        unfinished = [island for island, report in reports.items() if report.steps < until_step]
        if unfinished and not self._is_over():
            return [(part, self._orders(unfinished))]
        self._working -= 1
        if self._working:
            return []
        self._ledger.close_epoch()
        if self._is_over() or self._until_step >= self._plan.last_step:
            self.result = self._outcome()
            return []
        self._mail = [
            [each if each in span else self._elites[each] for each in self._senders[island]]
            for span in self._spans
            for island in span
        ]
        return self._next_epoch()

    def wrap_up(self) -> None:
        self._deadline = -math.inf

    def standing(self) -> Standing | None:
        makespan = min(self._own_best)
        if makespan == UNLIMITED:
            return None
        return Standing(makespan, self._ledger.evaluations, monotonic() - self._began)

    def _note(self, island: int, report: Report) -> None:
        self._ledger.note(island, report)
        self._elites[island] = report.elites
        if report.gains:
            self._own_best[island] = report.gains[-1].makespan
        if self._plan.epoch_steps is None:
            self._ledger.close_epoch()
            self._post(island, report.elites)

    def _post(self, sender: int, elites: Any) -> None:
        if elites:
            for receiver, senders in enumerate(self._senders):
                if sender in senders:
                    self._mail[receiver].append(elites)

    def _is_over(self) -> bool:
        return self._ledger.makespan <= self._goal or monotonic() >= self._deadline

    def _next_epoch(self) -> list[tuple[int, dict[int, Order]]]:
        plan = self._plan
        self._until_step = min(self._until_step + (plan.epoch_steps or UNLIMITED), plan.last_step)
        self._working = len(self._spans)
        return list(enumerate(map(self._orders, self._spans)))

    def _orders(self, islands: Iterable[int]) -> dict[int, Order]:
        orders, until_step = {}, min(self._until_step, self._ledger.goal_step)
        for island in islands:
            immigrants, self._mail[island] = self._mail[island], []
            to_beat = min(self._ledger.makespan, self._own_best[island])
            orders[island] = Order(immigrants, until_step, to_beat, self._deadline)
        return orders

    def _outcome(self) -> Outcome:
        ledger = self._ledger
        assert ledger.best is not None
        timed = self._deadline != math.inf
        return Outcome(
            schedule=ledger.best,
            lower_bound=self._lower_bound,
            reached=None if self._target is None else ledger.makespan <= self._target,
            evaluations=ledger.evaluations,
            generations=ledger.generations,
            cpu_seconds=ledger.cpu_seconds,
            wall_seconds=monotonic() - self._began if timed else ledger.wall_seconds,
            curve=ledger.thinned_curve(),
        )


def goal_of(lower_bound: int, target: int | None) -> int:
    """The makespan at which a search has nothing left to do."""
    return min(max(lower_bound, target or 0), UNLIMITED - 1)
