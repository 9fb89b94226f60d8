"""Errors and tests that go by the levels' own spreads, where one pooled variance would mislead."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc

from orthoshop_analysis.stats.experiment import Experiment, first_of_each
from orthoshop_analysis.stats.fit import Fit
from orthoshop_analysis.stats.observations import Floats, Integers
from orthoshop_analysis.terms import Term, term_name

# Spreads count as different from this p value down.
UNEQUAL = 0.05
PLAINLY_UNEQUAL = 0.001
# Where a level has half the trials of another, a pooled variance misleads far sooner.
_UNEQUAL_IF_LOPSIDED = 0.3
_FEWEST_UNITS = 3
# Terms with more degrees of freedom keep the pooled variance.
_MAX_DF = 100


class Test(NamedTuple):
    f: float
    error_df: float
    p: float
    against: str


@dataclass(frozen=True, eq=False)
class ByLevel:
    """Each level has the variance of its own replicates."""

    fit: Fit
    term: Term

    def evenness(self) -> float:
        """The p value of the spreads being equal."""
        _, variances, dfs = self._levels
        return _bartlett(variances, dfs, len(dfs) - 1)

    def errors(self, rows: Floats) -> tuple[Floats, Floats]:
        """Standard errors, and their degrees of freedom by Satterthwaite's rule."""
        level, variances, dfs = self._levels
        squares = self.fit.model.cell_weights(rows) ** 2 / self.fit.model.experiment.counts
        parts = np.array([np.bincount(level, row) for row in squares]) * variances
        total = parts.sum(axis=1)
        shares = parts / np.where(total > 0, total, 1)[:, None]
        return np.sqrt(total), 1 / np.maximum(shares**2 @ (1 / dfs), 1e-9)

    def test(self) -> Test:
        """Welch's ANOVA, as Johansen (1980) extended it to any linear model."""
        level, variances, dfs = self._levels
        model, contrasts = self.fit.model, self.fit.model.contrasts(self.term)
        df = len(contrasts)
        noise = model.cell_weights(contrasts) * np.sqrt(variances[level] / model.experiment.counts)
        axes, lengths, white = np.linalg.svd(noise, full_matrices=False)
        doubt = 0.0
        for code, own_df in enumerate(dfs):
            share = white[:, level == code] @ white[:, level == code].T
            doubt += (np.square(share).sum() + np.trace(share) ** 2) / (2 * own_df)
        wald = np.square(contrasts @ self.fit.coefficients @ axes / lengths).sum()
        f = float(wald / (df + 2 * doubt - 6 * doubt / (df + 2)))
        error_df = float(df * (df + 2) / (3 * doubt))
        return Test(f, error_df, float(fdtrc(df, error_df, f)), "own spreads")

    @cached_property
    def _levels(self) -> tuple[Integers, Floats, Floats]:
        """Each cell's level, and each level's variance with its degrees of freedom."""
        data = self.fit.model.experiment
        level = data.grouped(self.term)
        sums, dfs = (
            np.bincount(level[data.cell], data.deviations**2),
            np.bincount(level, data.counts - 1),
        )
        sums, dfs = np.where(dfs, sums, sums.sum()), np.where(dfs, dfs, dfs.sum())
        return level, np.maximum(sums / dfs, max(data.grain, data.rounding)), dfs.astype(float)


