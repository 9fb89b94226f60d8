"""Which round comes next: screen, narrow, race, confirm.

The answer depends on the problem and the rounds so far alone, so a tuning can be resumed from its
stored trials.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from orthoshop_analysis.tuning.factors import Settings, Value
from orthoshop_analysis.tuning.history import Kind, Plan, Round
from orthoshop_analysis.tuning.layouts import Layout, distinct
from orthoshop_analysis.tuning.narrowing import narrow
from orthoshop_analysis.tuning.problem import SMALLEST_ARRAY, Problem
from orthoshop_analysis.tuning.profiles import lowest_point, profiles
from orthoshop_analysis.tuning.race import leaders
from orthoshop_analysis.tuning.reasons import reasons
from orthoshop_analysis.tuning.scores import score
from orthoshop_analysis.tuning.screening import screen
from orthoshop_analysis.tuning.surface import Surface

SCREENING_SHARE = 1 / 7
MOST_SCREENINGS = 3
RACE_SHARE = 0.06
MOST_RACERS = 6
# Small arrays re-centre more often. Large ones vary more factors, and pay off with many runs.
LARGE_ARRAY = 27
RUNS_FOR_LARGE_ARRAYS = 150
MOST_ARRAYS = 20


def next_plan(problem: Problem, rounds: Sequence[Round]) -> Plan | None:
    """None once the tuning is complete."""
    return _Planner(problem, rounds).next_plan()


class _Planner:
    def __init__(self, problem: Problem, rounds: Sequence[Round]) -> None:
        self._problem = problem
        self._space = problem.space
        self._rounds = rounds
        self._plans = [each.plan for each in rounds]
        self._spent = sum(plan.trials for plan in self._plans)
        self._left = problem.search_trials - self._spent
        self._runs = problem.search_trials // problem.depth
        self._random = np.random.default_rng([problem.seed, len(rounds)])

    def next_plan(self) -> Plan | None:
        last = self._plans[-1].kind if self._plans else "screening"
        if last in ("confirmation", "transfer"):
            return self._transfer() if last == "confirmation" else None
        if last == "screening" and (plan := self._screening()):
            return plan
        surface = Surface(self._space, score(self._space, self._rounds, self._problem.maximise))
        if last == "race":
            return self._race(surface, self._plans[-1].runs)
        centre = lowest_point(surface)
        tried = [run for plan in self._plans for run in plan.runs]
        return self._narrowing(surface, centre) or self._race(
            surface, [self._space.settings(centre), *tried]
        )

    def _screening(self) -> Plan | None:
        earlier = len(self._plans)
        if (
            earlier == MOST_SCREENINGS
            or self._spent > SCREENING_SHARE * self._problem.search_trials
        ):
            return None
        plan = self._array("screening", screen(self._space, self._runs, earlier, self._random))
        return plan if plan.trials <= self._left else None

    def _narrowing(self, surface: Surface, centre: np.ndarray) -> Plan | None:
        depth = self._problem.depth
        affordable = (self._left - RACE_SHARE * self._problem.search_trials) / depth
        if affordable < SMALLEST_ARRAY:
            return None
        large = self._runs >= RUNS_FOR_LARGE_ARRAYS and affordable >= LARGE_ARRAY
        size = LARGE_ARRAY if large else SMALLEST_ARRAY
        along = profiles(surface, centre, self._random)
        plan = self._array("narrowing", narrow(surface, centre, along, size, depth, self._random))
        known = reasons(self._space, centre, along, final=False)
        return replace(plan, reasons={k: why for k, why in known.items() if k not in plan.levels})

    def _race(self, surface: Surface, candidates: list[Settings]) -> Plan:
        """Another heat or, when that would settle nothing, the confirmation of the leader."""
        # A heat has at least two trials a run, and leaves half of the trials for those that follow.
        most = min(max(self._left // 4, 2), MOST_RACERS)
        racers = leaders(surface, candidates, most, self._random)
        each = self._left // len(racers)
        heats = sum(plan.kind == "race" for plan in self._plans)
        if len(racers) == 1 or each < 1:
            return self._confirmation(surface, racers[0])
        last_heat = each < 4 or len(racers) == 2 or heats == 2
        return Plan("race", racers, *self._blocks(each if last_heat else each // 2))

    def _confirmation(self, surface: Surface, best: Settings) -> Plan:
        space, problem = self._space, self._problem
        runs = distinct([best, space.defaults or best])
        # What the search has left over goes to the confirmation.
        each = (problem.budget - self._spent) // len(runs) - problem.transfer_trials
        point = space.filled(space.point(best))
        known = reasons(space, point, profiles(surface, point, self._random), final=True)
        return Plan("confirmation", runs, *self._blocks(each), reasons=known)

    def _transfer(self) -> Plan | None:
        others = self._problem.other_instances
        if not others:
            return None
        replicates = self._problem.transfer_trials // others
        return Plan("transfer", self._plans[-1].runs, list(range(others)), replicates)

    def _array(self, kind: Kind, layout: Layout) -> Plan:
        runs, problem = layout.runs, self._problem
        # An array of few factors has few different runs. Replicates keep the rounds few.
        wanted = max(problem.depth, math.ceil(problem.search_trials / MOST_ARRAYS / len(runs)))
        depth = max(min(wanted, self._left // len(runs)), 1)
        return Plan(kind, runs, *self._blocks(depth), layout.array, self._levels(runs))

    def _levels(self, runs: list[Settings]) -> dict[str, list[Value]]:
        levels = {
            name: sorted({run[name] for run in runs if name in run}, key=factor.position)
            for name, factor in self._space.factors.items()
        }
        return {name: values for name, values in levels.items() if len(values) > 1}

    def _blocks(self, trials: int) -> tuple[list[int], int]:
        return self._problem.blocks(trials, sum(len(plan.instances) for plan in self._plans))
