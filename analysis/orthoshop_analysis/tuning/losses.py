"""Responses as losses, and which trials count against their settings as failures.

Programs often print a penalty, such as 1e308 or 99999, to say that they found nothing.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from orthoshop_analysis.tuning.history import Round

LARGEST = 1e100
# As in the PAR2 score of solver competitions, a missed target costs twice the budget.
CENSORED_PENALTY = 2.0
# A penalty lies this many times further above the best result than any real result does.
GAP = 1000
# Less is enough if it is one and the same number, among results that otherwise differ.
GAP_OF_A_CONSTANT = 4
# Fewer settings than this say too little about an instance.
ENOUGH_SETTINGS = 5


class Losses:
    """`values` has the responses of each round such that lower is better, with NaN for a penalty.

    `faults` marks the failures and penalties, except on the `hopeless` instances, where every
    setting has failed.
    """

    def __init__(self, rounds: Sequence[Round], maximise: bool) -> None:
        self._sign = -1.0 if maximise else 1.0
        values = [self._sign * each.responses for each in rounds]
        cells = defaultdict(list)
        for each, loss in zip(rounds, values, strict=True):
            loss[loss >= LARGEST] = np.nan
            loss[:] = loss.clip(-LARGEST) * np.where(each.censored, CENSORED_PENALTY, 1.0)
            for column, instance in enumerate(each.plan.instances):
                cells[instance].append(loss[:, column])
        penalties = [x for parts in cells.values() for x in _penalties(np.concatenate(parts, None))]
        for loss in values:
            loss[np.isin(loss, penalties)] = np.nan
        self.values, self._penalties = values, penalties
        self.hopeless = [
            instance
            for instance, parts in cells.items()
            if sum(map(len, parts)) >= ENOUGH_SETTINGS
            and np.isnan(np.concatenate(parts, None)).all()
        ]
        self.faults = [
            np.isnan(loss) & ~np.isin(each.plan.instances, self.hopeless)[:, None]
            for each, loss in zip(rounds, values, strict=True)
        ]

    def are_penalties(self, responses: np.ndarray) -> np.ndarray:
        losses = self._sign * responses
        return (losses >= LARGEST) | np.isin(losses, self._penalties)

    @property
    def any_result(self) -> bool:
        return not all(np.isnan(loss).all() for loss in self.values)


def _penalties(results: np.ndarray) -> np.ndarray:
    """Peels them off from the top, a factor of ten or one number at a time."""
    values, counts = np.unique(results[~np.isnan(results)], return_counts=True)
    heights, real = values - values.min(initial=np.inf), len(values)
    while real > ENOUGH_SETTINGS:
        rest = int(np.searchsorted(heights, heights[real - 1] / 10))
        if rest >= ENOUGH_SETTINGS and heights[rest] > GAP * heights[rest - 1]:
            real = rest
        elif counts[real - 1] > 1 and heights[real - 1] > GAP_OF_A_CONSTANT * heights[real - 2]:
            real -= 1
        else:
            break
    return values[real:]
