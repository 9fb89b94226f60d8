"""Three-level orthogonal arrays, and the runs that they give in a space."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from orthoshop_analysis.design.arrays import ARRAYS
from orthoshop_analysis.tuning.factors import Settings
from orthoshop_analysis.tuning.space import Space

SIZES = (9, 18, 27, 54, 81, 243)


class Layout(NamedTuple):
    """The runs of an array, before they are given instances and seeds."""

    array: str | None
    runs: list[Settings]


def three_level_columns(size: int, random: np.random.Generator) -> np.ndarray:
    """The columns of the array with so many runs, in random order. The first row is all 0."""
    array = next(each for each in ARRAYS if each.runs == size and 3 in each.levels)
    columns = array.matrix[:, np.array(array.levels) == 3]
    columns = (columns - columns[0]) * random.integers(1, 3, columns.shape[1]) % 3
    return random.permutation(columns, axis=1)


def runs_at(space: Space, points: np.ndarray) -> list[Settings]:
    """Without those that are forbidden, and each only once."""
    return distinct(space.settings(point) for point in points[space.allowed(points)])


def distinct(runs: Iterable[Settings]) -> list[Settings]:
    return list({tuple(run.items()): run for run in runs}.values())
