"""The likelihood of log times, in which a cut-off trial says only "longer than this"."""

from typing import NamedTuple

import numpy as np

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.laws import Law
from orthoshop_analysis.stats.model import Fit, Model
from orthoshop_analysis.stats.observations import Floats

_MAX_STEPS = 100
# Keeps the steps finite where a level has no success, and its time thus no upper bound.
_RIDGE = 1e-10


class Point(NamedTuple):
    # Olsen's (1978), in which the likelihood is concave: coefficients / sigma, and then 1 / sigma.
    parameters: Floats
    value: float
    gradient: Floats
    information: Floats


class Likelihood:
    def __init__(self, data: Experiment, law: Law) -> None:
        self.data, self.law = data, law
        self.values = data.values - data.origin
        self.successes = int(data.reached.sum())

    def maximise(self, matrix: Floats) -> Point | None:
        """Newton's method. None if the terms fit the times exactly, so that sigma tends to 0."""
        spread = float(self.values.std())
        if spread < 1e-12:
            return None
        # The start keeps even the farthest outlier within a few steps of the bulk.
        precision = min(1 / spread, 8 / np.abs(self.values).max())
        point = self._at(matrix, np.append(np.zeros(matrix.shape[1]), precision))
        for _ in range(_MAX_STEPS):
            step = np.asarray(np.linalg.solve(point.information, point.gradient), dtype=np.float64)
            if step @ point.gradient < 1e-9:
                break
            if (better := self._advance(matrix, point, step)) is None:
                break
            point = better
            if point.parameters[-1] * spread > 1e5:
                return None
        return point

    def _advance(self, matrix: Floats, point: Point, step: Floats) -> Point | None:
        for length in 0.5 ** np.arange(30):
            moved = point.parameters + length * step
            if moved[-1] > 0 and (better := self._at(matrix, moved)).value > point.value:
                return better
        return None

    def _standardised(self, matrix: Floats, parameters: Floats) -> Floats:
        return parameters[-1] * self.values - (matrix @ parameters[:-1])[self.data.cell]

    def _at(self, matrix: Floats, parameters: Floats) -> Point:
        cell, y, precision = self.data.cell, self.values, parameters[-1]
        z = self._standardised(matrix, parameters)
        value, score, curvature = self.law.contributions(z, self.data.reached)
        gradient = np.append(
            np.bincount(cell, score) @ matrix, self.successes / precision - score @ y
        )
        information = np.empty((len(parameters), len(parameters)))
        information[:-1, :-1] = matrix.T * np.bincount(cell, curvature) @ matrix
        information[:-1, :-1] += _RIDGE * self.successes * np.eye(matrix.shape[1])
        information[-1, :-1] = information[:-1, -1] = -np.bincount(cell, curvature * y) @ matrix
        information[-1, -1] = self.successes / precision**2 + curvature @ y**2
        total = float(self.successes * np.log(precision) + value.sum())
        return Point(parameters, total, gradient, information)

    def fit(self, model: Model, best: Point) -> Fit:
        """The model of the logarithm of the median time."""
        data, law, precision = self.data, self.law, best.parameters[-1]
        coefficients = best.parameters[:-1] / precision
        jacobian = np.column_stack([np.eye(model.size), -coefficients]) / precision
        response = jacobian @ np.linalg.inv(best.information)
        # Maximum likelihood underrates the variance by the share of successes spent on terms.
        df = self.successes - model.rank
        covariance = response @ jacobian.T * (self.successes / df)

        z = self._standardised(model.matrix, best.parameters)
        score = law.contributions(z, data.reached).score
        influences = [
            (score, response[:, :-1] @ model.matrix.T * data.counts),
            (data.reached / precision - score * self.values, response[:, -1:] * data.counts),
        ]
        remaining = law.quantile(law.log_survival(z) - np.log(2)) - z
        completed = data.values + ~data.reached * remaining / precision
        coefficients[0] += data.origin
        return Fit(model, coefficients, covariance, df, completed, influences)
