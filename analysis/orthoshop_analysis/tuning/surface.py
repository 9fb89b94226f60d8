"""The response surface: a Gaussian process over the runs of all rounds.

Its kernel is the product over the factors of 1 - w + w·k, where k is the likeness of two values
and the weight w is how much the factor matters. Multiplied out, that is a sum of main effects and
of ever smaller interactions: the model of an analysis of variance, with curves in place of level
means. The runs of a round share their seeds, so each round also gets an offset of its own.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack, solve_triangular
from scipy.optimize import minimize
from scipy.special import expit

from orthoshop_analysis.tuning.scores import Scores
from orthoshop_analysis.tuning.space import Space

FITTING_STEPS = 20
DRAWS = 256
BOWL = 0.4
MEAN_VARIANCE = 1.0
JITTER = 1e-6
FAR = 1e3


class Shape(NamedTuple):
    """The kernel's parameters. `roughness` is detail too fine for the curves, but not noise."""

    weights: np.ndarray
    lengths: np.ndarray
    signal: float
    noise: float
    roughness: float
    offset: float

    @classmethod
    def unpack(cls, free: np.ndarray) -> "Shape":
        weights, lengths = np.split(free[:-4], 2)
        return cls(expit(weights), np.exp(lengths), *np.exp(free[-4:]))


def _prior(factors: int) -> tuple[np.ndarray, np.ndarray]:
    """The mean and deviation of each parameter, as a logit or a logarithm."""
    weights = [(0.5 - np.log(factors), 1.0)] * factors
    lengths = [(np.log(0.5), 0.5)] * factors
    means, deviations = np.transpose([*weights, *lengths, (0.7, 1), (-1.5, 2), (-5, 1.5), (-3, 2)])
    return means, deviations


