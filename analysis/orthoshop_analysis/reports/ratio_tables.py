"""The tables of the signal-to-noise ratios."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from orthoshop_analysis.reports.anova_table import table_of_sources
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.table import Table
from orthoshop_analysis.wording import number


def response_table(analysis: Analysis) -> Table | None:
    """What Minitab calls the response table."""
    ratios = analysis.signal_noise
    if ratios.effects is None:
        return None
    effects, levels = ratios.effects, analysis.data.levels
    rows = [
        (
            name,
            str(level),
            mean,
            effects.ranges[name],
            effects.ranks[name],
            code == effects.best[name],
        )
        for name, means in ratios.levels.items()
        for code, (level, mean) in enumerate(zip(levels[name], means, strict=True))
    ]
    frame = pd.DataFrame(rows, columns=["factor", "level", "S/N (dB)", "delta", "rank", "best"])
    frame["best"] = np.where(frame["best"], "yes", "")
    frame.loc[frame["factor"].duplicated(), ["delta", "rank"]] = np.nan
    formats: dict[str, Callable[[Any], str]] = {
        "delta": lambda delta: "" if np.isnan(delta) else number(delta),
        "rank": lambda rank: "" if np.isnan(rank) else f"{rank:.0f}",
    }
    note = (
        f'The ratio is of the kind "{ratios.kind}", and a higher one is better. Delta is a '
        "factor's range. At the best levels, the predicted ratio is "
        f"{number(effects.prediction)} dB."
    )
    return Table("sn-levels", "Response table for S/N ratios", frame, note, formats, grouped=True)


def ratio_anova(analysis: Analysis) -> Table | None:
    if (effects := analysis.signal_noise.effects) is None:
        return None
    note = "Each run has one ratio, however many results it has."
    return table_of_sources("sn-anova", "ANOVA of S/N ratios", effects.anova.rows, note)
