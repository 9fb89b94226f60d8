"""The runs of a round that closes in on the optimum, and looks where a better one may hide.

Most have the highest knowledge gradient (Frazier, Powell and Dayanik 2009): after running them,
the surface's lowest point is expected to be lowest. They close in as the surface grows sure, and
stay apart where noise would hide a smaller step. The others explore: each is the most hopeful
point of a rival region, or of the whole space.
"""

from collections.abc import Callable

import numpy as np

from orthoshop_analysis.tuning.descent import Walk
from orthoshop_analysis.tuning.kernel import JITTER
from orthoshop_analysis.tuning.outlook import Outlook
from orthoshop_analysis.tuning.points import distinct_points, row_keys
from orthoshop_analysis.tuning.regions import ACCEPTED_RISK, rivals

NEAR_THE_CENTRE, NEAR_A_RIVAL, SCATTERED = 300, 24, 100
CONTENDERS = 48
# In standard deviations.
OPTIMISM = 2.5
# The share of runs that explore, against the share of the search that is over.
EXPLORING = ((0.35, 0.85), (0.55, 0))
AMONG_RIVALS = 0.6
# A run may be as likely to fail as not: that is how the edge of a cliff is found.
BOLD_RISK = 0.5

_AROUND_THE_CENTRE, _AROUND_A_RIVAL = Walk(0.01, 0.6), Walk(0.03, 0.3, jumps=0)
_FAR_AND_WIDE = Walk(0.02, 0.5, jumps=0.5)
_NEWS, _CHANCES = np.polynomial.hermite_e.hermegauss(8)


class Narrowing:
    """`offered` are points to consider besides those that it finds by itself."""

    def __init__(
        self, outlook: Outlook, centre: np.ndarray, offered: np.ndarray, random: np.random.Generator
    ) -> None:
        self._outlook, self._random = outlook, random
        others = rivals(outlook, centre, random)
        regions = [self._around(each, _AROUND_A_RIVAL, NEAR_A_RIVAL) for each in others]
        near = self._around(centre, _AROUND_THE_CENTRE, NEAR_THE_CENTRE)
        anywhere = self._hopeful(np.vstack([centre, centre, others[:3]]))
        self._points = points = distinct_points(np.vstack([near, *regions, anywhere, offered]))
        places = {key: place for place, key in enumerate(row_keys(points))}
        self._regions = [[places[key] for key in row_keys(region)] for region in regions]

        belief, danger = outlook.surface.belief(points), outlook.danger(points, BOLD_RISK)
        self._mean, self._covariance = belief.mean + danger, belief.covariance
        self._risk = outlook.risk(points)
        winners = (belief.draw(random) + danger[:, None]).argmin(axis=0)
        self._contenders = list(dict.fromkeys([0, *winners]))[:CONTENDERS]

    def choose(
        self, size: int, depth: int, progress: float, usable: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """Up to `size` points that are `usable`, for `depth` trials each. The first is lowest."""
        sizes, free = self._outlook.surface.shape.sizes, usable(self._points)
        noise = sizes.noise / depth + sizes.roughness + JITTER
        chosen: list[int] = []
        while len(chosen) < size and free.any():
            if not chosen:
                worth = -self._mean - self._outlook.danger(self._points, ACCEPTED_RISK)
            elif self._random.random() < np.interp(progress, *EXPLORING):
                worth = self._hope(free)
            else:
                worth = self._knowledge_gradient(noise)
            chosen.append(pick := int(np.where(free, worth, -np.inf).argmax()))
            free[pick] = False
            # The later runs of the round need not find out what this one will.
            learnt = self._covariance[pick] / np.sqrt(self._variance[pick] + noise)
            self._covariance -= np.outer(learnt, learnt)
        return self._points[chosen]

    @property
    def _variance(self) -> np.ndarray:
        return self._covariance.diagonal().clip(0)

    def _hope(self, free: np.ndarray) -> np.ndarray:
        hope = OPTIMISM * np.sqrt(self._variance) * (1 - self._risk) - self._mean
        regions = [region for region in self._regions if free[region].any()]
        if not regions or self._random.random() > AMONG_RIVALS:
            return hope
        # Even the least hopeful region has a chance: the surface may be wrong about it.
        regions.sort(key=lambda region: -hope[region].max())
        odds = 1 / np.arange(1, len(regions) + 1)
        region = regions[self._random.choice(len(regions), p=odds / odds.sum())]
        return np.where(np.isin(np.arange(len(hope)), region), hope, -np.inf)

    def _knowledge_gradient(self, noise: float) -> np.ndarray:
        """For a run at each point: the expected fall of the best among it and the contenders."""
        mean, contenders = self._mean, self._contenders
        news = _NEWS[:, None] / np.sqrt(self._variance + noise)
        others = mean[contenders, None, None] + self._covariance[contenders, None] * news
        lowest = np.minimum(others.min(axis=0), mean + self._variance * news)
        fall = np.minimum(mean[contenders].min(), mean) - _CHANCES @ lowest / _CHANCES.sum()
        safety = (1 - self._risk) ** 2 * (self._risk < BOLD_RISK + 0.1)
        # Where nothing is to be learnt, the lowest point comes first.
        return fall * safety + 1e-9 / (1 + mean - mean.min())

    def _around(self, point: np.ndarray, walk: Walk, count: int) -> np.ndarray:
        copies = np.tile(point, (count, 1))
        near, allowed = walk.neighbours(self._outlook.surface, copies, self._random)
        return np.vstack([point, near[allowed]])

    def _hopeful(self, starts: np.ndarray) -> np.ndarray:
        outlook, random = self._outlook, self._random

        def height(points: np.ndarray) -> np.ndarray:
            return outlook.surface.hope(points, OPTIMISM) + outlook.danger(points, BOLD_RISK)

        scattered = outlook.space.sample(4 * SCATTERED, random)
        scattered = scattered[np.argsort(height(scattered), kind="stable")[:SCATTERED]]
        starts = np.vstack([starts, scattered[:3]])
        ends = _FAR_AND_WIDE.descend(outlook.surface, height, starts, random, turns=6, tries=16)
        return np.vstack([scattered, ends])
