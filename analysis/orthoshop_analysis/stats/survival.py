"""The share of trials solved by each time, with no law assumed (Kaplan and Meier, 1958)."""

import numpy as np

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.laws import Law
from orthoshop_analysis.stats.observations import Booleans, Floats

# The curve is trusted only while this share of the trials is still running.
_STILL_RUNNING = 0.2


def distance_from(law: Law, residuals: Floats, reached: Booleans) -> float:
    """The widest gap between the law and the curve of the residuals."""
    times, running, solved = _curve(residuals, reached)
    expected = 1 - np.exp(law.log_survival(times))
    gaps = np.maximum(solved - expected, expected - np.append(0, solved[:-1]))
    return float(gaps[running >= _STILL_RUNNING * len(residuals)].max(initial=0))


def observed_medians(data: Experiment, factor: str) -> Floats:
    level = data.codes[factor][data.cell]
    groups = (level == code for code in range(len(data.levels[factor])))
    return np.array([median_time(data.values[x], data.reached[x]) for x in groups], dtype=float)


def median_time(times: Floats, reached: Booleans) -> float | None:
    """The time by which half of the trials were solved, if they ever were."""
    moments, _, solved = _curve(times, reached)
    return next(map(float, moments[solved >= 0.5 - 1e-12]), None)


def _curve(times: Floats, reached: Booleans) -> tuple[Floats, Floats, Floats]:
    """The times of successes, the trials still running at each, and the share solved after it."""
    moments, successes = np.unique(times[reached], return_counts=True)
    running = (len(times) - np.searchsorted(np.sort(times), moments)).astype(float)
    return moments, running, 1 - np.cumprod(1 - successes / running)
