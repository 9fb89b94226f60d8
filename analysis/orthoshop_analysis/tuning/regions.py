"""The lowest point of the surface, and those of other basins and branches that may yet win."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from orthoshop_analysis.tuning.descent import Walk
from orthoshop_analysis.tuning.outlook import Outlook
from orthoshop_analysis.tuning.points import distinct_points, firsts

# The chance of a failure that the search accepts for its centre, which may lie at a cliff's edge.
ACCEPTED_RISK = 0.3
BRANCHES, BASINS, SURPRISES = 8, 6, 2
# Closer points are in the same basin.
APART = 0.3

_ANYWHERE, _NEARBY = Walk(0.003, 0.6), Walk(0.02, 0.15, jumps=0)


def lowest_point(
    outlook: Outlook, random: np.random.Generator, risk: float = ACCEPTED_RISK
) -> np.ndarray:
    """Among those no more likely to fail than `risk`."""
    surface, height = outlook.surface, _height(outlook, risk)
    ends = _ANYWHERE.descend(
        surface, height, _best_runs(outlook, risk)[:3], random, turns=8, tries=32
    )
    best = ends[[height(ends).argmin()]]
    return _ANYWHERE.descend(surface, height, best, random, turns=20, tries=64)[0]


def rivals(outlook: Outlook, centre: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """The best points of other branches and basins, the lowest first, and then the surprises.

    A run stands for a basin if the nearest better run is far away (Preuss 2010).
    """
    surface, height = outlook.surface, _height(outlook, ACCEPTED_RISK)
    points = np.vstack([centre, _best_runs(outlook, ACCEPTED_RISK)])
    better = surface.stretched(points[: len(points) * 3 // 4 + 1])
    lonely = np.argsort(-_to_nearest_earlier(better), kind="stable")[: BASINS + 1]
    starts = points[np.union1d(_branches(points)[:BRANCHES], lonely)]
    ends = _NEARBY.descend(surface, height, starts, random, turns=10, tries=12)[1:]
    points = np.vstack([centre, ends[np.argsort(height(ends), kind="stable")]])
    apart = np.flatnonzero(_to_nearest_earlier(surface.stretched(points)) > APART)
    return np.vstack(
        [points[np.union1d(_branches(points), apart)[1:]], _surprises(outlook, centre)]
    )


def _surprises(outlook: Outlook, centre: np.ndarray) -> np.ndarray:
    """Distant runs that did better than expected. Each may be on the rim of a narrow basin."""
    surface = outlook.surface
    points, plain = surface.seen.points, surface.coordinates.plain
    distant = cdist(plain(points), plain(centre[None]))[:, 0] > APART
    return points[distant][np.argsort(surface.surprises()[distant], kind="stable")[:SURPRISES]]


def _height(outlook: Outlook, risk: float) -> Callable[[np.ndarray], np.ndarray]:
    return lambda points: outlook.surface.mean(points) + outlook.danger(points, risk)


def _best_runs(outlook: Outlook, risk: float) -> np.ndarray:
    tried = distinct_points(outlook.surface.seen.points)
    return tried[np.argsort(_height(outlook, risk)(tried), kind="stable")]


def _branches(points: np.ndarray) -> np.ndarray:
    """The first row with each set of factors in use."""
    return firsts(np.isnan(points) * 1.0)


def _to_nearest_earlier(coordinates: np.ndarray) -> np.ndarray:
    distances = cdist(coordinates, coordinates)
    distances[np.triu_indices(len(distances))] = np.inf
    return distances.min(axis=1)
