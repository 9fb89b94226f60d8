"""How often trials reach the target, and at what expected cost."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.model import ALPHA
from orthoshop_analysis.stats.observations import Floats, Integers


@dataclass(frozen=True)
class Success:
    trials: int
    successes: int
    total_time: float

    @property
    def rate(self) -> float:
        return self.successes / self.trials

    @property
    def rate_interval(self) -> tuple[float, float]:
        """Wilson's interval, which holds up near 0% and 100%."""
        z2 = float(ndtri(1 - ALPHA / 2)) ** 2
        centre = self.successes + z2 / 2
        margin = (z2 * (self.successes * (1 - self.rate) + z2 / 4)) ** 0.5
        low, high = ((centre + sign * margin) / (self.trials + z2) for sign in (-1, 1))
        return max(low, 0.0), min(high, 1.0)

    @property
    def expected_time(self) -> float:
        """The expected running time: the cost of one success, with a restart after each cut-off."""
        return self.total_time / self.successes if self.successes else float("inf")


@dataclass(frozen=True)
class RunTimes:
    overall: Success
    levels: dict[str, list[Success]]
    runs: list[Success]


def run_times(data: Experiment) -> RunTimes:
    per_cell = [np.bincount(data.cell, x) for x in (None, data.reached, data.values)]

    def grouped(group: Integers) -> list[Success]:
        sums = zip(*(np.bincount(group, x) for x in per_cell), strict=True)
        return [Success(int(trials), int(hits), float(time)) for trials, hits, time in sums]

    levels = {name: grouped(data.codes[name]) for name in data.factors}
    return RunTimes(grouped(np.zeros_like(data.run))[0], levels, grouped(data.run))


def solved_shares(data: Experiment, factor: str, times: Floats) -> Floats:
    """The run-time distributions: for each level, the share of trials solved by each time."""
    level = data.codes[factor][data.cell]
    return np.array(
        [
            np.searchsorted(np.sort(data.values[mine & data.reached]), times, "right") / mine.sum()
            for mine in (level == code for code in range(len(data.levels[factor])))
        ]
    )
