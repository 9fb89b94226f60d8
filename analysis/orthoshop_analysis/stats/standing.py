"""How each level stands by the quantity that the recommendation rests on."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from orthoshop_analysis.stats.choice import Exclusions
from orthoshop_analysis.stats.effects import Means, means_of
from orthoshop_analysis.stats.fit import least_squares
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.terms import Term

# A level with no success at all has a boundless ratio.
_LARGEST_RATIO = 1000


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
    levels = _levels(analysis)
    beside = {name: _modelled(analysis, name, paired=True) for name in _paired(analysis)}
    if is_logarithmic:
        beside = {name: np.exp(each) for name, each in beside.items()}
    best = analysis.recommendation.best
    if basis == "median time" and any(np.isnan(levels[x].values[best[x]]) for x in levels):
        # So few trials ended that the medians lie far beyond the budget. Their ratios are known.
        levels = {name: Levels.bare(_ratios(analysis, name)) for name in levels}
        beside = {name: _ratios(analysis, name, paired=True) for name in beside}
        quantity, unit = f"relative {quantity}", None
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
        ties = len(advice.ties.get(name, ()))
        return ties > 0 and (ties == len(levels[name]) - 1 or name not in matter | failing)

    if not analysis.has_best:
        return list(analysis.data.factors)
    idle = list(filter(is_idle, analysis.data.factors))
    # Levels tie only while the partner is at its best, so one of the two must be chosen.
    for pair in advice.pairs:
        if set(pair) <= set(idle):
            idle.remove(min(pair, key=analysis.ranks.__getitem__))
    return idle


def _paired(analysis: Analysis) -> list[str]:
    return [name for name in analysis.data.factors if partners_of(analysis, name)]


def _levels(analysis: Analysis) -> dict[str, Levels]:
    evidence, factors = analysis.recommendation.evidence, analysis.data.factors
    if evidence.basis == "mean":
        return {name: Levels.of(means) for name, means in analysis.means.items()}
    if evidence.basis == "S/N ratio":
        return {name: Levels.bare(x) for name, x in analysis.signal_noise.levels.items()}
    if evidence.basis == "median time":
        medians = analysis.median_times
        # A pooled factor is not in the log-time model, but it is in the fit that chose.
        return {
            name: Levels(*medians[name])
            if name in medians
            else Levels.bare(np.exp(_modelled(analysis, name)))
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


def _modelled(analysis: Analysis, factor: str, paired: bool = False) -> Floats:
    """Each level in the fit that chose, perhaps at its partners' best levels. NaN if never run."""
    advice, count = analysis.recommendation, len(analysis.data.levels[factor])
    partners = partners_of(analysis, factor) if paired else []
    setting = {name: np.full(count, advice.best[name]) for name in partners}
    setting[factor] = np.arange(count)
    values = advice.chooser.model.rows(setting) @ advice.chooser.coefficients
    return np.where(Exclusions(analysis.exclusions.untried, {}).allow(setting), values, np.nan)


def _ratios(analysis: Analysis, factor: str, paired: bool = False) -> Floats:
    logs = _modelled(analysis, factor, paired)
    logs = logs - logs[analysis.recommendation.best[factor]]
    return np.exp(np.where(logs < np.log(_LARGEST_RATIO), logs, np.nan))
