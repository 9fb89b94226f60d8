"""Leads the islands of one search from epoch to epoch, and carries elites between them."""

import math
from collections.abc import Iterable, Sequence
from time import monotonic
from typing import NamedTuple

from orthoshop_solver.search.islands.archipelago import Orders, Parcel, Reports
from orthoshop_solver.search.islands.island import Report
from orthoshop_solver.search.islands.ledger import Ledger
from orthoshop_solver.search.islands.plan import UNLIMITED, Plan
from orthoshop_solver.search.islands.score import NO_SCORE, is_feasible, makespan_in, value_in
from orthoshop_solver.search.outcome import Outcome


class Standing(NamedTuple):
    """How a search stands while it runs."""

    makespan: int
    evaluations: int
    seconds: float
    value: int


class Goals(NamedTuple):
    """The scores of the lower bounds, and of the user's target."""

    objective: str
    bound: int
    target: int | None

    @property
    def enough(self) -> int:
        """The score at which a search has nothing left to do."""
        return max(self.bound, self.target or 0)


class Migration:
    """`spans` are the islands of each archipelago.

    If they `get_ready`, the clock starts only when each has answered a first, empty order.
    """

    def __init__(
        self,
        plan: Plan,
        spans: Sequence[range],
        goals: Goals,
        seconds: float | None,
        get_ready: bool = False,
    ) -> None:
        self._plan, self._spans = plan, spans
        self._goals, self._goal = goals, goals.enough
        self._ledger = Ledger(plan, self._goal, goals.objective)
        self._senders = [plan.senders_to(span) - set(span) for span in spans]
        self._mail: list[list[Parcel]] = [[] for _ in spans]
        self._delay = 0.0
        self._own_best = [NO_SCORE] * plan.islands
        self._working = self._until_step = 0
        self._began = monotonic()
        self._deadline = self._began + (seconds or math.inf)
        self._unready = len(spans) * get_ready
        self.result: Outcome | None = None

    def begin(self) -> list[tuple[int, Orders]]:
        empty = [(part, self._orders([], [])) for part in range(self._unready)]
        return empty or self._next_epoch()

    def receive(self, part: int, reports: Reports) -> list[tuple[int, Orders]]:
        if self._unready:
            self._unready -= 1
            waited = monotonic() - self._began
            self._began, self._deadline = self._began + waited, self._deadline + waited
            return [] if self._unready else self._next_epoch()
        self._delay += reports.delay_seconds / len(self._spans)
        for island, fields in reports.fields.items():
            self._note(island, Report(*fields))
        for mail, senders in zip(self._mail, self._senders, strict=True):
            mail += [parcel for parcel in reports.parcels if parcel[0] in senders]
        steps, until_step = self._ledger.steps, min(self._until_step, self._ledger.goal_step)
        unfinished = [island for island in reports.fields if steps[island] < until_step]
        if unfinished and not self._is_over():
            # Islands in step get their mail only between epochs.
            parcels = [] if self._plan.epoch_steps else self._collect(part)
            return [(part, self._orders(unfinished, parcels))]
        self._working -= 1
        if self._working:
            return []
        self._ledger.close_epoch(self._elapsed())
        if self._is_over() or self._until_step >= self._plan.last_step:
            self.result = self._outcome()
            return []
        return self._next_epoch()

    def wrap_up(self) -> None:
        self._deadline = -math.inf

    def standing(self) -> Standing | None:
        if not is_feasible(score := min(self._own_best)):
            return None
        spent = self._ledger.evaluations, monotonic() - self._began
        return Standing(makespan_in(score), *spent, value_in(score, self._goals.objective))

    def _note(self, island: int, report: Report) -> None:
        self._ledger.note(island, report)
        if report.gains:
            self._own_best[island] = report.gains[-1].score
        if self._plan.epoch_steps is None:
            self._ledger.close_epoch(self._elapsed())

    def _elapsed(self) -> float | None:
        """None for a search without a time limit, whose cores others may share."""
        return None if self._deadline == math.inf else monotonic() - self._began

    def _collect(self, part: int) -> list[Parcel]:
        parcels, self._mail[part] = self._mail[part], []
        return parcels

    def _is_over(self) -> bool:
        return self._ledger.score <= self._goal or monotonic() >= self._deadline

    def _next_epoch(self) -> list[tuple[int, Orders]]:
        plan = self._plan
        self._until_step = min(self._until_step + (plan.epoch_steps or UNLIMITED), plan.last_step)
        self._working = len(self._spans)
        return [
            (part, self._orders(span, self._collect(part))) for part, span in enumerate(self._spans)
        ]

    def _orders(self, islands: Iterable[int], parcels: list[Parcel]) -> Orders:
        best, until_step = self._ledger.score, min(self._until_step, self._ledger.goal_step)
        to_beat = {island: min(best, self._own_best[island]) for island in islands}
        return Orders(parcels, until_step, to_beat, self._deadline)

    def _outcome(self) -> Outcome:
        ledger, (_, bound, target) = self._ledger, self._goals
        assert ledger.best is not None
        return Outcome(
            schedule=ledger.best,
            lower_bound=makespan_in(bound),
            reached=None if target is None else ledger.score <= target,
            evaluations=ledger.evaluations,
            generations=ledger.generations,
            cpu_seconds=ledger.cpu_seconds,
            wall_seconds=self._elapsed() or ledger.wall_seconds,
            curve=ledger.thinned_curve(),
            delay_seconds=None if self._elapsed() is None else self._delay,
        )
