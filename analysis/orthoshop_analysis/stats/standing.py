"""How each level stands by the quantity that the recommendation rests on."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from orthoshop_analysis.stats.effects import Means, means_of
from orthoshop_analysis.stats.fit import least_squares
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.terms import Term


class Levels(NamedTuple):
    """A figure for each level of a factor, with its 95% interval. NaN stands for unknown."""

    values: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, means: Means) -> "Levels":
        return cls(means.values, means.low, means.high)

    @classmethod
    def bare(cls, values: Floats) -> "Levels":
        return cls(values, *np.full((2, len(values)), np.nan))


@dataclass(frozen=True)
class Standing:
    quantity: str
    unit: str | None
    is_logarithmic: bool
    # Averaged over the other factors.
    levels: dict[str, Levels]
    # For a factor that interacts: its levels' figures at the best levels of its partners.
    beside_partners: dict[str, Floats] = field(default_factory=dict)


def standing_of(analysis: Analysis) -> Standing:
    basis, response, unit = analysis.recommendation.evidence.basis, analysis.response, analysis.unit
    quantity, unit = {
        "mean": (f"mean {response}", unit),
        "geometric mean": (f"geometric mean {response}", unit),
        "median time": (f"median {response}", unit),
        "rank by time": (f"mean rank by {response}", None),
        "success rate": ("success rate", None),
        "S/N ratio": ("mean S/N ratio", "dB"),
    }[basis]
    is_logarithmic = basis in ("geometric mean", "median time")
    levels, beside = _levels(analysis), {}
    for name, each in levels.items():
        if partners_of(analysis, name):
            shift = _shift(analysis, name)
            beside[name] = each.values * np.exp(shift) if is_logarithmic else each.values + shift
    return Standing(quantity, unit, is_logarithmic, levels, beside)


def partners_of(analysis: Analysis, factor: str) -> list[str]:
    """The factors whose interaction with this one the recommendation allows for."""
    pairs = analysis.recommendation.pairs
    return [name for pair in pairs if factor in pair for name in pair if name != factor]


def idle_factors(analysis: Analysis) -> list[str]:
    """Those of which no level is clearly better than another."""
    advice, levels = analysis.recommendation, analysis.failures.of_levels
    matter = advice.evidence.mattering | {name for pair in advice.pairs for name in pair}
    failing = {name for bar in analysis.failures.bars for name in bar.setting}

    def is_idle(name: str) -> bool:
        if (name,) in analysis.pooled:
            return name not in {*failing, *advice.adjusting}
        ties = len(advice.ties.get(name, ()))
        return ties > 0 and (ties == len(levels[name]) - 1 or name not in matter | failing)

    return [name for name in analysis.data.factors if not analysis.has_best or is_idle(name)]


def _levels(analysis: Analysis) -> dict[str, Levels]:
    evidence, factors = analysis.recommendation.evidence, analysis.data.factors
    if evidence.basis == "mean":
        return {name: Levels.of(means) for name, means in analysis.means.items()}
    if evidence.basis == "S/N ratio":
        return {name: Levels.bare(x) for name, x in analysis.signal_noise.levels.items()}
    if evidence.basis == "median time":
        medians, chooser = analysis.median_times, analysis.recommendation.chooser
        # A pooled factor is not in the log-time model, but it is in the fit that chose.
        return {
            name: Levels(*medians[name])
            if name in medians
            else Levels.bare(np.exp(chooser.model.level_rows(name) @ chooser.coefficients))
            for name in factors
        }
    mains: list[Term] = [(name,) for name in factors]
    means = means_of(least_squares(Model(evidence.data, list(evidence.tests))), mains)
    figures = {name: np.array(Levels.of(means[name,])) for name in factors}
    is_logarithmic = evidence.basis == "geometric mean"
    return {
        name: Levels(*(np.exp(rows) if is_logarithmic else rows.clip(0, 1)))
        for name, rows in figures.items()
    }


def _shift(analysis: Analysis, factor: str) -> Floats:
    """What the best levels of its partners add to each level of a factor, on the model's scale."""
    advice, count = analysis.recommendation, len(analysis.data.levels[factor])
    model = advice.chooser.model
    setting = {name: np.full(count, advice.best[name]) for name in partners_of(analysis, factor)}
    rows = model.rows(setting | {factor: np.arange(count)}) - model.level_rows(factor)
    return rows @ advice.chooser.coefficients
