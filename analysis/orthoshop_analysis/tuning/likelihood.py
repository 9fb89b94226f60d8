"""How well a shape of the kernel explains the observations."""

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack

from orthoshop_analysis.tuning.coordinates import Coordinates
from orthoshop_analysis.tuning.kernel import JITTER, MEAN_VARIANCE, Shape, Sizes, matern
from orthoshop_analysis.tuning.observations import Observations
from orthoshop_analysis.tuning.points import same_points

NUDGE = 1e-5


class Likelihood:
    """With `tamed`, the scores are the logarithm of the values, shifted to fit best.

    That keeps a few terrible runs, and noise that grows with the cost, from hiding the optimum.
    `doubts` has a further variance for each row, which is 0 except for a fluke.
    """

    def __init__(self, coordinates: Coordinates, seen: Observations, *, tamed: bool) -> None:
        self.coordinates, self._seen, self.tamed = coordinates, seen, tamed
        self._plain, self._bumps = coordinates.plain(seen.points), coordinates.bumps(seen.points)
        self.doubts = np.zeros(len(seen.values))
        self._same_round = seen.rounds[:, None] == seen.rounds
        self._same_point = same_points(seen.points, seen.points)
        # Centred, so that the common surface is the mean of the instances' own.
        self._same_instance = seen.instances @ seen.instances.T - 1 / seen.instances.shape[1]

    def scores(self, shift: float) -> tuple[np.ndarray, float]:
        """In standard units, and the log of how far that squeezed them (Snelson et al. 2004)."""
        scores, squeeze = self._seen.values, 0.0
        if scores.std() == 0 or np.ptp(scores) == 0:
            return np.zeros(len(scores)), squeeze
        if self.tamed:
            heights = scores - scores.min()
            scores = np.log(heights / np.median(heights[heights > 0]) + shift)
            squeeze = scores.sum() + len(scores) * np.log(scores.std())
        return (scores - scores.mean()) / scores.std(), squeeze

    def root(self, shape: Shape, likeness: np.ndarray, curves: np.ndarray) -> np.ndarray:
        """The Cholesky factor of the scores' covariance."""
        sizes = shape.sizes
        covariance = likeness * (sizes.signal + sizes.signal * sizes.taste * self._same_instance)
        covariance += sizes.instance * self._same_instance + MEAN_VARIANCE + curves @ curves.T
        covariance[self._same_round] += sizes.seeds
        covariance[self._same_point] += sizes.roughness
        covariance.flat[:: len(covariance) + 1] += (
            sizes.noise / self._seen.trials + self.doubts + JITTER
        )
        return cholesky(covariance, lower=True, overwrite_a=True, check_finite=False)

    def left_out(self, shape: Shape) -> tuple[np.ndarray, np.ndarray]:
        """How far each score exceeds what the other rows suggest, and the variance to expect."""
        stretched = self.coordinates.stretched(self._plain, shape.metric)
        root = self.root(shape, matern(stretched, stretched)[0], shape.curves(self._bumps))
        variances = 1 / lapack.dpotri(root, lower=True)[0].diagonal()
        surprises = cho_solve((root, True), self.scores(shape.sizes.shift)[0]) * variances
        return surprises, np.maximum(variances - self.doubts, JITTER)

    def misfit(self, shape: Shape) -> tuple[float, np.ndarray]:
        """The negative log likelihood and its gradient (Rasmussen and Williams, equation 5.9)."""
        sizes, curves = shape.sizes, shape.curves(self._bumps)
        stretched = self.coordinates.stretched(self._plain, shape.metric)
        likeness, fall = matern(stretched, stretched)
        root = self.root(shape, likeness, curves)
        scores, squeeze = self.scores(sizes.shift)
        coefficients = cho_solve((root, True), scores, check_finite=False)
        half, _ = lapack.dpotri(root, lower=True)
        pull = (half + half.T - np.outer(coefficients, coefficients)) / 2
        pull.flat[:: len(pull) + 1] -= half.diagonal() / 2

        on_instances = pull * self._same_instance
        on_signal = sizes.signal * (pull + sizes.taste * on_instances)
        # This product is the dearest step, and a gradient needs few digits.
        on_curves = pull.astype(np.float32) @ curves.astype(np.float32) * curves
        by_ripple = on_curves.reshape(self._bumps.shape).sum(axis=(0, 2))
        nudged, nudged_squeeze = self.scores(sizes.shift * np.exp(NUDGE))
        by_size = Sizes(
            signal=np.vdot(on_signal, likeness),
            ripple=by_ripple.sum(),
            roughness=sizes.roughness * pull[self._same_point].sum(),
            noise=sizes.noise * np.sum(pull.diagonal() / self._seen.trials),
            seeds=sizes.seeds * pull[self._same_round].sum(),
            instance=sizes.instance * on_instances.sum(),
            taste=sizes.signal * sizes.taste * np.vdot(on_instances, likeness),
            shift=(coefficients @ (nudged - scores) + nudged_squeeze - squeeze) / NUDGE,
        )
        on_pairs = 10 / 3 * on_signal * fall
        by_stretched = on_pairs @ stretched - on_pairs.sum(axis=1)[:, None] * stretched
        by_metric = self.coordinates.slopes(self._plain, shape.metric, by_stretched)
        misfit = scores @ coefficients / 2 + np.log(root.diagonal()).sum() + squeeze
        return misfit, np.r_[by_size, by_ripple, by_metric.weights, by_metric.shear.ravel()]
