"""Linear models of an experiment's cells, in sum-to-zero coding."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.observations import Floats, Integers
from orthoshop_analysis.terms import Term
from orthoshop_core.errors import InputError

ALPHA = 0.05
# Singular values below this share of the largest count as zero.
RANK_TOLERANCE = 1e-9
MAX_PARAMETERS = 1500
MAX_MATRIX_ENTRIES = 30_000_000


class Model:
    def __init__(self, experiment: Experiment, terms: Sequence[Term]) -> None:
        self.experiment = experiment
        self.terms = list(terms)
        self.columns: dict[Term, range] = {}
        self.size = 1
        for term in terms:
            df = prod(len(experiment.levels[name]) - 1 for name in term)
            self.columns[term] = range(self.size, self.size + df)
            self.size += df
        cells = len(experiment.counts)
        if self.size > MAX_PARAMETERS or self.size * cells > MAX_MATRIX_ENTRIES:
            raise InputError(
                f"the model is too large: {self.size:,} parameters for {cells:,} distinct rows. "
                f"The limits are {MAX_PARAMETERS:,} parameters and {MAX_MATRIX_ENTRIES:,} for the "
                "product. Use fewer factors, levels or interactions."
            )

    def rows(self, codes: Mapping[str, Integers]) -> Floats:
        """The model's rows for these settings, averaged over the factors that are left out."""
        count = len(next(iter(codes.values()), [0]))
        rows = np.zeros((count, self.size))
        rows[:, 0] = 1
        for term, columns in self.columns.items():
            if all(name in codes for name in term):
                part = np.ones((count, 1))
                for name in term:
                    df = len(self.experiment.levels[name]) - 1
                    coded = np.vstack([np.eye(df), -np.ones(df)])[codes[name]]
                    part = (part[:, :, None] * coded[:, None, :]).reshape(count, -1)
                rows[:, columns] = part
        return rows

    def level_rows(self, factor: str) -> Floats:
        return self.rows({factor: np.arange(len(self.experiment.levels[factor]))})

    @cached_property
    def matrix(self) -> Floats:
        return self.rows(self.experiment.codes)

    @cached_property
    def weighted(self) -> Floats:
        return self.matrix * np.sqrt(self.experiment.counts)[:, None]

    @cached_property
    def rank(self) -> int:
        return rank(self.weighted)

    @cached_property
    def solver(self) -> Floats:
        """Turns cell means into least-squares coefficients."""
        inverse = np.linalg.pinv(self.weighted, rcond=RANK_TOLERANCE)
        return inverse * np.sqrt(self.experiment.counts)

    def indices(self, terms: Sequence[Term]) -> list[int]:
        """The columns of the intercept and these terms."""
        return [0, *(column for term in terms for column in self.columns[term])]

    def adjusters(self, term: Term) -> list[Term]:
        """The terms that a Type II test adjusts for: all that do not contain the tested one."""
        return [other for other in self.terms if not set(term) <= set(other)]


def rank(matrix: Floats) -> int:
    return int(np.linalg.matrix_rank(matrix, rtol=RANK_TOLERANCE))


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, with what is needed to put intervals on it and to resample it."""

    model: Model
    coefficients: Floats
    # None when no degrees of freedom are left for error.
    covariance: Floats | None
    df: int
    # Each trial's value on the model's scale. A cut-off trial has the median of what it could be.
    completed: Floats
    # Pairs of a value for each trial, and the matrix by which its cell means move the coefficients.
    influences: list[tuple[Floats, Floats]]

    def standard_errors(self, rows: Floats) -> Floats | None:
        if self.covariance is None:
            return None
        return np.sqrt(np.maximum((rows @ self.covariance * rows).sum(axis=1), 0))


def least_squares(model: Model) -> Fit:
    data = model.experiment
    coefficients = model.solver @ data.centred_means
    misfit = data.centred_means - model.matrix @ coefficients
    error = data.deviations @ data.deviations + data.counts @ misfit**2
    df = len(data.values) - model.rank
    covariance = model.solver / data.counts @ model.solver.T * (error / df) if df else None
    coefficients[0] += data.origin
    return Fit(model, coefficients, covariance, df, data.values, [(data.values, model.solver)])
