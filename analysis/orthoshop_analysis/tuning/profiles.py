"""Where the surface is lowest, and what each factor can still gain from there."""

from dataclasses import dataclass

import numpy as np

from orthoshop_analysis.tuning.surface import Surface

STARTS = 3
SWEEPS = 2


@dataclass(frozen=True)
class Profile:
    """The surface along one factor, with the others at their best.

    `effect` is its range of heights. `optima` are draws of where it is really lowest, and `gain` is
    how much lower than the present best it is expected to be there.
    """

    effect: float
    gain: float
    optima: np.ndarray


def lowest_point(surface: Surface) -> np.ndarray:
    """By descent along one factor at a time, from the best few runs."""
    tried = surface.scores.points
    starts = tried[np.argsort(surface.mean(surface.space.filled(tried)), kind="stable")]
    _, firsts = np.unique(surface.space.filled(starts), axis=0, return_index=True)
    ends = []
    for point in surface.space.filled(starts[np.sort(firsts)[:STARTS]]):
        for j in list(range(len(point))) * SWEEPS:
            line = _line(surface, point, j)
            point = line[surface.mean(line).argmin()]
        ends.append(point)
    return ends[surface.mean(np.array(ends)).argmin()]


def profiles(surface: Surface, centre: np.ndarray, random: np.random.Generator) -> list[Profile]:
    found = []
    for j in range(len(centre)):
        line = _line(surface, centre, j)
        belief = surface.belief(line)
        draws = belief.draw(random)
        in_use = not np.isnan(surface.space.masked(line[:1])[0, j])
        gain = float(np.mean(draws[0] - draws.min(axis=0))) if in_use else 0.0
        found.append(Profile(float(np.ptp(belief.mean)), gain, line[draws.argmin(axis=0), j]))
    return found


def _line(surface: Surface, point: np.ndarray, j: int) -> np.ndarray:
    """The point itself, and then the allowed points that differ from it in one factor."""
    space = surface.space
    grid = space.factors[space.names[j]].grid(point[j])
    line = np.tile(point, (len(grid), 1))
    line[:, j] = grid
    return np.vstack([point, line[(grid != point[j]) & space.allowed(line)]])
