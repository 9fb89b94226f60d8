"""Points as coordinates, in which near points are expected to give like results."""

from typing import NamedTuple

import numpy as np

from orthoshop_analysis.tuning.factors import Choice
from orthoshop_analysis.tuning.space import Space

# The centres and the width of the bumps from which a factor's ripples are made.
BUMPS, BUMP_WIDTH = np.linspace(0, 1, 37), 0.028
# As shares of a range: how far two levels lie apart, and a factor in use from one that is not.
LEVELS_APART, UNUSED_APART = 0.57, 0.3
# Keeps the steps of a factor that does not matter from growing without end.
LEAST_STRETCH = 0.3


class Metric(NamedTuple):
    """How much each factor matters, and the `shear` that lines ordered factors up with a valley."""

    weights: np.ndarray
    shear: np.ndarray


class Coordinates:
    """An ordered factor has one coordinate, and any other a coordinate for each level.

    A factor that is not in use is at the middle, and has a further coordinate that says so.
    """

    def __init__(self, space: Space) -> None:
        factors = list(space.factors.values())
        self.factors = len(factors)
        self.ordered = np.flatnonzero([factor.ordered for factor in factors])
        self._lists = {
            j: factor
            for j, factor in enumerate(factors)
            if isinstance(factor, Choice) and not factor.ordered
        }
        self._optional = [j for j in self.ordered if space.condition(space.names[j])]
        levels = [j for j, factor in self._lists.items() for _ in factor.levels]
        self._owners = np.array([*self.ordered, *self._optional, *levels], dtype=int)

    def plain(self, points: np.ndarray) -> np.ndarray:
        unused = np.isnan(points)
        known = np.where(unused, 0.5, points)
        columns = [known[:, self.ordered] - 0.5, UNUSED_APART * unused[:, self._optional]]
        for j, factor in self._lists.items():
            chosen = factor.numbers(known[:, [j]]) == np.arange(len(factor.levels))
            columns.append(LEVELS_APART / np.sqrt(2) * (chosen & ~unused[:, [j]]))
        return np.hstack(columns)

    def stretched(self, plain: np.ndarray, metric: Metric) -> np.ndarray:
        weighted, count = plain * metric.weights[self._owners], len(self.ordered)
        weighted[:, :count] += weighted[:, :count] @ metric.shear
        return weighted

    def slopes(self, plain: np.ndarray, metric: Metric, by_stretched: np.ndarray) -> Metric:
        """Turns a gradient by stretched coordinates into one by the log weights and the shear."""
        weighted, count = plain * metric.weights[self._owners], len(self.ordered)
        by_shear = weighted[:, :count].T @ by_stretched[:, :count]
        by_weighted = by_stretched.copy()
        by_weighted[:, :count] += by_stretched[:, :count] @ metric.shear.T
        return Metric(np.bincount(self._owners, (weighted * by_weighted).sum(axis=0)), by_shear)

    def steps(self, metric: Metric) -> np.ndarray:
        """Turns round random steps of the ordered factors into ones that follow the valleys."""
        stretch = metric.weights[self.ordered, None] * (np.eye(len(self.ordered)) + metric.shear)
        sizes, axes = np.linalg.eigh(stretch @ stretch.T)
        return (axes / np.sqrt(sizes + LEAST_STRETCH)).T

    def bumps(self, points: np.ndarray) -> np.ndarray:
        """Indexed by point, ordered factor and bump. A factor that is not in use is on none."""
        positions = np.nan_to_num(points[:, self.ordered, None], nan=-1)
        return 0.8 * np.exp(-(((positions - BUMPS) / BUMP_WIDTH) ** 2).clip(max=50) / 2)
