"""Range analysis: the mean of each level with its interval, and the factors' ranges and ranks."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import stdtrit

from orthoshop_analysis.stats.anova import Source
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.model import ALPHA, Model
from orthoshop_analysis.stats.observations import Floats, Integers
from orthoshop_analysis.terms import Term

# From this many replicates on, each run's own variance is trusted more than the pooled one.
OWN_VARIANCE_REPLICATES = 5


@dataclass(frozen=True, eq=False)
class Means:
    """Of a factor's levels, or of an interaction's pairs of levels. NaN stands for unknown."""

    # A row a level, a column a cell: each mean is a weighted sum of cell means.
    weights: Floats
    trials: Integers
    values: Floats
    low: Floats
    high: Floats
    adjusted: bool = False

    @property
    def range(self) -> float:
        return float(np.ptp(self.values))


def is_balanced(data: Experiment) -> bool:
    """Whether each level of a factor meets the levels of every other in the same proportions."""
    for pair in combinations([*data.factors, *filter(None, [data.block])], 2):
        shape = [len(data.levels[name]) for name in pair]
        together = _trials(data, pair).reshape(shape)
        expected = np.outer(together.sum(axis=1), together.sum(axis=0))
        if (together * len(data.values) != expected).any():
            return False
    return True


def term_means(data: Experiment, term: Term, error: Source, models: Sequence[Model]) -> Means:
    """Least-squares means by the first of `models` that can give them, else the observed ones."""
    trials = _trials(data, term)
    model = next((m for m in models if term in m.terms and m.rank == m.size), None)
    if model:
        grid = np.indices([len(data.levels[name]) for name in term]).reshape(len(term), -1)
        weights = model.rows(dict(zip(term, grid, strict=True))) @ model.solver
    else:
        member = _position(data, term) == np.arange(len(trials))[:, None]
        weights = member * data.counts / np.where(trials, trials, np.nan)[:, None]
    values = data.origin + weights @ data.centred_means
    below, above = _margins(data, weights, error)
    low = values - below
    if data.values.min() >= 0:
        low = np.maximum(low, np.minimum(values, 0))
    return Means(weights, trials, values, low, values + above, adjusted=model is not None)


def rank_ranges(ranges: Floats) -> Integers:
    """1 for the widest range along the last axis. Ranges equal but for rounding share a rank."""
    slack = 1e-9 * ranges.max(axis=-1, keepdims=True)
    return 1 + (ranges[..., None, :] > (ranges + slack)[..., None]).sum(axis=-1)


def _position(data: Experiment, term: Term) -> Integers:
    shape = [len(data.levels[name]) for name in term]
    return np.asarray(np.ravel_multi_index([data.codes[name] for name in term], shape))


def _trials(data: Experiment, term: Term) -> Integers:
    size = int(np.prod([len(data.levels[name]) for name in term]))
    return np.bincount(_position(data, term), data.counts, size).astype(np.int64)


def _margins(data: Experiment, weights: Floats, error: Source) -> tuple[Floats, Floats]:
    if not error.ms:
        return np.full(len(weights), np.nan), np.full(len(weights), np.nan)
    if np.median(data.counts) >= OWN_VARIANCE_REPLICATES and data.counts.min() > 1:
        return _robust_margins(data, weights)
    margin = stdtrit(error.df, 1 - ALPHA / 2) * np.sqrt(error.ms * weights**2 @ (1 / data.counts))
    return margin, margin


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
