"""Taguchi's analysis of signal-to-noise ratios, in decibels. Higher is always better."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from orthoshop_analysis.stats.anova import Anova, anova
from orthoshop_analysis.stats.choice import Exclusions, candidates, lowest
from orthoshop_analysis.stats.effects import means_of, ranks_of
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.fit import least_squares
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.terms import Term

Goal = Literal["min", "max", "nominal"]
KINDS = {"min": "smaller is better", "max": "larger is better", "nominal": "nominal is best"}


@dataclass(frozen=True, eq=False)
class RatioEffects:
    """What needs a ratio for every run."""

    ranges: dict[str, float]
    ranks: dict[str, int]
    anova: Anova
    # Positions among each factor's levels, and the ratio there if all factors' effects add up.
    best: dict[str, int]
    prediction: float


@dataclass(frozen=True, eq=False)
class SignalNoise:
    kind: str
    # All that was measured, with a cell a run.
    results: Experiment
    # Of each run, and the means of each factor's levels. NaN stands for undefined.
    runs: Floats
    levels: dict[str, Floats]
    effects: RatioEffects | None


def signal_noise(
    results: Experiment, goal: Goal, terms: Sequence[Term], exclusions: Exclusions
) -> SignalNoise:
    """A run's ratio is taken over all its results, in every instance and under every condition."""
    results = results.without(*results.blocks)
    ratios = _ratios(results, goal)
    known = np.isfinite(ratios)
    runs = replace(results, cell=np.arange(len(ratios))).scored(np.where(known, ratios, 0))
    if goal == "nominal" and (results.counts > 1).mean() > 0.5:
        # A run that has lost all its results but one says nothing of the spread, and is left out.
        fewer = runs.subset(results.counts > 1)
        if all(fewer.totals([name], fewer.counts).all() for name in runs.factors):
            runs, known = fewer, known[results.counts > 1]
    table = anova(Model(runs, terms))
    mains: list[Term] = [(name,) for name in runs.factors]
    levels = {}
    for (name,), means in means_of(table.fit, mains).items():
        levels[name] = means.values
        if not known.all():
            undefined = np.abs(means.model.cell_weights(means.rows)[:, ~known]).sum(axis=1) > 1e-9
            levels[name] = np.where(undefined, np.nan, means.values)
    effects = _effects(table, levels, mains, exclusions) if known.all() else None
    ratios = np.where(np.isfinite(ratios), ratios, np.nan)
    return SignalNoise(KINDS[goal], results, ratios, levels, effects)


def _effects(
    table: Anova, levels: dict[str, Floats], mains: list[Term], exclusions: Exclusions
) -> RatioEffects:
    ranges = {name: float(np.ptp(means)) for name, means in levels.items()}
    model = Model(table.fit.model.experiment, mains)
    coefficients = least_squares(model).coefficients
    chosen = lowest(model, candidates(model, exclusions), -coefficients[None])
    best = {name: int(chosen[name][0]) for name in levels}
    prediction = float(model.rows(chosen)[0] @ coefficients)
    return RatioEffects(ranges, ranks_of(ranges), table, best, prediction)


def _ratios(data: Experiment, goal: Goal) -> Floats:
    with np.errstate(all="ignore"):
        if goal == "nominal":
            variances = np.bincount(data.cell, data.deviations**2) / (data.counts - 1)
            squares = data.cell_means(data.values) ** 2
            flat = variances <= squares * 1e-28
            variances = np.where(flat, data.grain * (flat.mean() <= 0.5), variances)
            # About 0, the spread cannot be in proportion to the mean.
            signed = data.values.min() < 0 < data.values.max()
            return 10 * np.log10((1 if signed else squares) / variances)
        # Both measure the distance from zero, which means nothing for a signed response.
        values = np.where(data.values < 0, np.nan, data.values)
        return -10 * np.log10(data.cell_means(values ** (2.0 if goal == "min" else -2.0)))
