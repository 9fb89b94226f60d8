"""Taguchi's signal-to-noise ratios, in decibels. Higher is always better."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from orthoshop_analysis.stats.effects import Means
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.observations import Floats

Goal = Literal["min", "max", "nominal"]
KINDS = {"min": "smaller is better", "max": "larger is better", "nominal": "nominal is best"}


@dataclass(frozen=True, eq=False)
class SignalNoise:
    kind: str
    # Of each cell, and the means of each factor's levels. NaN stands for undefined.
    cells: Floats
    levels: dict[str, Floats]


def signal_noise(data: Experiment, goal: Goal, means: dict[str, Means]) -> SignalNoise:
    cells = _ratios(data, goal)
    known = np.isfinite(cells)
    levels = {}
    for factor, of_levels in means.items():
        undefined = np.abs(of_levels.weights[:, ~known]).sum(axis=1) > 0
        levels[factor] = np.where(undefined, np.nan, of_levels.weights[:, known] @ cells[known])
    return SignalNoise(KINDS[goal], np.where(known, cells, np.nan), levels)


def _ratios(data: Experiment, goal: Goal) -> Floats:
    with np.errstate(all="ignore"):
        if goal == "nominal":
            variances = np.bincount(data.cell, data.deviations**2) / (data.counts - 1)
            squares = data.cell_means(data.values) ** 2
            return 10 * np.log10(squares / np.where(variances > squares * 1e-28, variances, 0))
        # Both measure the distance from zero, which means nothing for a signed response.
        values = np.where(data.values < 0, np.nan, data.values)
        return -10 * np.log10(data.cell_means(values ** (2.0 if goal == "min" else -2.0)))
