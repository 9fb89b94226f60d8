"""How alike the results of two settings are expected to be.

The main part is Matérn's 5/2 correlation, in coordinates that are fitted with it. Each ordered
factor adds ripples of its own, so that a bump found once is known at all other settings.
"""

from typing import NamedTuple

import numpy as np

from orthoshop_analysis.tuning.coordinates import Coordinates, Metric

MEAN_VARIANCE = 4.0
JITTER = 1e-7


class Sizes(NamedTuple):
    """The variances of the model's parts, and the `shift` before the logarithm of the values.

    `roughness` is detail too fine for the surface, but not noise. `seeds` and `instance` are the
    offsets of a round and of an instance, and `taste` is an instance's own surface, as a share
    of the common one.
    """

    signal: float
    ripple: float
    roughness: float
    noise: float
    seeds: float
    instance: float
    taste: float
    shift: float


class Shape(NamedTuple):
    """The kernel's parameters. `ripples` has each ordered factor's multiple of `sizes.ripple`."""

    sizes: Sizes
    ripples: np.ndarray
    metric: Metric

    def curves(self, bumps: np.ndarray) -> np.ndarray:
        """A row for each point. The product of two rows is the covariance of their ripples."""
        return (bumps * np.sqrt(self.sizes.ripple * self.ripples)[:, None]).reshape(
            len(bumps), bumps.shape[1] * bumps.shape[2]
        )


class Prior:
    """Independent normal distributions, of the shear and of the logarithm of everything else."""

    _SIZES = (
        Sizes(0.5, ripple=-7, roughness=-6, noise=-2.5, seeds=-4, instance=-3, taste=-3, shift=0),
        Sizes(1.5, ripple=1.5, roughness=1.5, noise=2.5, seeds=2, instance=2, taste=1.5, shift=1.5),
    )

    def __init__(self, coordinates: Coordinates) -> None:
        factors, ordered = coordinates.factors, len(coordinates.ordered)
        # With more factors, each is expected to matter less (Hvarfner, Hellsten and Nardi 2024).
        weights = np.full(factors, np.log(2 / np.sqrt(factors)))
        shear = 0.6 / np.sqrt(max(ordered, 4)) * (1 - np.eye(ordered).ravel())
        means, deviations = self._SIZES
        self._means = np.r_[means, np.zeros(ordered), weights, 0 * shear]
        self.deviations = np.r_[deviations, np.ones(ordered), np.full(factors, 1.2), shear]
        self._ends, self._ordered = np.cumsum([len(means), ordered, factors]), ordered

    def shape(self, standard: np.ndarray) -> Shape:
        """The one that lies so many deviations from the means."""
        *logs, shear = np.split(self._means + self.deviations * standard, self._ends)
        sizes, ripples, weights = map(np.exp, logs)
        metric = Metric(weights, shear.reshape(self._ordered, self._ordered))
        return Shape(Sizes(*sizes), ripples, metric)


def matern(these: np.ndarray, those: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The correlation of each pair of rows, and -6/5 of its slope by their squared distance."""
    squares = these @ (-10 * those.T)
    squares += 5 * np.sum(these**2, axis=1)[:, None]
    squares += 5 * np.sum(those**2, axis=1)
    distances = np.sqrt(squares.clip(0, 2500, out=squares))
    decay = np.exp(-distances)
    fall = (1 + distances) * decay
    return fall + squares * decay / 3, fall
