"""The censored log-time model: factors multiply the median of a log-normal or Weibull run time."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, stdtrit

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.laws import LOG_NORMAL, WEIBULL, Law
from orthoshop_analysis.stats.likelihood import Likelihood, Point
from orthoshop_analysis.stats.model import ALPHA, Fit, Model, least_squares, rank
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.terms import Term

# The Weibull law replaces the log-normal if its log likelihood is higher by this much.
_CLEAR_LEAD = 2.0
# The test for lack of fit needs a parameter a cell.
_MAX_FREE_CELLS = 400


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
    fit: Fit
    law: Law
    sigma: float
    tests: dict[Term, TermTest]
    lack_of_fit: TermTest | None

    def residuals(self) -> tuple[Floats, Floats]:
        """Each trial's fitted log time, and a residual that is standard normal if the law holds."""
        model = self.fit.model
        fitted = (model.matrix @ self.fit.coefficients)[model.experiment.cell]
        log_survival = self.law.log_survival((self.fit.completed - fitted) / self.sigma)
        return fitted, LOG_NORMAL.quantile(np.minimum(log_survival, -1e-300))

    def level_medians(self) -> dict[str, Floats]:
        """For each factor, rows of its levels' median times and their lower and upper bounds.

        They are averaged in logarithms over the other factors, and NaN where they have no bound.
        """
        fit, medians = self.fit, {}
        for name in fit.model.experiment.factors:
            rows = fit.model.level_rows(name)
            errors = fit.standard_errors(rows)
            if (name,) in self.tests and errors is not None:
                margins = np.outer([0, -1, 1], stdtrit(fit.df, 1 - ALPHA / 2) * errors)
                logs = np.where(errors < 10 * self.sigma, rows @ fit.coefficients + margins, np.nan)
                medians[name] = np.exp(np.minimum(logs, 700))
        return medians


def log_times(data: Experiment, floor: float | None = None) -> Experiment:
    """The experiment in logarithms. A time of 0 counts as `floor`."""
    floor = time_floor(data) if floor is None else floor
    return data.with_values(np.log(np.where(data.values > 0, data.values, floor)))


def time_floor(data: Experiment) -> float:
    """Half the shortest time that was measured at all."""
    positive = data.values[data.values > 0]
    return float(positive.min()) / 2 if len(positive) else 1.0


def time_model(model: Model) -> TimeModel | None:
    """Fits a model of log times and tests its terms. None if the successes are too few for that."""
    if (found := _best_law(model)) is None:
        return None
    likelihood, whole = found
    successes = likelihood.successes

    def submodel(terms: list[Term]) -> tuple[float, int]:
        if len(terms) == len(model.terms):
            return whole.value, model.rank
        indices = model.indices(terms)
        matrix = model.matrix[:, indices]
        best = likelihood.maximise(matrix)
        size = len(indices) if model.rank == model.size else rank(matrix)
        return (best.value if best else np.nan), size

    tests = {
        term: _test(submodel(others), submodel([*others, term]), successes)
        for term, others in zip(model.terms, map(model.adjusters, model.terms), strict=True)
    }
    cells, lack_of_fit = len(model.matrix), None
    testable = model.rank < cells < min(successes, _MAX_FREE_CELLS)
    if testable and (free := likelihood.maximise(np.eye(cells))):
        lack_of_fit = _test((whole.value, model.rank), (free.value, cells), successes)
    fit = likelihood.fit(model, whole)
    return TimeModel(fit, likelihood.law, 1 / whole.parameters[-1], tests, lack_of_fit)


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
    if needed and likelihood.successes > model.rank and (best := likelihood.maximise(model.matrix)):
        return likelihood.fit(model, best)
    return least_squares(model) if complete else None


def _best_law(model: Model) -> tuple[Likelihood, Point] | None:
    usual, other = (Likelihood(model.experiment, law) for law in (LOG_NORMAL, WEIBULL))
    best = usual.maximise(model.matrix) if usual.successes > model.rank else None
    if best is None:
        return None
    # With few successes a parameter, the residuals say little about the shape of the law.
    rival = other.maximise(model.matrix) if usual.successes >= 3 * model.rank else None
    return (other, rival) if rival and rival.value > best.value + _CLEAR_LEAD else (usual, best)
