"""What a surface is fitted to."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np


@dataclass(frozen=True)
class Observations:
    """A row for each run of each round. `instances` has each one's share in the row's value."""

    points: np.ndarray
    values: np.ndarray
    trials: np.ndarray
    rounds: np.ndarray
    instances: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> Self:
        return replace(self, **{name: each[rows] for name, each in vars(self).items()})

    def thinned(self, order: np.ndarray, most: int) -> Self:
        """The rows in `order`. Of too many, the first and an even sample of the rest."""
        if len(order) > most:
            rest = np.linspace(most // 2, len(order) - 1, most // 2).astype(int)
            order = order[np.r_[: most // 2, rest]]
        return self[np.sort(order)]
