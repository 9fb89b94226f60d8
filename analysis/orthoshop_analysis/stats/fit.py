"""A fitted model, with what is needed to put intervals on it and to resample it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.stats.observations import Floats


@dataclass(frozen=True, eq=False)
class Fit:
    # For a censored model, its weights are those of the last Newton step.
    model: Model
    coefficients: Floats
    # Of each cell.
    fitted: Floats
    # Of a trial about its fitted value. None when no degrees of freedom are left for error.
    variance: float | None
    covariance: Floats | None
    df: int
    # Each trial's value on the model's scale. A cut-off trial has the median of what it could be.
    completed: Floats
    # Each trial's weighted residual: `Model.solve` turns these into moves of the coefficients.
    pulls: Floats

    @property
    def error_sum(self) -> float:
        return (self.variance or 0.0) * self.df

    @property
    def has_noise(self) -> bool:
        """False if no degrees of freedom are left for error, or the terms fit every trial."""
        return self.error_sum > self.model.experiment.rounding

    def standard_errors(self, rows: Floats) -> Floats | None:
        if self.covariance is None:
            return None
        return np.sqrt(np.maximum((rows @ self.covariance * rows).sum(axis=1), 0))

    @cached_property
    def scatter(self) -> Floats:
        """How far each instance or shared seed moves the coefficients."""
        return self.scatter_of(self.model)

    def scatter_of(self, model: Model) -> Floats:
        """The same for another model of these trials."""
        data = self.model.experiment
        return model.solve(csr_array((self.pulls, (data.unit[data.cell], model.experiment.cell))))

    def over_the_sample(self) -> "Fit":
        """Where the instances are a sample, with the covariance of their effects (Liang and Zeger).

        How the instances' own levels differ stays out of it, since that would hide every effect.
        """
        # A model of times keeps only the solved instances, and one alone has no spread.
        data = self.model.experiment
        if not (data.sampled and data.unit.any()) or self.variance is None:
            return self
        count = len(self.scatter)
        covariance = self.scatter.T @ self.scatter * count / (count - 1)
        covariance[0, 0] += self.variance * self.model.level_variance
        return replace(self, covariance=covariance, df=count - 1)


def least_squares(model: Model) -> Fit:
    data = model.experiment
    coefficients, fitted = model.fit(data.centred_means)
    residuals = data.values - data.origin - fitted[data.cell]
    pulls = residuals * data.trial_weights
    df = len(data.values) - model.rank
    variance = float(pulls @ residuals) / df if df else None
    covariance = None if variance is None else variance * model.covariance
    coefficients[0] += data.origin
    fitted += data.origin
    return Fit(model, coefficients, fitted, variance, covariance, df, data.values, pulls)