def mirrored_normals(rows: int, random: np.random.Generator) -> np.ndarray:
    """Each column comes with its negative, which steadies an average over them."""
    half = random.standard_normal((rows, DRAWS // 2))
    return np.hstack([half, -half])


@dataclass(frozen=True)
class Belief:
    """The joint distribution of the true scores at some points."""

    mean: np.ndarray
    covariance: np.ndarray

    def draw(self, random: np.random.Generator) -> np.ndarray:
        """A sample in each column."""
        normals = mirrored_normals(len(self.mean), random)
        root = np.linalg.cholesky(self.covariance + JITTER * np.eye(len(self.mean)))
        return self.mean[:, None] + root @ normals


class Surface:
    def __init__(self, space: Space, scores: Scores) -> None:
        self.space = space
        self.scores = scores
        self._ordered = [factor.ordered for factor in space.factors.values()]
        self._same_round = scores.rounds[:, None] == scores.rounds
        self._same_point = _same(scores.points, scores.points)
        self._levels = [np.unique(column, return_inverse=True) for column in scores.points.T]
        self.shape = self._fit()
        signal = self._kernel(scores.points)
        self._root = cholesky(self._with_noise(signal, self.shape), lower=True)
        self._coefficients = cho_solve(
            (self._root, True), scores.values - self._bowl(scores.points)
        )

    def mean(self, points: np.ndarray) -> np.ndarray:
        points = self.space.masked(points)
        return self._bowl(points) + self._kernel(points) @ self._coefficients

    def belief(self, points: np.ndarray, *, rough: bool = False) -> Belief:
        """About the smooth surface or, if `rough`, about exactly these settings."""
        points = self.space.masked(points)
        cross, prior = self._kernel(points), self._kernel(points, points)
        if rough:
            cross += self.shape.roughness * _same(points, self.scores.points)
            prior += self.shape.roughness * _same(points, points)
        explained = solve_triangular(self._root, cross.T, lower=True, check_finite=False)
        mean = self._bowl(points) + cross @ self._coefficients
        return Belief(mean, prior - explained.T @ explained)

    def _bowl(self, points: np.ndarray) -> np.ndarray:
        """The prior mean. Without it, noise drives idle factors to an end of their range."""
        distances = np.where(self._ordered, points - 0.5, 0)
        return BOWL * np.sqrt(self.shape.noise) * np.nansum(distances**2, axis=1)

    def _kernel(self, points: np.ndarray, others: np.ndarray | None = None) -> np.ndarray:
        """The covariance of `points` with `others`, or else with the runs so far."""
        columns = len(self.scores.points if others is None else others)
        product = np.full((len(points), columns), self.shape.signal)
        for j, (weight, length) in enumerate(zip(*self.shape[:2], strict=True)):
            levels, index = self._levels[j] if others is None else (others[:, j], slice(None))
            likeness, _ = _matern(self._distance(j, points[:, j], levels) / length)
            product *= (1 - weight + weight * likeness)[:, index]
        return product + MEAN_VARIANCE

    def _distance(self, j: int, these: np.ndarray, those: np.ndarray) -> np.ndarray:
        """A factor that is not in use is at a level of its own, unlike any other."""
        distance = np.abs(np.fmin(these, FAR)[:, None] - np.fmin(those, FAR))
        return distance if self._ordered[j] else FAR * (distance > 0)

    def _with_noise(self, signal: np.ndarray, shape: Shape) -> np.ndarray:
        noise = np.diag(shape.noise / self.scores.trials + JITTER)
        return signal + shape.offset * self._same_round + shape.roughness * self._same_point + noise

    def _fit(self) -> Shape:
        means, deviations = _prior(len(self._levels))
        distances = [self._distance(j, at, at) for j, (at, _) in enumerate(self._levels)]

        def improbability(standard: np.ndarray) -> tuple[float, np.ndarray]:
            value, slope = self._misfit(Shape.unpack(means + deviations * standard), distances)
            return value + standard @ standard / 2, slope * deviations + standard

        found = minimize(
            improbability,
            np.zeros_like(means),
            jac=True,
            method="L-BFGS-B",
            bounds=[(-5, 5)] * len(means),
            options={"maxfun": FITTING_STEPS, "ftol": 1e-4},
        )
        return Shape.unpack(means + deviations * found.x)

    def _misfit(self, shape: Shape, distances: list[np.ndarray]) -> tuple[float, np.ndarray]:
        """The negative log likelihood and its gradient (Rasmussen and Williams, equation 5.9).

        An array has few levels, so each factor's part is worked out between levels, not runs.
        """
        values = self.scores.values
        signal = np.full(self._same_round.shape, shape.signal)
        slopes = []
        for distance, (_, index), weight, length in zip(
            distances, self._levels, *shape[:2], strict=True
        ):
            likeness, by_length = _matern(distance / length)
            part = 1 - weight + weight * likeness
            signal *= part[:, index][index]
            slopes.append(
                (weight * (1 - weight) * (likeness - 1) / part, weight * by_length / part)
            )

        root = cholesky(
            self._with_noise(signal + MEAN_VARIANCE, shape), lower=True, check_finite=False
        )
        coefficients = cho_solve((root, True), values, check_finite=False)
        half, _ = lapack.dpotri(root, lower=True)
        pull = (half + np.tril(half, -1).T - np.outer(coefficients, coefficients)) / 2
        on_signal = pull * signal

        by_factor = []
        for (levels, index), pair in zip(self._levels, slopes, strict=True):
            members = np.eye(len(levels))[index]
            between_levels = members.T @ on_signal @ members
            by_factor.append([np.vdot(between_levels, slope) for slope in pair])
        gradient = [
            *np.transpose(by_factor).ravel(),
            on_signal.sum(),
            shape.noise * np.sum(pull.diagonal() / self.scores.trials),
            shape.roughness * np.vdot(pull, self._same_point),
            shape.offset * np.vdot(pull, self._same_round),
        ]
        return values @ coefficients / 2 + np.log(root.diagonal()).sum(), np.array(gradient)


def _same(these: np.ndarray, those: np.ndarray) -> np.ndarray:
    return (np.fmin(these, FAR)[:, None] == np.fmin(those, FAR)).all(axis=2)


def _matern(distance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Matérn's 5/2 correlation, and its slope against the logarithm of the length."""
    r = np.minimum(np.sqrt(5) * distance, 50)
    decay = np.exp(-r)
    return (1 + r + r * r / 3) * decay, r * r * (1 + r) / 3 * decay
