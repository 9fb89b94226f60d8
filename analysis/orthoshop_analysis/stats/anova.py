"""Analysis of variance with Type II sums of squares, which for a balanced array are the usual."""

from bisect import bisect
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import fdtrc

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.fit import Fit, least_squares
from orthoshop_analysis.stats.model import ALPHA, RUN, Model
from orthoshop_analysis.stats.spread import PLAINLY_UNEQUAL, UNEQUAL, ByUnit, own_spread
from orthoshop_analysis.terms import Term, term_name

# The textbook's test stands, unless the one by own spreads falls on the other side of one of these.
_MARKS = (0.001, 0.01, ALPHA)
# The test for lack of fit between strata needs a parameter a run.
_MAX_FREE_RUNS = 300


@dataclass(frozen=True)
class Source:
    """A row of the table."""

    term: str
    df: int
    ss: float
    ms: float | None = None
    f: float | None = None
    p: float | None = None
    # Percent of the total sum of squares.
    contribution: float | None = None
    # What F compares the term with, and its degrees of freedom.
    against: str | None = None
    error_df: float | None = None

    @property
    def significant(self) -> bool:
        return self.p is not None and self.p < ALPHA


@dataclass(frozen=True, eq=False)
class Anova:
    fit: Fit
    terms: dict[Term, Source]
    blocks: list[Source]
    error: Source
    total: Source

    @property
    def rows(self) -> list[Source]:
        return [*self.terms.values(), *self.blocks, self.error, self.total]


@dataclass(frozen=True)
class ErrorParts:
    lack_of_fit: Source
    pure_error: Source


def anova(model: Model) -> Anova:
    data, fit = model.experiment, least_squares(model)
    error = _source(data, "error", fit.df, fit.error_sum)
    terms = {term: _term(fit, term, error) for term in model.terms}
    # Each block or swing is adjusted for the terms, and for those before it.
    plain = replace(data, swings=()) if data.swings else data
    steps = {name: plain.without(*data.blocks[at:]) for at, name in enumerate(data.blocks)}
    for at, swing in enumerate(model.swings):
        steps[term_name(swing)] = replace(data, swings=data.swings[:at])
    fits = [least_squares(Model(each, model.terms)) for each in steps.values()]
    blocks = [
        _source(data, name, less.df - more.df, _gain(less, more), error)
        for name, less, more in zip(steps, fits, [*fits[1:], fit], strict=False)
    ]
    total = replace(_source(data, "total", len(data.values) - 1, data.total_squares), ms=None)
    return Anova(fit, terms, blocks, error, total)


def error_parts(table: Anova) -> ErrorParts | None:
    """What the error holds between cells and within them, where the design has both."""
    fit, data = table.fit, table.fit.model.experiment
    pure_df = len(data.values) - len(data.counts)
    if not pure_df:
        return between_runs(table) if data.seed or data.condition else None
    if pure_df == fit.df:
        return None
    pure = _source(data, "pure error", pure_df, float(data.trial_weights @ data.deviations**2))
    misfit = data.centred_means - (fit.fitted - data.origin)
    lack = _source(data, "lack of fit", fit.df - pure_df, float(data.weights @ misfit**2), pure)
    return ErrorParts(lack, pure)


def between_runs(table: Anova) -> ErrorParts | None:
    """Tests whether the runs differ, over all strata, by more than the terms explain."""
    model, data = table.fit.model, table.fit.model.experiment
    if not model.size - model.unknowable.shape[1] <= data.run.max() < _MAX_FREE_RUNS:
        return None
    fit = least_squares(Model(data.numbering(RUN, data.run), [*model.terms, (RUN,)]))
    if not 0 < fit.df < table.fit.df:
        return None
    pure = _source(data, "pure error", fit.df, fit.error_sum)
    return ErrorParts(replace(_term(fit, (RUN,), pure), term="lack of fit"), pure)


def _term(fit: Fit, term: Term, error: Source) -> Source:
    contrasts = fit.model.contrasts(term)
    ss = float(np.square(contrasts @ fit.coefficients).sum())
    source = _source(fit.model.experiment, term_name(term), len(contrasts), ss, error)
    if source.p is None or (spread := own_spread(fit, term)) is None:
        return source
    evenness = spread.evenness()
    if isinstance(spread, ByUnit) and fit.model.experiment.sampled:
        source = replace(source, **spread.usual_test()._asdict())
        if evenness >= UNEQUAL:
            return source
    own = spread.test()
    if evenness < PLAINLY_UNEQUAL:
        overturned = bisect(_MARKS, own.p) != bisect(_MARKS, source.p or 0)
    else:
        # A mere sign of unequal spreads can take a finding away, but not add one.
        overturned = source.significant and own.p >= ALPHA
    return replace(source, **own._asdict()) if overturned and source.ss else source


def _source(
    data: Experiment, name: str, df: int, ss: float, against: Source | None = None
) -> Source:
    rounding, total = data.rounding, data.total_squares
    # What rounding alone leaves must not pass for an error term.
    ss = ss if df and ss > rounding else 0.0
    ms = ss / df if df else None
    share = 100 * ss / total if total > rounding else None
    if ms is None or against is None or not against.ms:
        return Source(name, df, ss, ms, contribution=share)
    f = ms / against.ms
    p = float(fdtrc(df, against.df, f))
    return Source(name, df, ss, ms, f, p, share, against.term, against.df)


def _gain(less: Fit, more: Fit) -> float:
    """The sum of squares by which the second fit is closer."""
    data = more.model.experiment
    change = more.fitted[data.cell] - less.fitted[less.model.experiment.cell]
    return float(data.trial_weights @ change**2)
