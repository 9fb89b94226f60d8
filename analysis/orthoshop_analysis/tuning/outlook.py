"""What the trials so far say about any setting: how good it is, and how likely to fail."""

from collections.abc import Sequence

import numpy as np

from orthoshop_analysis.tuning.hazard import Hazard, failure_shares, touchy_instances
from orthoshop_analysis.tuning.history import Round
from orthoshop_analysis.tuning.losses import Losses
from orthoshop_analysis.tuning.points import row_keys
from orthoshop_analysis.tuning.scales import observe
from orthoshop_analysis.tuning.space import Space
from orthoshop_analysis.tuning.surface import Surface

# Fitting a surface takes the cube of its rows.
MOST_ROWS = 700
STEEP = 100
# At a cliff, a risk is doubt about its edge. If failures are erratic it is real, and counts more.
ERRATIC_WEIGHT = 3


class Outlook:
    """It takes at least one result. `failed` has a count for each row of `seen`, and `tried` the
    settings of each of its points, by their key.

    The `touchy` instances have a hazard of their own, which the others' successes cannot dilute.
    """

    def __init__(self, space: Space, instances: int, rounds: Sequence[Round], losses: Losses):
        self.space = space
        self.seen = seen = observe(space, rounds, losses.values, instances)
        self.failed = np.concatenate([each.sum(axis=(1, 2)) for each in losses.faults])
        runs = [run for each in rounds for run in each.plan.runs]
        self.tried = dict(zip(row_keys(seen.points), runs, strict=True))
        best_first = np.argsort(seen.values, kind="stable")[: np.sum(seen.trials > 0)]
        self.surface = Surface(space, seen.thinned(best_first, MOST_ROWS), tamed=True)

        points = [seen.points[seen.rounds == number] for number in range(len(rounds))]
        record = points, [each.plan.instances for each in rounds], losses.faults
        self.touchy = touchy_instances(space, *record) if losses.any_fault else []
        usual = np.setdiff1d(np.arange(instances), self.touchy + losses.hopeless)
        met = np.flatnonzero(seen.instances.any(axis=0))
        groups = (np.array(each) for each in (usual, self.touchy) if np.isin(each, met).any())
        self._hazards = [
            Hazard(space, shares, self.surface.mean)
            for shares in (failure_shares(*record, group) for group in groups)
            if shares.values.any()
        ]

    def risk(self, points: np.ndarray) -> np.ndarray:
        """The chance of a failure that is the setting's fault, weighed by how real it is."""
        risks = [x.risk(points) * ERRATIC_WEIGHT**x.is_erratic for x in self._hazards]
        return np.max([np.zeros(len(points)), *risks], axis=0).clip(max=1)

    def danger(self, points: np.ndarray, limit: float) -> np.ndarray:
        """To add to a score. It rules out what is more likely to fail than `limit`."""
        return STEEP * np.maximum(self.risk(points) - limit, 0)

    @property
    def is_erratic(self) -> bool:
        return any(each.is_erratic for each in self._hazards)

    @property
    def bad_luck(self) -> float:
        return max((each.bad_luck for each in self._hazards), default=0.0)
