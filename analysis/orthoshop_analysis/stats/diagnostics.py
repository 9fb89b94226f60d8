"""Checks of what ANOVA assumes: errors that are normal, and equally large in every run."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from orthoshop_analysis.stats.anova import Anova
from orthoshop_analysis.stats.experiment import Experiment

# With many trials any departure is significant, so it must also be large enough to matter.
_STRICT_ALPHA = 0.01
_SKEW = 1.0
_EXCESS_KURTOSIS = 3.0
_SPREAD_RATIO = 3.0


@dataclass(frozen=True)
class Diagnostics:
    skewness: float
    skewed: bool
    heavy_tailed: bool
    unequal_spread: bool


def diagnose(data: Experiment, table: Anova) -> Diagnostics | None:
    if not table.error.ms or table.error.df < 8:
        return None
    residuals = data.values - table.fit.fitted[data.cell]
    if unequal := _spreads_differ(data):
        # Mixed together, unequal spreads would pass for skew or outliers.
        sizes = np.sqrt(data.cell_means(residuals**2))[data.cell]
        residuals = residuals / np.where(sizes > 0, sizes, 1)
    standard = residuals / residuals.std()
    skewness, excess = float(np.mean(standard**3)), float(np.mean(standard**4)) - 3
    z, n = 2.576, len(standard)
    return Diagnostics(
        skewness,
        skewed=abs(skewness) > max(_SKEW, z * (6 / n) ** 0.5),
        heavy_tailed=excess > max(_EXCESS_KURTOSIS, z * (24 / n) ** 0.5),
        unequal_spread=unequal,
    )


def _spreads_differ(data: Experiment) -> bool:
    """Brown and Forsythe's test: an ANOVA of the distances from each cell's median."""
    if (data.counts >= 3).sum() < 2:
        return False
    data = data.subset((data.counts >= 3)[data.cell])
    medians = pd.Series(data.values).groupby(data.cell).median().to_numpy()
    distances = data.with_values(np.abs(data.values - medians[data.cell]))
    spreads = distances.cell_means(distances.values)
    between_df, within_df = len(spreads) - 1, len(data.values) - len(spreads)
    between = data.counts @ (spreads - distances.values.mean()) ** 2 / between_df
    within = distances.deviations @ distances.deviations / within_df
    p = fdtrc(between_df, within_df, between / within) if within else 0.0
    return bool(p < _STRICT_ALPHA and spreads.max() > _SPREAD_RATIO * spreads.min())
