"""Whether crashes in a row come from the settings or from the set-up.

A lost licence or data file looks like any other crash. So a trial that has worked is run again, as
a control. If it now crashes too, and once more with a fresh seed, the crashes say nothing about
their settings. The fresh seed is for programs that merely refuse to do the same thing twice.
"""

import re
import secrets
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from orthoshop_orchestrator.database.store import Store
from orthoshop_orchestrator.studies.planning import Plan
from orthoshop_orchestrator.studies.trials import Trial
from orthoshop_orchestrator.targets.measurement import Measurement

# Unless it is sparing, a control follows so many crashes in a row, and then each fourfold.
FIRST_CONTROL, _GROWTH = 16, 4
# One also follows so many at the end. Fewer do if nothing has worked since the start, or if their
# error output speaks of something that is missing.
FEWEST_AT_THE_END = 8

_CRASHES = ("crash", "unreadable")
_SOMETHING_LACKS = re.compile(r"not found|No such file|Permission denied|No space left")

# Stored studies with their plans, in the order in which to look for a trial that worked.
Precedents = Callable[[], Iterable[tuple[int, Plan]]]


@dataclass(eq=False)
class Streak:
    """The trials of one program that have crashed since it last worked."""

    trials: list[int] = field(default_factory=list)
    error: str = ""
    has_worked: bool = False
    controlled: int = 0

    def is_due(self, ending: bool, sparing: bool) -> bool:
        count = len(self.trials)
        if not ending:
            return not sparing and count >= max(FIRST_CONTROL, _GROWTH * self.controlled)
        is_suspect = not self.has_worked or _SOMETHING_LACKS.search(self.error)
        return count - self.controlled >= (1 if is_suspect else FEWEST_AT_THE_END)


class Control(NamedTuple):
    plan: Plan
    trial: Trial
    streak: Streak
    is_fresh: bool = False


class Controls:
    """A tuning is `sparing` with them, because it has a budget and seeks out what fails."""

    def __init__(self, store: Store, plan: Plan, precedents: Precedents, sparing: bool) -> None:
        self._store, self._precedents, self._sparing = store, precedents, sparing
        # In a comparison each run is a program of its own.
        self._by_run = bool(plan.definition.solvers)
        self._streaks: dict[int | None, Streak] = defaultdict(Streak)
        self._repeats: list[Control] = []

    def note(self, trial: Trial, measurement: Measurement) -> None:
        streak = self._streaks[trial.run.number if self._by_run else None]
        if measurement.failure in _CRASHES:
            streak.trials.append(trial.number)
            streak.error = measurement.error or ""
        elif not measurement.failure:
            streak.trials, streak.has_worked, streak.controlled = [], True, 0

    def blames_the_set_up(self, control: Control, again: Measurement) -> bool:
        if again.failure not in _CRASHES or not control.streak.trials:
            return False
        if not control.is_fresh:
            trial = control.trial._replace(seed=secrets.randbits(31))
            self._repeats.append(control._replace(trial=trial, is_fresh=True))
        return control.is_fresh

    def due(self, ending: bool) -> list[Control]:
        controls, self._repeats = self._repeats, []
        for run, streak in self._streaks.items():
            if streak.is_due(ending, self._sparing):
                streak.controlled = len(streak.trials)
                if found := self._trial_that_worked(run):
                    controls.append(Control(*found, streak))
        return controls

    def _trial_that_worked(self, run: int | None) -> tuple[Plan, Trial] | None:
        for study, plan in self._precedents():
            if number := self._store.quickest_success(study, run):
                trials = plan.layout.trials(plan.design_runs)
                return plan, next(trial for trial in trials if trial.number == number)
        return None
