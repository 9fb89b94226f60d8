"""What each solver scored on each instance."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from orthoshop_analysis.comparing.rank_tests import midranks
from orthoshop_analysis.stats.observations import Booleans, Floats, Integers
from orthoshop_core.errors import InputError

MAX_SOLVERS = 200

Goal = Literal["min", "max"]


class Size(NamedTuple):
    label: str
    amount: float


class RunTimes(NamedTuple):
    """For each solver, the times of its solved trials. An unsolved one met `limit`, or failed."""

    solved: Mapping[str, Floats]
    limit: float | None


@dataclass(frozen=True, eq=False)
class Scores:
    """The tables have a row an instance and a column a solver. NaN stands for no result."""

    response: str
    goal: Goal
    solvers: list[str]
    instances: list[str]
    trials: Integers
    # Failed or missing.
    failed: Integers
    mean: Floats
    best: Floats
    best_known: Floats
    sizes: Mapping[str, Size]
    # Whether no result is below zero, so that ratios make sense.
    positive: bool
    # The decimals that the results have, if they have few.
    decimals: int | None
    run_times: RunTimes | None = None
    # Why no solver may be called the best, whatever the figures say.
    withheld: str | None = None

    @property
    def sign(self) -> int:
        """Times this, smaller is better."""
        return 1 if self.goal == "min" else -1

    @property
    def solved(self) -> Integers:
        return (self.trials - self.failed).sum(axis=0)

    @cached_property
    def penalised_times(self) -> Floats:
        """The mean times, where an unsolved trial counts twice the limit, or the longest time."""
        assert self.run_times
        times, limit = self.run_times
        penalty = 2 * (limit or max(each.max(initial=0) for each in times.values()))
        return np.nan_to_num(self.mean) * (1 - self.failed_share) + penalty * self.failed_share

    @property
    def par2(self) -> Floats | None:
        """Each solver's penalised average run time, as SAT competitions rank by it."""
        if not (self.run_times and self.run_times.limit):
            return None
        return (self.penalised_times * self.trials).sum(axis=0) / self.trials.sum(axis=0)

    @property
    def standings(self) -> Floats:
        """What the solvers are ordered by: PAR2, or else the unsolved trials, or the mean rank."""
        if (par2 := self.par2) is not None:
            return par2
        ranks = self.ranks.mean(axis=0)
        # A mean rank is at most the number of solvers, so it decides only between equal counts.
        return ranks + len(self.solvers) * self.failed.sum(axis=0) if self.run_times else ranks

    @cached_property
    def failed_share(self) -> Floats:
        return self.failed / self.trials

    @cached_property
    def ranks(self) -> Floats:
        """Within each instance: by the share of failures, and then by the mean."""
        means = np.nan_to_num(self.sign * self.mean, nan=np.inf)
        rows = zip(map(midranks, self.failed_share), map(midranks, means), strict=True)
        # Midranks differ by a half at least, so failures outweigh any difference of the means.
        weight = 2 * len(self.solvers)
        return np.array([midranks(weight * by_failures + by_mean) for by_failures, by_mean in rows])

    @property
    def winners(self) -> Booleans:
        return (self.ranks == self.ranks.min(axis=1, keepdims=True)) & ~np.isnan(self.mean)

    @property
    def is_known(self) -> Booleans:
        return abs(self.best_known) > 0

    @cached_property
    def reference(self) -> Floats:
        """What gaps are taken to: the best known values or, without any, the best results."""
        if self.is_known.any():
            return np.where(self.is_known, self.best_known, np.nan)
        best = self.leading(self.best)
        return np.where((best > 0) & self.positive & (self.run_times is None), best, np.nan)

    @property
    def has_reference(self) -> Booleans:
        return ~np.isnan(self.reference)

    @property
    def has_gaps(self) -> bool:
        return bool(self.has_reference.any())

    @property
    def gaps_to(self) -> str:
        return "the best known" if self.is_known.any() else "the best result"

    @cached_property
    def gaps(self) -> Floats:
        return self.gap_of(self.mean, self.reference[:, None])

    @property
    def mean_gaps(self) -> Floats:
        """Over the instances with a reference. NaN for a solver that has no result on one."""
        if not self.has_gaps:
            return np.full(len(self.solvers), np.nan)
        return self.gaps[self.has_reference].mean(axis=0)

    def gap_of(self, values: Floats, reference: Floats) -> Floats:
        """By how many percent the values are worse."""
        return 100 * self.sign * (values - reference) / abs(reference) + 0.0

    def leading(self, table: Floats) -> Floats:
        """The best of each row."""
        return self.sign * np.fmin.reduce(self.sign * table, axis=1)

    def best_first(self) -> "Scores":
        """By their standings. Of two that are level, the one with the better mean goes first."""
        behind = np.nan_to_num(self.sign * (self.mean - self.leading(self.mean)[:, None]))
        order = np.lexsort([behind.sum(axis=0), self.failed_share.sum(axis=0), self.standings])
        tables = {
            name: getattr(self, name)[:, order] for name in ("trials", "failed", "mean", "best")
        }
        return replace(self, solvers=[self.solvers[each] for each in order], **tables)


def score(
    results: pd.DataFrame,
    response: str,
    goal: Goal = "min",
    best_known: Mapping[str, float | None] | None = None,
    sizes: Mapping[str, Size] | None = None,
) -> Scores:
    """`results` has a row a trial: its `solver`, `instance` and `value`, or NaN if it failed."""
    (row, instances), (column, solvers) = (pd.factorize(results[x]) for x in ("instance", "solver"))
    values = results["value"].dropna().to_numpy(float)
    if not 2 <= len(solvers) <= MAX_SOLVERS:
        raise InputError(
            f"a comparison takes 2 to {MAX_SOLVERS} solvers, and this has {len(solvers):,}."
        )
    if not len(values):
        raise InputError("no trial has given a result.")
    cells = results["value"].groupby(row * len(solvers) + column)
    trials, count, mean, best = figures = np.full((4, len(instances), len(solvers)), np.nan)
    for table, name in zip(figures, ["size", "count", "mean", goal], strict=True):
        found = cells.agg(name)
        table.flat[found.index.to_numpy()] = found.to_numpy()
    # Where a solver has no row at all, as many are missing as it usually has.
    trials = np.where(np.isnan(trials), np.ceil(np.nanmedian(trials, axis=0)), trials)
    return Scores(
        response=response,
        goal=goal,
        solvers=list(solvers),
        instances=list(instances),
        trials=trials.astype(np.int64),
        failed=(trials - np.nan_to_num(count)).astype(np.int64),
        # The same results in another order must give the same mean.
        mean=np.vectorize(lambda value: float(f"{value:.14g}"))(mean),
        best=best,
        best_known=np.array([(best_known or {}).get(name) for name in instances], float),
        sizes=sizes or {},
        positive=bool(values.min() >= 0),
        decimals=next((d for d in range(5) if (values.round(d) == values).all()), None),
    )


def score_run_times(
    results: pd.DataFrame,
    response: str,
    limit: float | None,
    sizes: Mapping[str, Size] | None = None,
) -> Scores:
    """As `score`, where a `value` is the time of a solved trial, and NaN if it is unsolved."""
    if results["value"].isna().all():
        raise InputError("no trial has been solved.")
    times = results.groupby("solver", sort=False)["value"]
    solved = {str(name): np.sort(each.dropna().to_numpy(float)) for name, each in times}
    return replace(score(results, response, sizes=sizes), run_times=RunTimes(solved, limit))
