"""Analysis of variance with Type II sums of squares, which for a balanced array are the usual."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from orthoshop_analysis.stats.model import ALPHA, RANK_TOLERANCE, Model
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.terms import Term, term_name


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

    @property
    def significant(self) -> bool:
        return self.p is not None and self.p < ALPHA


@dataclass(frozen=True, eq=False)
class Anova:
    terms: dict[Term, Source]
    error: Source
    # The two parts of the error, where the design has both.
    lack_of_fit: Source | None
    pure_error: Source | None
    total: Source
    # Of each cell.
    fitted: Floats

    @property
    def parts_of_error(self) -> list[Source]:
        return [part for part in (self.lack_of_fit, self.pure_error) if part]


def anova(model: Model) -> Anova:
    data = model.experiment
    trials, cells = len(data.values), len(data.counts)
    weights = np.sqrt(data.counts)
    means = data.centred_means - np.average(data.centred_means, weights=data.counts)
    # After one QR step, every submodel is a problem no taller than the model is wide.
    triangle = np.asarray(np.linalg.qr(np.column_stack([model.weighted, weights * means]), "r"))

    def project(terms: Sequence[Term]) -> tuple[Floats, int, Floats]:
        columns = triangle[:, model.indices(terms)]
        solution, _, rank, _ = np.linalg.lstsq(columns, triangle[:, -1], rcond=RANK_TOLERANCE)
        return columns @ solution, int(rank), solution

    whole = project(model.terms)
    misfit = means - model.matrix @ whole[2]
    pure, lack = float(data.deviations @ data.deviations), float(data.counts @ misfit**2)
    total = pure + float(data.counts @ means**2)
    # What rounding alone leaves must not pass for an error term.
    rounding = trials * (np.finfo(float).eps * np.abs(data.values).max()) ** 2 + total * 1e-24

    def source(name: str, df: int, ss: float, against: Source | None = None) -> Source:
        ss = ss if df and ss > rounding else 0.0
        ms = ss / df if df else None
        share = 100 * ss / total if total > rounding else None
        if ms is None or against is None or not against.ms:
            return Source(name, df, ss, ms, contribution=share)
        f = ms / against.ms
        return Source(name, df, ss, ms, f, float(fdtrc(df, against.df, f)), share)

    error = source("error", trials - whole[1], pure + lack)
    terms = {}
    for term in model.terms:
        others = model.adjusters(term)
        without = project(others)
        including = whole if len(others) + 1 == len(model.terms) else project([*others, term])
        gain = float(np.square(including[0] - without[0]).sum())
        terms[term] = source(term_name(term), including[1] - without[1], gain, error)

    lack_of_fit = pure_error = None
    if trials > cells > whole[1]:
        pure_error = source("pure error", trials - cells, pure)
        lack_of_fit = source("lack of fit", cells - whole[1], lack, pure_error)
    overall = source("total", trials - 1, total)
    overall = Source("total", overall.df, overall.ss, contribution=overall.contribution)
    fitted = data.origin + data.centred_means - misfit
    return Anova(terms, error, lack_of_fit, pure_error, overall, fitted)
