"""Where trials fail. Failures have surfaces of their own: as bad scores they would spoil others."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import bdtr, bdtrc

from orthoshop_analysis.tuning.coordinates import Coordinates
from orthoshop_analysis.tuning.observations import Observations
from orthoshop_analysis.tuning.points import row_keys
from orthoshop_analysis.tuning.space import Space
from orthoshop_analysis.tuning.surface import Surface

MOST_ROWS = 300
# The chances below which a touchy instance, and a safe region, are no accident.
TOUCHY, HAVEN = 0.001, 0.04
NEIGHBOURS, LEAST_EXPECTED = 3, 0.02
MOST_OWN_CELLS, MOST_OTHER_CELLS = 100, 2000
# At a cliff, a failure lies among failures. Erratic ones lie where fewer than this share fail.
AMONG_SUCCESSES, FEWEST_ERRATIC = 0.4, 4


class Hazard:
    """`shares` has the share of each row's trials that failed. Rows that `score` low are kept."""

    def __init__(
        self, space: Space, shares: Observations, score: Callable[[np.ndarray], np.ndarray]
    ) -> None:
        best_first = np.argsort(score(shares.points), kind="stable")
        self._seen = shares.thinned(best_first, MOST_ROWS)
        self._surface = surface = Surface(space, self._seen, tamed=False)
        self._expected = surface.value_of(surface.scores - surface.surprises())

    def risk(self, points: np.ndarray) -> np.ndarray:
        """The chance of a failure that is the setting's fault, on the instance where it is most."""
        surface = self._surface
        # By luck alone, some instance always looks worse than the others.
        share = surface.value_of((surface.mean if self.is_erratic else surface.worst)(points))
        return np.clip((share - self.bad_luck) / (1 - self.bad_luck), 0, 1)

    @cached_property
    def bad_luck(self) -> float:
        """The share of trials that fail even where the other trials say that it is safest.

        That is the safer half, unless a part of it is clearly safer still.
        """
        seen, worked = self._seen, np.sum(self._seen.values < 1)
        safest = seen[np.argsort(self._expected)[: max(worked // 2, 1)]]
        failed, trials = (safest.values * safest.trials).cumsum().round(), safest.trials.cumsum()
        chances = bdtr(failed, trials.astype(int), np.average(seen.values, weights=seen.trials))
        end = chances.argmin() if chances.min() < HAVEN else -1
        # One failure may be a pocket that the surface had not seen.
        return max(failed[end] - 1, 0) / trials[end] if worked else 0.0

    @cached_property
    def is_erratic(self) -> bool:
        """Whether a setting may work one time and fail the next."""
        seen = self._seen
        keys = np.array(row_keys(np.hstack([seen.points, seen.instances])))
        failed, single = seen.values > 0, seen.instances.max(axis=1) == 1
        if np.isin(keys[failed & single], keys[seen.values < 1]).any():
            return True
        expected = self._expected[failed]
        return len(expected) >= FEWEST_ERRATIC and bool(np.median(expected) < AMONG_SUCCESSES)


def failure_shares(
    points: Sequence[np.ndarray],
    met: Sequence[list[int]],
    faults: Sequence[np.ndarray],
    instances: np.ndarray,
) -> Observations:
    """A row for each run that has met any of `instances`. The others hold an entry a round."""
    parts = []
    for number, (at, own, failed) in enumerate(zip(points, met, faults, strict=True)):
        if (kept := failed[:, np.isin(own, instances)]).size:
            weights = np.tile(np.isin(instances, own) / kept.shape[1], (len(at), 1))
            trials, rounds = np.full(len(at), kept[0].size), np.full(len(at), number)
            parts.append((at, kept.mean(axis=(1, 2)), trials, rounds, weights))
    return Observations(*map(np.concatenate, zip(*parts, strict=True)))


def touchy_instances(
    space: Space,
    points: Sequence[np.ndarray],
    met: Sequence[list[int]],
    faults: Sequence[np.ndarray],
) -> list[int]:
    """Those that fail clearly more often than other instances do at much the same settings."""
    plain = Coordinates(space).plain
    parts = [
        (plain(at).repeat(len(own), axis=0), np.tile(own, len(at)), failed.mean(axis=2).ravel())
        for at, own, failed in zip(points, met, faults, strict=True)
    ]
    places, instances, shares = map(np.concatenate, zip(*parts, strict=True))
    found = []
    for instance in np.unique(instances[shares > 0]):
        own = np.flatnonzero(instances == instance)[-MOST_OWN_CELLS:]
        others = np.flatnonzero(instances != instance)
        others = others[:: len(others) // MOST_OTHER_CELLS + 1]
        if len(others):
            nearest = np.argsort(cdist(places[own], places[others]), kind="stable")[:, :NEIGHBOURS]
            expected = max(shares[others][nearest].mean(), shares[others].mean(), LEAST_EXPECTED)
            if bdtrc(np.ceil(shares[own].sum()) - 1, len(own), expected) < TOUCHY:
                found.append(int(instance))
    return found
