"""Run times on the scales on which they are compared."""

import numpy as np
import pandas as pd

from orthoshop_analysis.stats.experiment import Experiment


def log_times(data: Experiment, floor: float | None = None) -> Experiment:
    """The experiment in logarithms. A time of 0 counts as `floor`."""
    floor = time_floor(data) if floor is None else floor
    return data.with_values(np.log(np.where(data.values > 0, data.values, floor)))


def time_floor(data: Experiment) -> float:
    """Half the shortest time that was measured at all."""
    positive = data.values[data.values > 0]
    return float(positive.min()) / 2 if len(positive) else 1.0


def recorded_logs(data: Experiment) -> Experiment:
    """Log times in which a cut-off trial counts as the longest on its instance."""
    logs = pd.Series(log_times(data).values)
    longest = logs.groupby(data.instance_codes[data.cell]).transform("max")
    return data.scored(np.where(data.reached, logs, longest))


def time_ranks(data: Experiment) -> Experiment:
    """Each time's rank on its instance, from 0 to 1. The cut-off trials share the last."""
    times = pd.Series(np.where(data.reached, data.values, np.inf))
    by_instance = times.groupby(data.instance_codes[data.cell])
    return data.scored(((by_instance.rank() - 0.5) / by_instance.transform("size")).to_numpy())


def solved_strata(data: Experiment) -> Experiment:
    """Without the strata that no trial solved: they tell no level from another, and no time."""
    stratum = data.stratum[data.cell]
    solved = np.bincount(stratum, data.reached) > 0
    return data if solved.all() else data.subset(solved[stratum]).trimmed(data.blocks)
