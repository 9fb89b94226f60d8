"""Nominal is best, in two steps: make the spread small, and then put the mean on its target."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from orthoshop_analysis.stats.anova import Anova
from orthoshop_analysis.stats.choice import Exclusions, combinations_of
from orthoshop_analysis.stats.effects import Means
from orthoshop_analysis.stats.evidence import Evidence
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.stats.recommendation import Recommendation, recommend
from orthoshop_analysis.stats.signal_noise import SignalNoise

# Where no test decides, an effect counts from this share of the largest.
_NOTABLE = 0.5


def steadiest(of_ratios: Anova, exclusions: Exclusions) -> Recommendation:
    runs = of_ratios.fit.model.experiment
    return recommend(Evidence("S/N ratio", runs, of_ratios.terms, -1), exclusions)


def aimed(
    steady: Recommendation,
    of_means: Recommendation,
    means: Mapping[str, Means],
    ratios: SignalNoise,
    target: float,
    exclusions: Exclusions,
) -> Recommendation:
    """Adjusts the factors that move the mean and leave the ratio alone.

    If those cannot hit the target, others join them, from the one that costs least in the ratio.
    One that clearly steadies the result is given up only where there is no other.
    """
    ranges = {name: each.range for name, each in means.items()}
    costs = {name: float(np.ptp(each)) for name, each in ratios.levels.items()}
    needed = steady.evidence.mattering
    steadying = needed | _notable(costs)
    tested = any(test.p is not None for test in of_means.evidence.tests.values())
    moving = of_means.evidence.mattering if tested else _notable(ranges)
    movers = [name for name in ranges if name in moving and ranges[name]]
    movers.sort(key=lambda name: (name in needed, name in steadying, costs[name] / ranges[name]))

    fit, data = of_means.chooser, of_means.chooser.model.experiment
    tolerance = float(np.median(np.abs(ratios.results.deviations)))
    best, adjusting, miss = steady.best, list[str](), np.inf
    for name in movers:
        if adjusting and name in steadying and (name in needed or miss <= tolerance):
            break
        if (grid := combinations_of(data, [*adjusting, name])) is None:
            break
        adjusting.append(name)
        settings = {x: grid.get(x, np.full(len(grid[name]), code)) for x, code in best.items()}
        rows = fit.model.rows(settings)
        possible = exclusions.allow(settings) & fit.model.estimable(rows)
        misses = np.where(possible, np.abs(rows @ fit.coefficients - target), np.inf)
        if misses.min() < miss:
            best = {x: int(codes[misses.argmin()]) for x, codes in settings.items()}
            miss = misses.min()
    # Any other level of a factor that moves the mean would take it off the target.
    ties = {name: [] if name in movers else codes for name, codes in steady.ties.items()}
    best_run = exclusions.best_run(ratios.results, distances(ratios.results, target))
    return replace(steady, best=best, ties=ties, best_run=best_run, adjusting=tuple(adjusting))


def distances(runs: Experiment, target: float) -> Floats:
    """The root of each cell's mean squared distance from the target."""
    return np.sqrt(runs.cell_means(np.square(runs.values - target)))


def _notable(ranges: Mapping[str, float]) -> set[str]:
    return {name for name, size in ranges.items() if size >= _NOTABLE * max(ranges.values())}
