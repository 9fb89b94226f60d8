"""The log-normal model of run times, in which a cut-off trial says only "longer than this"."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, log_ndtr, stdtrit

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.model import ALPHA, Fit, Model, least_squares, rank
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.terms import Term

_LOG_ROOT_TAU = 0.5 * np.log(2 * np.pi)
_MAX_STEPS = 100
# The test for lack of fit needs a parameter a cell.
_MAX_FREE_CELLS = 400
# Keeps the steps finite where a level has no success, and its time thus no upper bound.
_RIDGE = 1e-10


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
    sigma: float
    tests: dict[Term, TermTest]
    lack_of_fit: TermTest | None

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
    likelihood = _Likelihood(model.experiment)
    whole = likelihood.maximise(model.matrix) if _has_error_df(model) else None
    if whole is None:
        return None
    successes = int(model.experiment.reached.sum())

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
    fit = likelihood.fit(model, whole, successes - model.rank)
    return TimeModel(fit, 1 / whole.parameters[-1], tests, lack_of_fit)


def _test(smaller: tuple[float, int], larger: tuple[float, int], successes: int) -> TermTest:
    """Compares two nested models, each given as its log likelihood and its rank."""
    df, chi2 = larger[1] - smaller[1], max(2 * (larger[0] - smaller[0]), 0.0)
    # The chi-squared law rejects too often with many terms. Without cut-offs this F is exact.
    spare = successes - larger[1]
    f = np.expm1(min(chi2 / successes, 500)) * spare / max(df, 1)
    return TermTest(df, chi2, float(fdtrc(df, spare, f)) if df and f >= 0 else None)


def fit_log_times(model: Model) -> Fit | None:
    if model.experiment.reached.all():
        return least_squares(model)
    likelihood = _Likelihood(model.experiment)
    best = likelihood.maximise(model.matrix) if _has_error_df(model) else None
    return best and likelihood.fit(model, best, int(model.experiment.reached.sum()) - model.rank)


def _has_error_df(model: Model) -> bool:
    return int(model.experiment.reached.sum()) > model.rank


class _Point(NamedTuple):
    parameters: Floats
    value: float
    gradient: Floats
    information: Floats


class _Likelihood:
    """In Olsen's (1978) parameters, coefficients / sigma and 1 / sigma, where it is concave.

    Successes enter through three sums a cell, so only the cut-off trials cost time.
    """

    def __init__(self, data: Experiment) -> None:
        self.data = data
        self.values = data.values - data.origin
        self.cells = len(data.counts)
        self.count, self.sum, self.squares = (
            np.bincount(data.cell, data.reached * self.values**power) for power in range(3)
        )
        self.cut_cell, self.cut = data.cell[~data.reached], self.values[~data.reached]

    def maximise(self, matrix: Floats) -> _Point | None:
        """Newton's method. None if the terms fit the times exactly, so that sigma tends to 0."""
        spread = float(self.values.std())
        if spread < 1e-12:
            return None
        point = self._at(matrix, np.append(np.zeros(matrix.shape[1]), 1 / spread))
        for _ in range(_MAX_STEPS):
            step = np.linalg.solve(point.information, point.gradient)
            if step @ point.gradient < 1e-9:
                return point
            for length in 0.5 ** np.arange(30):
                moved = point.parameters + length * step
                if moved[-1] > 0 and (better := self._at(matrix, moved)).value >= point.value:
                    break
            else:
                return point
            point = better
            if point.parameters[-1] * spread > 1e5:
                return None
        return point

    def _at(self, matrix: Floats, parameters: Floats) -> _Point:
        location, precision = matrix @ parameters[:-1], parameters[-1]
        z = precision * self.cut - location[self.cut_cell]
        log_survival, hazard = _tail(z)
        curvature = np.clip(hazard * (hazard - z), 0, 1)
        successes = self.count.sum()

        def by_cell(values: Floats) -> Floats:
            return np.bincount(self.cut_cell, values, self.cells)

        squares = precision**2 * self.squares - 2 * precision * location * self.sum
        squares += self.count * location**2
        value = successes * np.log(precision) - squares.sum() / 2 + log_survival.sum()
        gradient = np.append(
            matrix.T @ (precision * self.sum - self.count * location + by_cell(hazard)),
            successes / precision
            - (precision * self.squares - location * self.sum).sum()
            - hazard @ self.cut,
        )
        information = np.empty((len(parameters), len(parameters)))
        information[:-1, :-1] = matrix.T * (self.count + by_cell(curvature)) @ matrix
        information[-1, :-1] = -matrix.T @ (self.sum + by_cell(curvature * self.cut))
        information[:-1, -1] = information[-1, :-1]
        information[-1, -1] = successes / precision**2 + self.squares.sum()
        information[-1, -1] += curvature @ self.cut**2
        information[:-1, :-1] += _RIDGE * successes * np.eye(matrix.shape[1])
        return _Point(parameters, float(value), gradient, information)

    def fit(self, model: Model, best: _Point, df: int) -> Fit:
        data, precision = self.data, best.parameters[-1]
        coefficients = best.parameters[:-1] / precision
        jacobian = np.column_stack([np.eye(model.size), -coefficients]) / precision
        response = jacobian @ np.linalg.inv(best.information)
        # Maximum likelihood underrates the variance by the share of successes spent on terms.
        covariance = response @ jacobian.T * (self.count.sum() / df)

        location = (model.matrix @ best.parameters[:-1])[data.cell]
        z = precision * self.values - location
        expected = np.where(data.reached, z, _tail(z)[1])
        influences = [
            (expected, response[:, :-1] @ model.matrix.T * data.counts),
            (data.reached / precision - expected * self.values, response[:, -1:] * data.counts),
        ]
        coefficients[0] += data.origin
        completed = data.origin + (location + expected) / precision
        return Fit(model, coefficients, covariance, df, completed, influences)


def _tail(z: Floats) -> tuple[Floats, Floats]:
    """The standard normal's log survival and hazard."""
    log_survival = log_ndtr(-z)
    return log_survival, np.exp(-(z**2) / 2 - _LOG_ROOT_TAU - log_survival)
