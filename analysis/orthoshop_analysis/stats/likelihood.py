"""The likelihood of log times, in which a cut-off trial says only "longer than this"."""

from typing import NamedTuple

import numpy as np

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.fit import Fit
from orthoshop_analysis.stats.laws import Contributions, Law
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.stats.observations import Floats

_MAX_STEPS = 100
# Keeps the steps finite where a level has no success, and its time thus no upper bound.
_RIDGE = 1e-10


class Point(NamedTuple):
    """In the parameters of Olsen (1978), in which the likelihood is concave."""

    # Each cell's log median over sigma.
    location: Floats
    # 1 / sigma.
    precision: float
    value: float
    trials: Contributions


class _Step(NamedTuple):
    location: Floats
    precision: float
    promise: float
    # The weighted model that gave it, how its coefficients follow the precision, and the
    # information on the precision.
    model: Model
    drift: Floats
    information: float


class Likelihood:
    def __init__(self, data: Experiment, law: Law) -> None:
        self.data, self.law = data, law
        self.values = data.values - data.origin
        self.successes = int(data.reached.sum())

    def maximise(self, model: Model) -> Point | None:
        """Newton's method. None if the terms fit the times exactly, so that sigma tends to 0."""
        spread = float(self.values.std())
        if spread < 1e-12:
            return None
        # The start keeps even the farthest outlier within a few steps of the bulk.
        precision = min(1 / spread, 8 / np.abs(self.values).max())
        point = self._at(model, np.zeros(len(model.weights)), precision)
        for _ in range(_MAX_STEPS):
            step = self._step(model, point)
            if step.promise < 1e-9 or (better := self._advance(model, point, step)) is None:
                break
            point = better
            if point.precision * spread > 1e5:
                return None
        return point

    def fit(self, model: Model, best: Point) -> Fit:
        """The model of the logarithm of the median time."""
        data, law, precision = self.data, self.law, best.precision
        step = self._step(model, best)
        fitted = best.location / precision
        coefficients = model.fit(fitted)[0]
        # Maximum likelihood underrates the variance by the share of successes spent on terms.
        df = self.successes - model.rank
        variance = self.successes / df / precision**2
        drift = step.drift - coefficients
        covariance = variance * (step.model.covariance + np.outer(drift, drift) / step.information)

        z = precision * self.values - best.location[data.cell]
        remaining = law.quantile(law.log_survival(z) - np.log(2)) - z
        completed = data.values + ~data.reached * remaining / precision
        coefficients[0] += data.origin
        pulls = best.trials.score / precision
        return Fit(
            step.model,
            coefficients,
            fitted + data.origin,
            variance,
            covariance,
            df,
            completed,
            pulls,
        )

    def _at(self, model: Model, location: Floats, precision: float) -> Point:
        z = precision * self.values - location[model.experiment.cell]
        trials = self.law.contributions(z, self.data.reached)
        value = float(self.successes * np.log(precision) + trials.value.sum())
        return Point(location, precision, value, trials)

    def _step(self, model: Model, point: Point) -> _Step:
        """For a given precision, a Newton step is a weighted least-squares fit."""
        cell, y, (_, score, curvature) = model.experiment.cell, self.values, point.trials
        weights = np.bincount(cell, curvature).astype(float) + _RIDGE * self.successes
        weighted = model.reweighted(weights)
        scores, moments = np.bincount(cell, score), np.bincount(cell, curvature * y)
        move = weighted.fit(scores / weights)[1]
        drift, following = weighted.fit(moments / weights)
        slope = self.successes / point.precision - float(score @ y)
        unexplained = max(float(curvature @ y**2 - moments @ following), 0.0)
        information = self.successes / point.precision**2 + unexplained
        change = (slope + float(moments @ move)) / information
        move = move + change * following
        promise = float(scores @ move) + slope * change
        return _Step(move, change, promise, weighted, drift, information)

    def _advance(self, model: Model, point: Point, step: _Step) -> Point | None:
        for length in 0.5 ** np.arange(30):
            if (precision := point.precision + length * step.precision) > 0:
                better = self._at(model, point.location + length * step.location, precision)
                if better.value > point.value:
                    return better
        return None
