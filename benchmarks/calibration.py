"""How often the tests reject, and the intervals cover, when no factor has any effect.

python -m benchmarks.calibration [EXPERIMENTS]
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from orthoshop_analysis.design import plan
from orthoshop_analysis.stats import analyze, confirm

DESIGN = plan({name: [1, 2, 3] for name in "ABCDEFGH"}, ["A:B", "B:C"])
FRESH_TRIALS = 20
COLUMNS = ["F test", "log-time test", "mean", "median", "success rate", "prediction", "held"]


@dataclass(frozen=True)
class Scenario:
    name: str
    law: Any
    replicates: int = 20
    timed: bool = True
    cut_off: float = 0.0
    lost: float = 0.0

    def trials(self, runs: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
        values, budget = self.law.rvs(len(runs), random_state=random), self.law.isf(self.cut_off)
        recorded = np.where(
            random.random(len(runs)) < self.lost, np.nan, np.minimum(values, budget)
        )
        return runs.assign(y=recorded, reached=values < budget)


SCENARIOS = [
    Scenario("normal, 1 replicate", stats.norm(), replicates=1, timed=False),
    Scenario("normal", stats.norm(), timed=False),
    Scenario("normal, 5 replicates, 10% failed", stats.norm(), 5, timed=False, lost=0.1),
    Scenario("log-normal", stats.lognorm(1)),
    Scenario("log-normal, 30% cut off", stats.lognorm(1), cut_off=0.3),
    Scenario("log-normal, 60% cut off", stats.lognorm(1), cut_off=0.6),
    Scenario("log-normal, 5 replicates, 30% cut off", stats.lognorm(1), 5, cut_off=0.3),
    Scenario("exponential", stats.expon()),
    Scenario("exponential, 30% cut off", stats.expon(), cut_off=0.3),
    # Neither of the model's two laws fits these.
    Scenario("gamma (shape 3), 30% cut off", stats.gamma(3), cut_off=0.3),
    Scenario("log-logistic, 30% cut off", stats.fisk(2), cut_off=0.3),
]


def simulate(scenario: Scenario, experiments: int, seed: int = 1) -> dict[str, float]:
    """The share of tests that rejected, and of intervals that covered the truth."""
    random = np.random.default_rng(seed)
    runs = pd.DataFrame(DESIGN.runs * scenario.replicates)
    law, budget = scenario.law, scenario.law.isf(scenario.cut_off)
    # A level mean estimates the mean of what is recorded, which the budget caps.
    mean = law.expect(ub=budget) + budget * scenario.cut_off if scenario.cut_off else law.mean()
    outcomes = defaultdict(list)
    for _ in range(experiments):
        for column, outcome in _experiment(scenario, runs, mean, random):
            outcomes[column].append(outcome)
    return {column: float(np.mean(each)) for column, each in outcomes.items()}


def _experiment(
    scenario: Scenario, runs: pd.DataFrame, mean: float, random: np.random.Generator
) -> Iterator[tuple[str, bool]]:
    analysis = analyze(
        scenario.trials(runs, random),
        "y",
        DESIGN.factors,
        interactions=DESIGN.interactions,
        reached="reached" if scenario.timed else None,
        resamples=0,
    )
    median = scenario.law.median()
    for source in analysis.anova.terms.values():
        yield "F test", source.significant
    for means in analysis.means.values():
        yield from (("mean", hit) for hit in (means.low <= mean) & (mean <= means.high))
    if analysis.time_model:
        yield from (("log-time test", t.significant) for t in analysis.time_model.tests.values())
        for _, low, high in analysis.median_times.values():
            yield from (("median", hit) for hit in (low <= median) & (median <= high))
    if analysis.run_times and scenario.cut_off:
        for successes in analysis.run_times.levels.values():
            for low, high in (success.rate_interval for success in successes):
                yield "success rate", low <= 1 - scenario.cut_off <= high
    if (
        (prediction := analysis.prediction)
        and prediction.low is not None
        and prediction.high is not None
    ):
        yield (
            "prediction",
            prediction.low <= (median if scenario.timed else mean) <= prediction.high,
        )
    fresh = scenario.trials(pd.DataFrame([analysis.best] * FRESH_TRIALS), random)
    if (verdict := confirm(analysis, fresh).confirmation) and verdict.held is not None:
        yield "held", verdict.held


def main(experiments: int = 200) -> None:
    print(f"| response | {' | '.join(COLUMNS)} |\n|{' --- |' * (len(COLUMNS) + 1)}")
    for scenario in SCENARIOS:
        shares = simulate(scenario, experiments)
        cells = (f"{shares[column]:.1%}" if column in shares else "" for column in COLUMNS)
        print(f"| {scenario.name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
