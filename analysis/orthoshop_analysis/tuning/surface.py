"""The response surface: a Gaussian process over the runs of all rounds. Lower scores are better."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve, lapack, solve_triangular

from orthoshop_analysis.tuning.coordinates import Coordinates
from orthoshop_analysis.tuning.fitting import fit
from orthoshop_analysis.tuning.kernel import JITTER, MEAN_VARIANCE, matern
from orthoshop_analysis.tuning.likelihood import Likelihood
from orthoshop_analysis.tuning.observations import Observations
from orthoshop_analysis.tuning.points import same_points
from orthoshop_analysis.tuning.space import Space

DRAWS = 256
BOWL = 0.4


@dataclass(frozen=True)
class Belief:
    """The joint distribution of the true scores at some points."""

    mean: np.ndarray
    covariance: np.ndarray

    def draw(self, random: np.random.Generator) -> np.ndarray:
        """A sample in each column. Each comes with its mirror image, which steadies an average."""
        # With pivots, because close points leave the covariance all but singular.
        root, pivots, rank, _ = lapack.dpstrf(self.covariance, tol=JITTER, lower=True)
        root = np.tril(root)[np.argsort(pivots), :rank]
        half = root @ random.standard_normal((rank, DRAWS // 2))
        return self.mean[:, None] + np.hstack([half, -half])


class Surface:
    """`tamed` is as for `Likelihood`."""

    def __init__(self, space: Space, seen: Observations, *, tamed: bool) -> None:
        self.space, self.seen, self._tamed = space, seen, tamed
        self.coordinates = Coordinates(space)
        likelihood = Likelihood(self.coordinates, seen, tamed=tamed)
        self.shape = shape = fit(likelihood)
        self._stretched, self._curves = self.stretched(seen.points), self._curves_at(seen.points)
        self._root = likelihood.root(shape, self._likeness(seen.points), self._curves)
        self.scores, _ = likelihood.scores(shape.sizes.shift)
        defaults = space.defaults if space.defaults and space.defaults in space else {}
        self._home = np.nan_to_num(space.points([defaults])[0], nan=0.5)
        self._coefficients = cho_solve((self._root, True), self.scores - self._bowl(seen.points))

    def stretched(self, points: np.ndarray) -> np.ndarray:
        return self.coordinates.stretched(self.coordinates.plain(points), self.shape.metric)

    def mean(self, points: np.ndarray) -> np.ndarray:
        """Over all instances."""
        return self._bowl(points) + self._kernel(points) @ self._coefficients

    def worst(self, points: np.ndarray) -> np.ndarray:
        """The highest among the surfaces of the instances that have been met."""
        sizes, shares = self.shape.sizes, self.seen.instances
        if shares.shape[1] == 1:
            return self.mean(points)
        leanings = shares[:, shares.any(axis=0)] - 1 / shares.shape[1]
        own = sizes.signal * sizes.taste * self._likeness(points) + sizes.instance
        return self.mean(points) + (own * self._coefficients @ leanings).max(axis=1)

    def hope(self, points: np.ndarray, deviations: float) -> np.ndarray:
        """The mean, less so many standard deviations."""
        cross = self._kernel(points)
        explained = solve_triangular(self._root, cross.T, lower=True, check_finite=False)
        prior = self.shape.sizes.signal + MEAN_VARIANCE + np.sum(self._curves_at(points) ** 2, 1)
        deviation = np.sqrt(abs(prior - np.sum(explained**2, axis=0)))
        return self._bowl(points) + cross @ self._coefficients - deviations * deviation

    def belief(self, points: np.ndarray, *, rough: bool = False) -> Belief:
        """About the smooth surface or, if `rough`, about exactly these settings."""
        sizes, stretched, curves = self.shape.sizes, self.stretched(points), self._curves_at(points)
        cross = self._kernel(points)
        prior = sizes.signal * matern(stretched, stretched)[0] + MEAN_VARIANCE + curves @ curves.T
        if rough:
            cross += sizes.roughness * same_points(points, self.seen.points)
            prior += sizes.roughness * same_points(points, points)
        explained = solve_triangular(self._root, cross.T, lower=True, check_finite=False)
        mean = self._bowl(points) + cross @ self._coefficients
        return Belief(mean, prior - explained.T @ explained)

    def surprises(self) -> np.ndarray:
        """By how much each row's score exceeds what the other rows alone would suggest."""
        inverse, _ = lapack.dpotri(self._root, lower=True)
        return self._coefficients / inverse.diagonal()

    def value_of(self, scores: np.ndarray) -> np.ndarray:
        """For a surface that is not tamed."""
        return self.seen.values.mean() + scores * self.seen.values.std()

    def _bowl(self, points: np.ndarray) -> np.ndarray:
        """The prior mean. It keeps idle factors near their default, or else near the middle."""
        distances = (points - self._home)[:, self.coordinates.ordered]
        depth = self._tamed * BOWL * np.sqrt(self.shape.sizes.noise)
        return depth * np.nansum(distances.clip(-0.5, 0.5) ** 2, axis=1)

    def _kernel(self, points: np.ndarray) -> np.ndarray:
        """The covariance of the common surface at `points` with the rows."""
        ripples = self._curves_at(points) @ self._curves.T
        return self.shape.sizes.signal * self._likeness(points) + MEAN_VARIANCE + ripples

    def _likeness(self, points: np.ndarray) -> np.ndarray:
        return matern(self.stretched(points), self._stretched)[0]

    def _curves_at(self, points: np.ndarray) -> np.ndarray:
        if not self.shape.ripples.any():
            return np.empty((len(points), 0))
        return self.shape.curves(self.coordinates.bumps(points))
