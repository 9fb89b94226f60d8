"""Range analysis: the mean of each level with its interval, and the factors' ranges and ranks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from orthoshop_analysis.stats.coverage import is_balanced, nestings
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.fit import Fit, least_squares
from orthoshop_analysis.stats.model import ALPHA, Model
from orthoshop_analysis.stats.observations import Floats, Integers
from orthoshop_analysis.stats.spread import PLAINLY_UNEQUAL, ByLevel, ByUnit, own_spread
from orthoshop_analysis.terms import Term

# From this many replicates on, each run's own variance is trusted more than the pooled one.
OWN_VARIANCE_REPLICATES = 5


@dataclass(frozen=True, eq=False)
class Means:
    """Of a factor's levels, or of an interaction's pairs of levels. NaN stands for unknown."""

    # The model that gives them, and its row for each.
    model: Model
    rows: Floats
    trials: Integers
    values: Floats
    low: Floats
    high: Floats
    adjusted: bool

    @property
    def range(self) -> float:
        return float(np.ptp(self.values))


def means_of(fit: Fit, terms: Sequence[Term]) -> dict[Term, Means]:
    """The means of these terms, with intervals from the error of `fit`.

    Unbalanced data get least-squares means, from the largest model that determines them.
    """
    data, tested = fit.model.experiment, fit.model.terms
    mains: list[Term] = [(name,) for name in data.factors]
    options = (tested, mains, [term for term in tested if len(term) == 1])
    larger = [] if is_balanced(data) else [Model(data, each) for each in options]
    nested = [set(pair) for pair in nestings(data)]
    found = {}
    for term in terms:
        own = list(dict.fromkeys([*((name,) for name in term), term]))
        apart = [main for main in mains if {*main, *term} not in nested]
        models = larger + [Model(data, apart)] * (apart != mains)
        model = next((each for each in models if _determines(each, term)), None)
        if model is None and data.blocks and (larger or data.sampled):
            model = within if _determines(within := Model(data, own), term) else None
        adjusted = model in models
        found[term] = _means(fit, term, model or Model(data.without(*data.blocks), own), adjusted)
    return found


def ranks_of(ranges: Mapping[str, float]) -> dict[str, int]:
    return dict(zip(ranges, rank_ranges(np.array(list(ranges.values()))).tolist(), strict=True))


def rank_ranges(ranges: Floats) -> Integers:
    """1 for the widest range along the last axis. Ranges equal but for rounding share a rank."""
    slack = 1e-9 * ranges.max(axis=-1, keepdims=True)
    return 1 + (ranges[..., None, :] > (ranges + slack)[..., None]).sum(axis=-1)


def _determines(model: Model, term: Term) -> bool:
    tried = model.experiment.totals(term, model.experiment.counts).ravel() > 0
    return term in model.terms and bool(model.estimable(model.level_rows(*term)[tried]).all())


def _means(fit: Fit, term: Term, model: Model, adjusted: bool) -> Means:
    data, rows = fit.model.experiment, model.level_rows(*term)
    trials = data.totals(term, data.counts).ravel().astype(np.int64)
    own = least_squares(model)
    values = np.where(trials > 0, rows @ own.coefficients, np.nan)
    below, above = _margins(fit, own, term, rows)
    low = values - below
    if data.values.min() >= 0:
        low = np.maximum(low, np.minimum(values, 0))
    return Means(model, rows, trials, values, low, values + above, adjusted)


def _margins(fit: Fit, own: Fit, term: Term, rows: Floats) -> tuple[Floats, Floats]:
    """`own` gives the means, and `fit` the residuals."""
    data = fit.model.experiment
    if fit.variance is None or not fit.has_noise:
        return np.full(len(rows), np.nan), np.full(len(rows), np.nan)
    borrowed = replace(own, pulls=fit.pulls, variance=fit.variance)
    replicated = np.median(data.counts) >= OWN_VARIANCE_REPLICATES and data.counts.min() > 1
    if data.sampled and own.model.experiment is data:
        errors, df = ByUnit(borrowed, term).errors(rows)
    elif replicated:
        return _robust_margins(data, _weights(own.model, rows, data))
    elif not data.blocks and _plainly_unequal(fit, term):
        errors, df = ByLevel(borrowed, term).errors(rows)
    else:
        errors = np.sqrt(fit.variance * np.abs((rows @ own.model.covariance * rows).sum(axis=1)))
        df = np.array(fit.df)
    margin = stdtrit(df, 1 - ALPHA / 2) * errors
    return margin, margin


def _plainly_unequal(fit: Fit, term: Term) -> bool:
    spread = own_spread(fit, term) if term in fit.model.terms else None
    return spread is not None and spread.evenness() < PLAINLY_UNEQUAL


def _weights(model: Model, rows: Floats, data: Experiment) -> Floats:
    """The rows as weighted sums of the cells of `data`, which the model's own may merge."""
    of_trials = model.cell_weights(rows) / model.experiment.counts
    return of_trials @ model.gathering(data).T * data.counts


def _robust_margins(data: Experiment, weights: Floats) -> tuple[Floats, Floats]:
    """Welch and Satterthwaite's interval, with Hall's (1992) transformation against skew."""
    n = data.counts
    variances = weights**2 * data.cell_means(data.deviations**2) / (n - 1)
    third = weights**3 @ (data.cell_means(data.deviations**3) / np.maximum((n - 1) * (n - 2), 1))
    error = np.sqrt(variances.sum(axis=1))
    divisor = np.where(error > 0, error, 1)
    shares = variances / divisor[:, None] ** 2
    df = 1 / np.maximum(shares**2 @ (1 / (n - 1)), 1e-9)
    t = stdtrit(df, 1 - ALPHA / 2)
    # The transformation folds over when the skew is large beside t, so the skew is capped.
    skew = np.clip(third / divisor**3, -0.8 / t, 0.8 / t)

    def quantile(symmetric: Floats) -> Floats:
        shifted = symmetric - skew / 6
        root = np.cbrt(1 + skew * shifted)
        return 3 * shifted / (root**2 + root + 1)

    return error * quantile(t), -error * quantile(-t)
