"""Everything that an analysis found."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orthoshop_analysis.stats.anova import Anova, ErrorParts, Source
from orthoshop_analysis.stats.censored import TimeModel
from orthoshop_analysis.stats.choice import Exclusions
from orthoshop_analysis.stats.confirmation import Confirmation
from orthoshop_analysis.stats.diagnostics import Diagnostics
from orthoshop_analysis.stats.effects import Means, ranks_of
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.failures import Failures
from orthoshop_analysis.stats.layout import Layout
from orthoshop_analysis.stats.observations import Floats, Integers
from orthoshop_analysis.stats.prediction import Prediction
from orthoshop_analysis.stats.readings import Doubt
from orthoshop_analysis.stats.recommendation import Recommendation
from orthoshop_analysis.stats.run_times import RunTimes
from orthoshop_analysis.stats.signal_noise import Goal, SignalNoise
from orthoshop_analysis.stats.stability import Stability
from orthoshop_analysis.stats.survival import observed_medians
from orthoshop_analysis.terms import Level, Term


@dataclass(frozen=True, eq=False)
class Analysis:
    # What was analysed.
    layout: Layout
    headers: list[str]
    data: Experiment
    response: str
    unit: str | None
    goal: Goal
    target: float | None
    meanings: Mapping[str, str]
    references: dict[str, float] | None
    # How many of them are best known values. The others are the best results.
    known_references: int
    pooled: list[Term]
    # The trials that have no result, and those of the design that were never started.
    failed: int
    not_run: int
    # What was found.
    failures: Failures
    exclusions: Exclusions
    balanced: bool
    anova: Anova
    error_parts: ErrorParts | None
    # The test of whether the runs differ by more than the terms explain.
    misfit: Source | None
    partly_confounded: list[Term]
    diagnostics: Diagnostics | None
    readings_doubt: Doubt | None
    means: dict[str, Means]
    pair_means: dict[Term, Means]
    signal_noise: SignalNoise
    run_times: RunTimes | None
    time_model: TimeModel | None
    recommendation: Recommendation
    # The model of the response itself. For the goal "nominal", the recommendation has another.
    expectation: Recommendation
    prediction: Prediction | None
    stability: Stability | None
    confirmation: Confirmation | None = None
    # For a user's table: why a column has its role, where that is not plain.
    reasons: Mapping[str, str] | None = None
    # Why no level may be called the best, whatever the figures say.
    withheld: str | None = None

    @property
    def label(self) -> str:
        """The response with its unit, for an axis or a heading."""
        return f"{self.response} ({self.unit})" if self.unit else self.response

    @property
    def columns(self) -> dict[str, str | None]:
        """The role of each column."""
        return dict.fromkeys(self.headers) | dict(self.layout.roles)

    @property
    def has_best(self) -> bool:
        """False if it is withheld, no trial reached its target, or all levels tie."""
        data = self.data
        differ = data.reached.any() and (np.ptp(data.values) or self.failures.bars)
        return bool(differ and not self.withheld)

    @property
    def best(self) -> dict[str, Level]:
        return self.named(self.recommendation.best)

    @property
    def best_run(self) -> dict[str, Level]:
        return self.named(self.recommendation.best_run)

    @property
    def is_overruled(self) -> bool:
        """Whether the array's best run beat the best levels in fresh trials."""
        return self.confirmation is not None and self.confirmation.comparison == "worse"

    def named(self, codes: Mapping[str, int]) -> dict[str, Level]:
        return {name: self.data.levels[name][code] for name, code in codes.items()}

    @cached_property
    def run_positions(self) -> Integers:
        """For each run of the table, its place among those with results, or -1 if it has none."""
        trials = self.failures.trials
        measured = trials.run[trials.cell[~np.isnan(trials.values)]]
        positions = np.full(trials.run.max() + 1, -1)
        positions[measured] = self.data.run[self.data.cell]
        return positions

    @property
    def run_ratios(self) -> Floats:
        """The S/N ratio of each run of the table."""
        return np.append(self.signal_noise.runs, np.nan)[self.run_positions]

    @cached_property
    def ranks(self) -> dict[str, int]:
        return ranks_of({name: means.range for name, means in self.means.items()})

    @cached_property
    def median_times(self) -> dict[str, Floats]:
        """For each factor of the log-time model: rows of medians, lower and upper bounds.

        Where the model does not fit, they are the observed medians, with no bounds.
        """
        if self.time_model is None or self.time_model.fits:
            return self.time_model.level_medians() if self.time_model else {}
        return {
            name: np.outer([1, np.nan, np.nan], observed_medians(self.data, name))
            for name in self.data.factors
        }
