"""The last candidates, run side by side on shared seeds until one is left or the trials are."""

import numpy as np

from orthoshop_analysis.tuning.factors import Settings
from orthoshop_analysis.tuning.layouts import distinct
from orthoshop_analysis.tuning.surface import Surface

CLEAR_LOSER = 0.02


def leaders(
    surface: Surface, candidates: list[Settings], most: int, random: np.random.Generator
) -> list[Settings]:
    """The candidate that is expected to be best, and then those most likely to beat it."""
    space = surface.space
    candidates = distinct(candidates)
    points = space.filled(np.array([space.point(each) for each in candidates]))
    belief = surface.belief(points, rough=True)
    wins = np.bincount(belief.draw(random).argmin(axis=0), minlength=len(candidates))
    first = int(belief.mean.argmin())
    rivals = [
        index
        for index in np.argsort(-wins, kind="stable")
        if index != first and wins[index] >= CLEAR_LOSER * wins.sum()
    ]
    return [candidates[index] for index in [first, *rivals][:most]]
