"""Responses as losses, and which trials count against their settings as failures.

Programs often print a penalty, such as 1e308 or 99999, to say that they found nothing.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from orthoshop_analysis.tuning.history import CENSORED_PENALTY, Round

LARGEST = 1e100
# A penalty lies this many times further above the best result than any real result does.
GAP = 1000
# Less is enough if it is one and the same number, among results that otherwise differ.
GAP_OF_A_CONSTANT = 4
# One number that is all that an instance has given, and this many times what others give.
SUSPICIOUS = 10
# Fewer settings than this say too little about an instance.
ENOUGH_SETTINGS = 5


class Losses:
    """`values` has the responses of each round such that lower is better, with NaN for a penalty.

    `faults` marks the failures and penalties, except on the `hopeless` instances, where every
    setting has failed, from all over the space. The `suspect` ones have given nothing but
    failures or one huge number, and have yet to meet such a spread.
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
        # No run time is a penalty, however often the limit comes up.
        printed = [] if any(each.par2 for each in rounds) else cells.values()
        penalties = [x for parts in printed for x in _penalties(np.concatenate(parts, None))]
        for loss in values:
            loss[np.isin(loss, penalties)] = np.nan
        self.values, self._penalties = values, penalties
        results = {
            instance: np.unique(found[~np.isnan(found)])
            for instance, parts in cells.items()
            if sum(map(len, parts)) >= ENOUGH_SETTINGS
            for found in [np.concatenate(parts, None)]
        }
        screened = {at for x in rounds if x.plan.kind == "screening" for at in x.plan.instances}
        self.hopeless = [at for at, own in results.items() if at in screened and not len(own)]
        largest = max((abs(own).max() for own in results.values() if len(own) > 1), default=np.inf)
        self.suspect = [
            at
            for at, own in results.items()
            if at not in screened and len(own) <= 1 and np.all(own > SUSPICIOUS * largest)
        ]
        self.faults = [
            np.isnan(loss) & ~np.isin(each.plan.instances, self.hopeless)[:, None]
            for each, loss in zip(rounds, values, strict=True)
        ]

    def are_penalties(self, responses: np.ndarray) -> np.ndarray:
        losses = self._sign * responses
        return (losses >= LARGEST) | np.isin(losses, self._penalties)

    @property
    def any_fault(self) -> bool:
        return any(each.any() for each in self.faults)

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
    # However few the real results are, one number that dwarfs them all again and again is none.
    if real > 1 and counts[real - 1] > 1:
        real -= values[real - 1] > GAP * abs(values[: real - 1]).max() > 0
    return values[real:]