@dataclass(frozen=True, eq=False)
class ByUnit:
    """An effect is measured against how it differs between instances, or between shared seeds."""

    fit: Fit
    term: Term

    def evenness(self) -> float:
        """The p value of the contrasts varying alike, and as the rest of the error does."""
        data, fit, df = self.fit.model.experiment, self.fit, self._df
        variances, count = self._axes[0], len(self.contrasts)
        if df <= count:
            variances, dfs, free = variances.mean(keepdims=True), np.array([df * count]), 0
        else:
            # The test of Mauchly (1940).
            dfs = np.full(count, df - (2 * count**2 + count + 2) / (6 * count) * (count > 1))
            free = count * (count + 1) // 2 - 1
        if not data.sampled and (rest_df := fit.df - df * count) >= 1:
            rest = (fit.error_sum - variances.mean() * df * count) / rest_df
            variances, dfs = np.append(variances, max(rest, data.rounding)), np.append(dfs, rest_df)
            free += 1
        return _bartlett(variances, dfs, free)

    def errors(self, rows: Floats) -> tuple[Floats, Floats]:
        """For the difference of two levels, this is the paired t test."""
        variances = np.square(self.fit.scatter @ rows.T).sum(axis=0) * self._inflation
        variances += rows[:, 0] * (self.fit.variance or 0) * self.fit.model.level_variance
        return np.sqrt(variances), np.full(len(rows), self._df)

    def usual_test(self) -> Test:
        """The mixed model's F: the term's mean square over that of its interaction with units."""
        variances, df, count = self._axes[0], self._df, len(self.contrasts)
        f = float(np.square(self.contrasts @ self.fit.coefficients).sum() / variances.sum())
        free = float(count)
        if count > 1 and df <= count + 1:
            # The units are too few to check the spreads, so Huynh and Feldt's correction applies.
            seen = variances.sum() ** 2 / np.square(variances).sum()
            free = float(np.clip(((df + 1) * seen - 2) / max(df - seen, 1e-9), 1, count))
        data = self.fit.model.experiment
        against = (
            f"{term_name(self.term).strip()}:{data.instance if data.sampled else data.blocks[-1]}"
        )
        return Test(f, free * df, float(fdtrc(free, free * df, f)), against)

    def test(self) -> Test:
        """Hotelling's T², which takes each contrast by its own spread, if the units suffice."""
        df, count = self._df, len(self.contrasts)
        if count == 1 or df <= count + 1:
            return self.usual_test()
        variances, axes = self._axes
        wald = (np.square(self.contrasts @ self.fit.coefficients @ axes) / variances).sum()
        error_df = df - count + 1
        f = float(wald * error_df / (df * count))
        return Test(f, error_df, float(fdtrc(count, error_df, f)), "own spreads")

    @cached_property
    def contrasts(self) -> Floats:
        return self.fit.model.contrasts(self.term)

    @cached_property
    def _axes(self) -> tuple[Floats, Floats]:
        moves = self.fit.scatter @ self.contrasts.T
        variances, axes = np.linalg.eigh(moves.T @ moves * self._inflation)
        least = max(self.fit.model.experiment.rounding, 1e-12 * variances.max())
        return np.maximum(variances, least), axes

    @cached_property
    def _df(self) -> float:
        """One less than the number of units on which a level has results, by harmonic mean."""
        data = self.fit.model.experiment
        level = data.grouped(self.term)
        units = np.bincount(level[first_of_each(data.unit * (level.max() + 1) + level)])
        return max(round(float(1 / np.mean(1 / units)), 9) - 1, 1.0)

    @cached_property
    def _inflation(self) -> float:
        """Residuals understate the spread, by the share of the units that the fit used up."""
        model = self.fit.model
        strata = int(model.experiment.stratum.max()) + 1
        within = len(model.experiment.counts) - strata
        return max(1 + 1 / self._df, within / max(within - (model.rank - strata), 1))


def own_spread(fit: Fit, term: Term, partners: Term = ()) -> ByLevel | ByUnit | None:
    """None where the pooled variance serves. With `partners`, each combination has its spread."""
    data = fit.model.experiment
    if not fit.has_noise:
        return None
    if data.sampled:
        return ByUnit(fit, term)
    if not 1 <= len(fit.model.columns[term]) <= _MAX_DF:
        return None
    if _has_replicates(data):
        by_level = ByLevel(fit, (*term, *partners))
        trials = np.bincount(data.grouped(term), data.counts)
        limit = _UNEQUAL_IF_LOPSIDED if trials.max() >= 2 * trials.min() else UNEQUAL
        return by_level if by_level.evenness() < limit else None
    by_unit = ByUnit(fit, term)
    testable = data.unit.max() + 1 >= _FEWEST_UNITS and len(by_unit.contrasts)
    return by_unit if testable and by_unit.evenness() < UNEQUAL else None


def _has_replicates(data: Experiment) -> bool:
    varied = data.deviations @ data.deviations > data.rounding
    return bool(varied and np.average(data.counts > 1, weights=data.counts) > 0.5)


def _bartlett(variances: Floats, dfs: Floats, free: int) -> float:
    if free < 1:
        return 1.0
    ratio = dfs @ np.log(np.average(variances, weights=dfs) / variances)
    correction = 1 + ((1 / dfs).sum() - 1 / dfs.sum()) / (3 * free)
    return float(chdtrc(free, max(ratio, 0) / correction))
