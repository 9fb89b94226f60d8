"""The members of a memetic island, kept apart from one another."""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.distance import distance, new_ruler
from orthoshop_solver.kernels.graph import Solution
from orthoshop_solver.kernels.routing import Routing


class Member(NamedTuple):
    makespan: int
    solution: Solution


class Members:
    """Replacement with managed diversity, after Constantino and Segura (2022)."""

    def __init__(self, shop: Routing) -> None:
        self._shop = shop
        self._ruler = new_ruler(shop)
        self._distances = np.zeros((0, 0))
        self.all: list[Member] = []

    def spread(self) -> float:
        """The mean distance between two members."""
        apart = self._distances[np.isfinite(self._distances)]
        return float(apart.mean()) if len(apart) else 0.0

    def add(self, member: Member) -> None:
        count = len(self.all)
        distances = np.full((count + 1, count + 1), np.inf)
        distances[:count, :count] = self._distances
        distances[count, :count] = distances[:count, count] = [
            sum(distance(self._shop, self._ruler, member.solution, other.solution))
            for other in self.all
        ]
        self._distances = distances
        self.all.append(member)

    def thin(self, size: int, least_distance: float) -> None:
        """Drop the worse of two members that are too close, or else the worst, down to a size."""
        while len(self.all) > size:
            suspects = np.arange(len(self.all))
            if self._distances.min() <= least_distance:
                suspects = np.sort(divmod(int(self._distances.argmin()), len(self.all)))
            # Of equals the oldest goes, which lets the population drift along a plateau.
            dropped = max(suspects.tolist(), key=lambda index: self.all[index].makespan)
            del self.all[dropped]
            self._distances = np.delete(np.delete(self._distances, dropped, 0), dropped, 1)
