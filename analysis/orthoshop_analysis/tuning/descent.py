"""Finding low points of a surface, by random steps that respect the space's rules."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from orthoshop_analysis.tuning.surface import Surface


@dataclass(frozen=True)
class Walk:
    """Steps from `shortest` to `longest`, of which a share of `jumps` draw one factor anew."""

    shortest: float
    longest: float
    jumps: float = 0.3

    def neighbours(
        self, surface: Surface, points: np.ndarray, random: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """One near each point, and whether it is allowed."""
        space, ordered = surface.space, surface.coordinates.ordered
        count, shape = len(points), (len(points), len(ordered))
        valleys = surface.coordinates.steps(surface.shape.metric)
        along_valleys = random.standard_normal(shape) @ valleys
        along_axes = random.standard_normal(shape) * (random.random(shape) * len(ordered) < 1.5)
        moves = np.where(random.random((count, 1)) < 0.5, along_valleys, along_axes)
        moves *= np.exp(random.uniform(np.log(self.shortest), np.log(self.longest), (count, 1)))
        jumping = np.flatnonzero(random.random(count) < self.jumps)
        moves[jumping[::2]] = 0

        drawn = space.spread(random.random(points.shape))
        moved = np.where(np.isnan(points), drawn, points)
        moved[:, ordered] = (moved[:, ordered] + moves).clip(0, 1)
        redrawn = jumping, random.integers(points.shape[1], size=len(jumping))
        moved[redrawn] = drawn[redrawn]
        return space.placed(moved)

    def descend(
        self,
        surface: Surface,
        height: Callable[[np.ndarray], np.ndarray],
        starts: np.ndarray,
        random: np.random.Generator,
        *,
        turns: int,
        tries: int,
    ) -> np.ndarray:
        """From each start: so many `turns` to the lowest of so many neighbours."""
        points, heights, rows = starts.copy(), height(starts), np.arange(len(starts))
        for _ in range(turns):
            near, allowed = self.neighbours(surface, points.repeat(tries, axis=0), random)
            found = np.where(allowed, height(near), np.inf)
            lowest = rows * tries + found.reshape(-1, tries).argmin(axis=1)
            lower = found[lowest] < heights
            points[lower], heights[lower] = near[lowest[lower]], found[lowest[lower]]
        return points
