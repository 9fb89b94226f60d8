"""Which round comes next: screen, narrow, race, confirm.

The answer depends on the problem and the rounds so far alone, so a tuning can be resumed from its
stored trials. If enough budget is left after a confirmation, the search goes on to another.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from orthoshop_analysis.tuning import race
from orthoshop_analysis.tuning.factors import Settings, identity
from orthoshop_analysis.tuning.history import Kind, Plan, Round, within
from orthoshop_analysis.tuning.losses import Losses
from orthoshop_analysis.tuning.narrowing import Narrowing
from orthoshop_analysis.tuning.outlook import Outlook
from orthoshop_analysis.tuning.points import row_keys
from orthoshop_analysis.tuning.problem import Problem
from orthoshop_analysis.tuning.reasons import Reasons
from orthoshop_analysis.tuning.regions import lowest_point
from orthoshop_analysis.tuning.repeats import Repeats
from orthoshop_analysis.tuning.screening import distinct, scatter, screen

# Of the search's trials. A race is longer where settings fail, to catch those that seldom do.
WHOLE_SHARE, SCATTERED_SHARE, RACE_SHARE, WARY_RACE_SHARE = 0.75, 0.1, 0.06, 0.12
# Larger budgets buy more trials for each run, and not more runs.
MOST_RUNS = 450
MOST_ROUNDS = 40
SMALLEST_ROUND, LARGEST_ROUND = 8, 100
# A round adds this share to the runs so far. A smaller one would hardly move the surface.
GROWTH = 0.08
MOST_RACERS = 6
MOST_OFFERED = 200
# A racer that lies further from a cliff, in case the boldest one falls.
CAREFUL_RISK = 0.1

Blocks = tuple[list[int], int]


def next_plan(problem: Problem, rounds: Sequence[Round]) -> Plan | None:
    """None once the tuning is complete."""
    return _Planner(problem, rounds).next_plan()


class _Planner:
    def __init__(self, problem: Problem, rounds: Sequence[Round]) -> None:
        self._problem, self._space = problem, problem.space
        self._plans = plans = [each.plan for each in rounds]
        self._rounds = within(problem.space, rounds)
        self._losses = Losses(self._rounds, problem.maximise)
        self._repeats = Repeats(rounds, problem.deterministic)
        self._random = np.random.default_rng([problem.seed, len(rounds)])
        self._spent = sum(plan.trials for plan in plans)
        self._unspent = problem.budget - self._spent
        confirmed = max((n for n, plan in enumerate(plans, start=1) if plan.confirms), default=0)
        searched = sum(plan.trials for plan in plans[confirmed:])
        self._shares = problem.shares(self._unspent + searched, self._repeats.exact)
        self._left = self._shares.search - searched

    def next_plan(self) -> Plan | None:
        if not self._plans:
            return self._first_screening()
        if not self._plans[-1].confirms:
            return self._search() or self._confirmation()
        if self._plans[-1].kind == "confirmation" and self._problem.other_instances:
            return self._transfer()
        return self._search() if self._unspent >= self._problem.least_budget else None

    def _search(self) -> Plan | None:
        """None when its trials are spent, or when there is nothing left to find out."""
        if self._left <= 0:
            return None
        if not self._losses.any_result:
            return self._scattering()
        early = len(self._plans) == 1 or self._progress < SCATTERED_SHARE
        share = WARY_RACE_SHARE if self._losses.any_fault else RACE_SHARE
        needs_race = not self._repeats.exact or self._problem.instances > 1
        return (
            (self._scattering() if early else None)
            or self._inquiry()
            or self._narrowing(self._left - needs_race * int(share * self._shares.search))
            or self._race()
            or self._narrowing(self._left)
        )

    def _first_screening(self) -> Plan:
        affordable = int(WHOLE_SHARE * self._left)
        if self._every is not None and 0 < len(self._every) <= affordable:
            blocks = self._blocks(affordable // len(self._every))
            return self._plan(
                "screening", self._space.runs_at(self._every), blocks, "full factorial"
            )
        array, runs = screen(self._space, self._left // self._depth, self._random)
        return self._plan("screening", runs, self._blocks(self._depth), array)

    def _scattering(self) -> Plan | None:
        """Runs between the levels of the array, after the repeats that tell if there is noise."""
        repeats, space = self._repeats, self._space
        probes = repeats.probes(self._plans[0]) if len(self._plans) == 1 else []
        blocks = (self._plans[0].instances, 1) if probes else self._blocks(self._depth)
        depth = len(blocks[0]) * blocks[1]
        wanted = SCATTERED_SHARE * self._shares.search / max(depth, self._depth)
        count = int(np.clip(wanted, SMALLEST_ROUND, 2 * LARGEST_ROUND))
        given = [each for each in (space.defaults, *space.also_try) if each and each in space]
        given, drawn = (
            [run for run in runs if not any(repeats.has_met(run, blocks[0]))]
            for runs in (given * (len(self._plans) == 1), scatter(space, 4 * count, self._random))
        )
        runs = distinct([*probes, *given, *drawn[:count]])[: self._left // depth]
        return self._plan("screening", runs, blocks) if runs else None

    def _inquiry(self) -> Plan | None:
        """Whether an instance on which all runs have failed, or may have, does so everywhere."""
        if not self._losses.suspect or self._left < SMALLEST_ROUND:
            return None
        runs = scatter(self._space, SMALLEST_ROUND, self._random)
        return self._plan("screening", runs, (self._losses.suspect[:1], 1)) if runs else None

    def _narrowing(self, trials: int) -> Plan | None:
        if trials <= 0:
            return None
        runs = self._shares.search // self._depth
        wanted = max(runs // MOST_ROUNDS, GROWTH * len(self._outlook.seen.values))
        size = int(np.clip(wanted, SMALLEST_ROUND, LARGEST_ROUND))
        if self._every is not None and self._repeats.noisy:
            size = min(size, len(self._every) // 2 + 1)
        depth = max(self._depth, round(self._shares.search / MOST_ROUNDS / size))
        if not (found := self._untried(max(min(depth, trials // size), 1))):
            return None
        blocks, offered = found
        depth = len(blocks[0]) * blocks[1]
        size = trials // depth if trials < 1.5 * size * depth else size
        outlook, random = self._outlook, self._random
        narrowing = Narrowing(outlook, lowest_point(outlook, random), offered, random)
        points = narrowing.choose(size, depth, self._progress, partial(self._usable, blocks[0]))
        plan = self._plan("narrowing", self._runs(points), blocks)
        if fixed := [name for name in self._space.names if name not in plan.levels]:
            reasons = Reasons(outlook, points[0], random)
            return replace(plan, reasons={name: reasons.why(name, final=False) for name in fixed})
        return plan

    def _race(self) -> Plan | None:
        """A heat takes about half of the trials that are left, or all of the last few."""
        outlook, random, left = self._outlook, self._random, self._left
        untried = [lowest_point(outlook, random)]
        if self._losses.any_fault:
            untried.append(lowest_point(outlook, random, CAREFUL_RISK))
        most = min(max(left // 3, 2), MOST_RACERS, left)
        if not (racers := self._runs(race.leaders(outlook, random, np.array(untried))[:most])):
            return None
        each = left // len(racers)
        if not self._repeats.exact:
            return self._plan("race", racers, self._blocks(min(each, each // 2 + 1)))
        instances = range(self._problem.instances)
        met = np.array([self._repeats.has_met(run, instances) for run in racers])
        if met.all():
            return None
        lacking = np.flatnonzero(~met[met.all(axis=1).argmin()])[:each]
        racers = [run for run, own in zip(racers, met, strict=True) if not own[lacking].any()]
        return self._plan("race", racers, (lacking.tolist(), 1))

    def _confirmation(self) -> Plan:
        problem, exact = self._problem, self._repeats.exact
        each = (self._unspent - self._shares.transfer) // problem.contestants
        if exact:
            each = min(each, problem.instances)
        if not self._losses.any_result:
            each = min(each, self._shares.confirmation // problem.contestants)
            blocks = problem.blocks(max(each, 1), self._turns)
            return Plan("confirmation", self._plans[0].runs[:1], *blocks, tolerated=0)
        instances, replicates = problem.blocks(max(each, 1), self._turns)
        outlook, random = self._outlook, self._random
        instances = self._with_touchy(instances, 1)
        winner = race.winner(outlook, random, exact)
        [best] = self._runs(winner[None])
        runs = distinct([best, self._space.defaults or best])
        replicates *= 1 if exact else problem.contestants // len(runs)
        reasons = Reasons(outlook, winner, random)
        return Plan(
            "confirmation",
            runs,
            instances,
            replicates,
            reasons={name: reasons.why(name, final=True) for name in self._space.names},
            effects=reasons.effects(),
            tolerated=race.tolerated(outlook, len(instances) * replicates),
        )

    def _transfer(self) -> Plan:
        others, runs = self._problem.other_instances, self._plans[-1].runs
        trials = min(self._unspent, self._problem.transfer_after(self._plans[-1].trials))
        replicates = 1 if self._repeats.exact else max(trials // others // len(runs), 1)
        return Plan("transfer", runs, list(range(others)), replicates)

    @cached_property
    def _outlook(self) -> Outlook:
        return Outlook(self._space, self._problem.instances, self._rounds, self._losses)

    @cached_property
    def _every(self) -> np.ndarray | None:
        """All points of a space that the budget could exhaust."""
        return self._space.every_point(2 * self._problem.budget)

    @property
    def _progress(self) -> float:
        return self._spent / (self._spent + self._left)

    @property
    def _depth(self) -> int:
        """The trials of each run."""
        depth = min(math.ceil(self._shares.search / MOST_RUNS), self._left)
        return depth if self._repeats.noisy else min(depth, self._problem.instances)

    @property
    def _turns(self) -> int:
        return sum(len(plan.instances) for plan in self._plans)

    def _blocks(self, trials: int, skipped: int = 0) -> Blocks:
        """Replicates wait until the second round has shown whether there is noise."""
        instances, replicates = self._problem.blocks(trials, self._turns + skipped)
        if len(self._plans) <= 1:
            return instances, 1
        if self._losses.any_result and not skipped:
            instances = self._with_touchy(instances, len(self._plans) % 2)
        return instances, 1 if self._repeats.exact else replicates

    def _with_touchy(self, instances: list[int], rounding: int) -> list[int]:
        """Up to half of the places go to instances on which some settings alone fail."""
        if not self._losses.any_fault:
            return instances
        touchy = np.roll(self._outlook.touchy, len(self._plans) // 2).tolist()
        first = touchy[: (len(instances) + rounding) // 2]
        return sorted(list(dict.fromkeys(first + instances))[: len(instances)])

    def _untried(self, depth: int) -> tuple[Blocks, np.ndarray] | None:
        """The next instances for which there is something to run, and a sample of that."""
        points = self._every
        if points is None:
            points = self._space.sample(MOST_OFFERED // 10, self._random)
        points = self._random.permutation(points)
        for skipped in range(self._problem.instances + 1):
            blocks = self._blocks(1 if skipped else depth, skipped)
            if len(usable := points[self._usable(blocks[0], points)]) or self._every is None:
                return blocks, usable[:MOST_OFFERED]
        return None

    def _usable(self, instances: list[int], points: np.ndarray) -> np.ndarray:
        if not self._repeats.exact:
            return np.ones(len(points), dtype=bool)
        met = [any(self._repeats.has_met(run, instances)) for run in self._runs(points)]
        return ~np.array(met, dtype=bool)

    def _runs(self, points: np.ndarray) -> list[Settings]:
        """A user's own settings may have more decimals than a point gives back."""
        pairs = zip(row_keys(points), self._space.runs_at(points), strict=True)
        return [self._tried.get(key, run) for key, run in pairs]

    @cached_property
    def _tried(self) -> dict[bytes, Settings]:
        tried = dict(self._outlook.tried)
        if (defaults := self._space.defaults) and defaults in self._space:
            tried[row_keys(self._space.points([defaults]))[0]] = defaults
        return tried

    def _plan(
        self, kind: Kind, runs: list[Settings], blocks: Blocks, array: str | None = None
    ) -> Plan:
        levels = {}
        for name, factor in self._space.factors.items():
            values = {identity(run[name]): run[name] for run in runs if name in run}
            if len(values) > 1:
                levels[name] = sorted(values.values(), key=factor.position)
        return Plan(kind, runs, *blocks, array, levels)
