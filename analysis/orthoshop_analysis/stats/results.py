"""Everything that an analysis found."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orthoshop_analysis.stats.anova import Anova
from orthoshop_analysis.stats.censored import TimeModel
from orthoshop_analysis.stats.confirmation import Confirmation
from orthoshop_analysis.stats.diagnostics import Diagnostics
from orthoshop_analysis.stats.effects import Means, rank_ranges
from orthoshop_analysis.stats.experiment import Experiment, Layout
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.stats.prediction import Prediction
from orthoshop_analysis.stats.recommendation import Recommendation
from orthoshop_analysis.stats.run_times import RunTimes
from orthoshop_analysis.stats.signal_noise import Goal, SignalNoise
from orthoshop_analysis.stats.stability import Stability
from orthoshop_analysis.terms import Level, Term


@dataclass(frozen=True, eq=False)
class Analysis:
    # What was analysed.
    layout: Layout
    data: Experiment
    response: str
    unit: str | None
    goal: Goal
    meanings: Mapping[str, str]
    references: dict[str, float] | None
    cutoff: float | None
    pooled: list[Term]
    failed: int
    unfinished: int
    # What was found.
    balanced: bool
    anova: Anova
    partly_confounded: list[Term]
    diagnostics: Diagnostics | None
    means: dict[str, Means]
    pair_means: dict[Term, Means]
    signal_noise: SignalNoise
    run_times: RunTimes | None
    time_model: TimeModel | None
    recommendation: Recommendation
    prediction: Prediction | None
    stability: Stability | None
    confirmation: Confirmation | None = None

    @property
    def label(self) -> str:
        """The response with its unit, for an axis or a heading."""
        return f"{self.response} ({self.unit})" if self.unit else self.response

    @property
    def best(self) -> dict[str, Level]:
        chosen = self.recommendation.best
        return {name: self.data.levels[name][code] for name, code in chosen.items()}

    @property
    def best_run(self) -> dict[str, Level]:
        return self.data.setting(int((self.data.run == self.recommendation.best_run).argmax()))

    @cached_property
    def ranks(self) -> dict[str, int]:
        ranges = np.array([means.range for means in self.means.values()])
        return dict(zip(self.means, rank_ranges(ranges).tolist(), strict=True))

    @cached_property
    def median_times(self) -> dict[str, Floats]:
        """For each factor of the log-time model: rows of medians, lower and upper bounds."""
        return self.time_model.level_medians() if self.time_model else {}
