"""What the trials so far say about any setting: how good it is, and how likely to fail."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from orthoshop_analysis.tuning.history import Round
from orthoshop_analysis.tuning.losses import Losses
from orthoshop_analysis.tuning.problem import Problem
from orthoshop_analysis.tuning.scales import observe
from orthoshop_analysis.tuning.surface import Surface

# Fitting a surface takes the cube of its rows.
MOST_ROWS, MOST_ROWS_OF_FAILURES = 700, 300
STEEP = 100


class Outlook:
    """Failures have a surface of their own. As bad scores, they would spoil their neighbours'.

    It takes at least one result. `failed` has a count for each row of `seen`.
    """

    def __init__(self, problem: Problem, rounds: Sequence[Round], losses: Losses) -> None:
        self.space = space = problem.space
        self.seen = seen = observe(space, rounds, losses.values, problem.instances)
        self.failed = np.concatenate([each.sum(axis=(1, 2)) for each in losses.faults])
        best_first = np.argsort(seen.values, kind="stable")[: np.sum(seen.trials > 0)]
        self.surface = Surface(space, seen.thinned(best_first, MOST_ROWS), tamed=True)
        self._failures = None
        if self.failed.any():
            trials = seen.trials + self.failed
            shares = replace(seen, values=self.failed / trials.clip(1), trials=trials)[trials > 0]
            best_first = np.argsort(self.surface.mean(shares.points), kind="stable")
            shares = shares.thinned(best_first, MOST_ROWS_OF_FAILURES)
            self._failures = Surface(space, shares, tamed=False)

    def risk(self, points: np.ndarray) -> np.ndarray:
        """The chance of a failure that is the setting's fault, on the instance where it is most."""
        if self._failures is None:
            return np.zeros(len(points))
        share = self._failures.value_of(self._failures.worst(points))
        return np.clip((share - self.bad_luck) / (1 - self.bad_luck), 0, 1)

    def danger(self, points: np.ndarray, limit: float) -> np.ndarray:
        """To add to a score. It rules out what is more likely to fail than `limit`."""
        return STEEP * np.maximum(self.risk(points) - limit, 0)

    @cached_property
    def bad_luck(self) -> float:
        """The share of trials that fail even where the other trials say that it is safest."""
        if self._failures is None:
            return 0.0
        seen = self._failures.seen
        expected = self._failures.scores - self._failures.surprises()
        safest = seen[np.argsort(expected)[: max(np.sum(seen.values < 1) // 2, 1)]]
        # One failure may be a pocket that the surface had not seen.
        return max(safest.values @ safest.trials - 1, 0) / safest.trials.sum()
