"""The censored log-time model: factors multiply the median of a log-normal or Weibull run time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import fdtrc, stdtrit

from orthoshop_analysis.stats.anova import anova
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.fit import Fit, least_squares
from orthoshop_analysis.stats.laws import LOG_NORMAL, WEIBULL, Law
from orthoshop_analysis.stats.likelihood import Likelihood, Point
from orthoshop_analysis.stats.model import ALPHA, Model
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.stats.survival import distance_from
from orthoshop_analysis.stats.times import log_times, recorded_logs, solved_strata
from orthoshop_analysis.terms import Term

# The Weibull law replaces the log-normal if its log likelihood is higher by this much.
_CLEAR_LEAD = 2.0
# The test for lack of fit needs a parameter a cell.
_MAX_FREE_CELLS = 400
# The law does not fit if it misses the share of solved trials by more than the first of these, and
# by more than the second over the root of their number, which chance seldom does.
_TOLERATED_MISS = 0.15
_CHANCE_MISS = 1.2
# A time so many times beyond the longest that was measured says only that little is known.
_FAR_BEYOND = 100


@dataclass(frozen=True)
class TermTest:
    df: int
    # Twice the log of the likelihood ratio.
    chi2: float
    p: float | None

    @property
    def significant(self) -> bool:
        return self.p is not None and self.p < ALPHA


@dataclass(frozen=True, eq=False)
class TimeModel:
    """It is fitted to the instances and conditions that some trial solved."""

    fit: Fit
    law: Law
    sigma: float
    tests: dict[Term, TermTest]
    block_tests: dict[Term, TermTest]
    lack_of_fit: TermTest | None

    @cached_property
    def miss(self) -> float:
        """By how much, at worst, the law misses the share of trials that are solved by a time."""
        data = self.fit.model.experiment
        z = (data.values - self.fit.fitted[data.cell]) / self.sigma
        return distance_from(self.law, z, data.reached)

    @property
    def fits(self) -> bool:
        spare = len(self.fit.completed) - self.fit.model.rank
        return self.miss <= max(_TOLERATED_MISS, _CHANCE_MISS / spare**0.5)

    def residuals(self) -> tuple[Floats, Floats]:
        """Each trial's fitted log time, and a residual that is standard normal if the law holds."""
        fitted = self.fit.fitted[self.fit.model.experiment.cell]
        log_survival = self.law.log_survival((self.fit.completed - fitted) / self.sigma)
        return fitted, LOG_NORMAL.quantile(np.minimum(log_survival, -1e-300))

    def level_medians(self) -> dict[str, Floats]:
        """For each factor, rows of its levels' median times and their lower and upper bounds.

        They are averaged in logarithms over the other factors, and NaN where they have no bound.
        """
        fit, medians = self.fit.over_the_sample(), {}
        for name in fit.model.experiment.factors:
            rows = fit.model.level_rows(name)
            errors = fit.standard_errors(rows)
            if (name,) in self.tests and errors is not None:
                margins = np.outer([0, -1, 1], stdtrit(fit.df, 1 - ALPHA / 2) * errors)
                logs = rows @ fit.coefficients + margins
                known = fit.model.estimable(rows) & (logs[2] < horizon(fit.model.experiment))
                medians[name] = np.exp(np.where(known, logs, np.nan))
        return medians


def horizon(logs: Experiment) -> float:
    """The log time beyond which no estimate is worth printing. Only cut-off trials set one."""
    return 700.0 if logs.reached.all() else float(logs.values.max() + np.log(_FAR_BEYOND))


def time_model(data: Experiment, terms: Sequence[Term]) -> TimeModel | None:
    """Fits a model of log times and tests its terms. None if the successes are too few for that."""
    if not data.reached.any():
        return None
    logs = replace(log_times(data), swings=())
    if not data.reached.all():
        # A seed on which every run was cut off is still one of the seeds that the median is over.
        logs = solved_strata(logs.without(logs.seed))
    model = Model(logs, terms)
    if (found := _best_law(model)) is None:
        return None
    likelihood, whole = found

    def summary(other: Model) -> tuple[float, int]:
        same = other.experiment is logs and len(other.terms) == len(terms)
        best = whole if same else likelihood.maximise(other)
        return (best.value if best else np.nan), other.rank

    def test(smaller: Model, larger: Model) -> TermTest:
        return _test(summary(smaller), summary(larger), likelihood.successes)

    tests = {
        term: test(Model(logs, others), Model(logs, [*others, term]))
        for term, others in zip(terms, map(model.adjusters, terms), strict=True)
    }
    # The likelihood takes trials as independent and equally spread. Where they are not, p comes
    # from the logarithms as they were recorded.
    for term, source in anova(Model(recorded_logs(data), terms)).terms.items():
        if source.p is not None and (data.seed or source.against != "error"):
            tests[term] = replace(tests[term], p=source.p)
    blocks: dict[Term, TermTest] = {}
    if logs.instance and len(logs.levels[logs.instance]) > 1:
        blocks[logs.instance,] = test(Model(logs.without(logs.instance), terms), model)
    cells, lack_of_fit = len(logs.counts), None
    if model.rank < cells < min(likelihood.successes, _MAX_FREE_CELLS) and not logs.sampled:
        free = replace(logs.numbering("", np.arange(cells)), seed="")
        lack_of_fit = test(model, Model(free, []))
    fit = likelihood.fit(model, whole)
    return TimeModel(fit, likelihood.law, 1 / whole.precision, tests, blocks, lack_of_fit)


def _test(smaller: tuple[float, int], larger: tuple[float, int], successes: int) -> TermTest:
    """Compares two nested models, each given as its log likelihood and its rank."""
    df, chi2 = larger[1] - smaller[1], max(2 * (larger[0] - smaller[0]), 0.0)
    # The chi-squared law rejects too often with many terms. For whole log-normal times, this F
    # is exact.
    spare = successes - larger[1]
    f = np.expm1(min(chi2 / successes, 500)) * spare / max(df, 1)
    return TermTest(df, chi2, float(fdtrc(df, spare, f)) if df and f >= 0 else None)


def fit_law(model: Model, law: Law) -> Fit | None:
    """By least squares where that is the same, or all that so few trials allow."""
    complete = model.experiment.reached.all()
    likelihood = Likelihood(model.experiment, law)
    needed = law is not LOG_NORMAL or not complete
    if needed and likelihood.successes > model.rank and (best := likelihood.maximise(model)):
        return likelihood.fit(model, best)
    return least_squares(model) if complete else None


def _best_law(model: Model) -> tuple[Likelihood, Point] | None:
    usual, other = (Likelihood(model.experiment, law) for law in (LOG_NORMAL, WEIBULL))
    best = usual.maximise(model) if usual.successes > model.rank else None
    if best is None:
        return None
    # With few successes a parameter, the residuals say little about the shape of the law.
    rival = other.maximise(model) if usual.successes >= 3 * model.rank else None
    return (other, rival) if rival and rival.value > best.value + _CLEAR_LEAD else (usual, best)
