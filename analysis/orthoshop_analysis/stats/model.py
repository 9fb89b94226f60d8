"""Linear models of an experiment's cells, in sum-to-zero coding.

Strata get no columns. Their means are subtracted instead, which gives the same fit (Frisch and
Waugh, 1933) and lets a thousand instances cost no more than one.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import prod

import numpy as np
from scipy.sparse import csr_array

from orthoshop_analysis.stats.coverage import is_nested
from orthoshop_analysis.stats.experiment import Experiment, first_of_each
from orthoshop_analysis.stats.observations import Booleans, Floats, Integers
from orthoshop_analysis.terms import Term
from orthoshop_core.errors import InputError

ALPHA = 0.05
# A column that numbers the runs. As a term, it holds whatever the other terms leave of them.
RUN = " run"
MAX_PARAMETERS = 1500
MAX_MATRIX_ENTRIES = 30_000_000
# Eigenvalues below this share of the total weight count as zero.
_RANK_TOLERANCE = 1e-11


class Model:
    """Coefficient 0 is the mean over the strata, in which each instance counts the same."""

    def __init__(self, experiment: Experiment, terms: Sequence[Term]) -> None:
        self.experiment = experiment
        self.terms = list(terms)
        self.weights = experiment.weights
        self.columns: dict[Term, range] = {}
        self.size = 1
        condition = experiment.condition or ""
        self.swings: list[Term] = [(x, condition) for x in experiment.swings if (x,) in terms]
        for term in (*terms, *self.swings):
            df = prod(len(experiment.levels[name]) - 1 for name in term)
            self.columns[term] = range(self.size, self.size + df)
            self.size += df
        # Each cell's row in the matrix.
        self.row = (
            experiment.grouped([*experiment.factors, condition]) if self.swings else experiment.run
        )
        runs = int(max(self.row.max(), experiment.stratum.max())) + 1
        if self.size > MAX_PARAMETERS or self.size * runs > MAX_MATRIX_ENTRIES:
            raise InputError(
                f"the model is too large: {self.size:,} parameters for {runs:,} distinct rows. "
                f"The limits are {MAX_PARAMETERS:,} parameters and {MAX_MATRIX_ENTRIES:,} for the "
                "product. Use fewer factors, levels or interactions."
            )

    def reweighted(self, weights: Floats) -> "Model":
        """With other weights for the cells, which may be tiny but not 0."""
        model = Model(self.experiment, self.terms)
        model.weights, model.matrix, model.unknowable = weights, self.matrix, self.unknowable
        return model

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

    def level_rows(self, *factors: str) -> Floats:
        """The rows of all combinations of these factors' levels."""
        return self.rows(self.experiment.grid(factors))

    @cached_property
    def matrix(self) -> Floats:
        first = first_of_each(self.row)
        return self.rows({name: codes[first] for name, codes in self.experiment.codes.items()})

    @cached_property
    def rank(self) -> int:
        """The number of parameters that the data determine, those of the strata included."""
        return len(self._stratum_weights) + self.size - 1 - self.unknowable.shape[1]

    @cached_property
    def unknowable(self) -> Floats:
        """Its columns span the changes of the coefficients that no trial would notice."""
        values, vectors = np.linalg.eigh(self._gram[1:, 1:])
        return np.pad(vectors[:, values <= self._tolerance], ((1, 0), (0, 0)))

    def estimable(self, rows: Floats, terms: Sequence[Term] | None = None) -> Booleans:
        """Which rows the data determine, at least as far as these terms go."""
        columns = self._indices(self.terms if terms is None else terms)
        doubts = (rows - self._centre)[:, columns] @ self.unknowable[columns]
        return np.asarray(np.square(doubts).sum(axis=1) < 1e-10)

    def solve(self, sums: Floats | csr_array) -> Floats:
        """Coefficients from rows that hold each cell's value times its weight."""
        return self._solve(sums @ _incidence(self.row), sums @ _incidence(self.experiment.stratum))

    def _solve(self, of_rows: Floats, of_strata: Floats) -> Floats:
        normal = of_rows @ self.matrix - of_strata @ self._stratum_rows
        coefficients = np.asarray(normal @ self._inverse)
        level = of_strata @ (self._shares / self._stratum_weights)
        coefficients[:, 0] = level - coefficients @ self._centre
        return coefficients

    def fit(self, values: Floats) -> tuple[Floats, Floats]:
        """The coefficients for a value of each cell, and the fitted values."""
        data = self.experiment
        sums = (
            np.bincount(x, self.weights * values).astype(float) for x in (self.row, data.stratum)
        )
        coefficients = self._solve(*(each[None] for each in sums))[0]
        fitted = (self.matrix @ coefficients)[self.row]
        left = np.bincount(data.stratum, self.weights * (values - fitted)) / self._stratum_weights
        return coefficients, fitted + left[data.stratum]

    def cell_weights(self, rows: Floats) -> Floats:
        """Each row's estimate as a weighted sum of the cells' means."""
        data = self.experiment
        slopes = (rows - rows[:, :1] * self._centre) @ self._inverse
        levels = rows[:, :1] * self._shares / self._stratum_weights - slopes @ self._stratum_rows.T
        weights = (slopes @ self.matrix.T)[:, self.row]
        weights += levels[:, data.stratum]
        weights *= self.weights
        return weights

    def gathering(self, finer: Experiment) -> csr_array:
        """Sums the cells of an experiment with the same trials and more blocks into its own."""
        merged = np.empty_like(finer.counts)
        merged[finer.cell] = self.experiment.cell
        return _incidence(merged)

    @cached_property
    def covariance(self) -> Floats:
        """Of the coefficients, for an error variance of 1."""
        shift = np.eye(self.size)
        shift[0] = -self._centre
        covariance = shift @ self._inverse @ shift.T
        covariance[0, 0] += self.level_variance
        return covariance

    @property
    def level_variance(self) -> float:
        """Of the mean of the strata, for an error variance of 1."""
        return float(self._shares**2 @ (1 / self._stratum_weights))

    def adjusters(self, term: Term) -> list[Term]:
        """The terms that a Type II test adjusts for: all that do not contain the tested one."""

        def contains(other: Term, name: str) -> bool:
            if RUN in (*other, name):
                return RUN in other
            return name in other or any(is_nested(self.experiment, x, name) for x in other)

        return [other for other in self.terms if not all(contains(other, name) for name in term)]

    def contrasts(self, term: Term, others: Sequence[Term] | None = None) -> Floats:
        """A row for each degree of freedom that the term adds to `others`, or to its adjusters.

        Their estimates are independent, and each has the variance of the error.
        """
        own = list(self.columns[term])
        rest = self._indices(self.adjusters(term) if others is None else others)
        values, vectors = np.linalg.eigh(self._gram[np.ix_(rest, rest)])
        known = values > self._tolerance
        basis = (vectors[:, known] / np.sqrt(values[known])).T @ self._gram[rest]
        added = self._gram[own] - basis[:, own].T @ basis
        values, vectors = np.linalg.eigh(added[:, own])
        known = values > self._tolerance
        return (vectors[:, known] / np.sqrt(values[known])).T @ added

    def _indices(self, terms: Sequence[Term]) -> list[int]:
        return [column for term in terms for column in self.columns[term]]

    @property
    def _tolerance(self) -> float:
        return _RANK_TOLERANCE * float(self.weights.sum())

    @cached_property
    def _stratum_weights(self) -> Floats:
        return np.bincount(self.experiment.stratum, self.weights).astype(float)

    @cached_property
    def _shares(self) -> Floats:
        instance = self.experiment.instance_codes[first_of_each(self.experiment.stratum)]
        shares = 1 / np.bincount(instance)[instance]
        return shares / shares.sum()

    @cached_property
    def _stratum_rows(self) -> Floats:
        data = self.experiment
        shares = self.weights / self._stratum_weights[data.stratum]
        if len(self._stratum_weights) == 1:  # A sparse matrix would cost more than the whole fit.
            return np.bincount(self.row, shares)[None] @ self.matrix
        return np.asarray(csr_array((shares, (data.stratum, self.row))) @ self.matrix)

    @cached_property
    def _centre(self) -> Floats:
        return self._shares @ self._stratum_rows

    @cached_property
    def _gram(self) -> Floats:
        gram = self.matrix.T * np.bincount(self.row, self.weights) @ self.matrix
        gram -= self._stratum_rows.T * self._stratum_weights @ self._stratum_rows
        gram[0] = gram[:, 0] = 0
        return gram

    @cached_property
    def _inverse(self) -> Floats:
        """The pseudo-inverse of the Gram matrix."""
        void, scale = self.unknowable @ self.unknowable.T, self.weights.sum()
        void[0, 0] = 1
        inverse = np.linalg.inv(self._gram + scale * void) - void / scale
        inverse[0] = inverse[:, 0] = 0
        return inverse


def _incidence(groups: Integers) -> csr_array:
    return csr_array((np.ones(len(groups)), groups, np.arange(len(groups) + 1)))
