"""The settings that may be recommended, and the choice among them for one fit or for many."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import prod

import numpy as np

from orthoshop_analysis.stats.experiment import Experiment, first_of_each
from orthoshop_analysis.stats.failures import Bar
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.stats.observations import Booleans, Floats, Integers
from orthoshop_analysis.terms import Term

# Linked factors are chosen together, by trying every combination of their levels. Where there are
# more than this, only the combinations that were run are tried.
MAX_COMBINATIONS = 10_000

# Some settings: for each factor, a position among its levels in each.
Settings = dict[str, Integers]


@dataclass(frozen=True, eq=False)
class Exclusions:
    """For a factor or two, true at the levels or pairs of levels that are never recommended."""

    untried: Mapping[Term, Booleans]
    failing: Mapping[Term, Booleans]

    @classmethod
    def of(
        cls, data: Experiment, untried: Mapping[Term, Booleans], bars: Iterable[Bar]
    ) -> "Exclusions":
        failing: dict[Term, Booleans] = {}
        for bar in bars:
            if all(level in data.levels[name] for name, level in bar.setting.items()):
                term = tuple(bar.setting)
                place = tuple(data.levels[name].index(x) for name, x in bar.setting.items())
                failing.setdefault(term, np.zeros(data.shape(term), dtype=bool))[place] = True
        return cls(untried, failing)

    def allow(self, settings: Settings) -> Booleans:
        return _outside(self.untried, settings) & _outside(self.failing, settings)

    def best_run(self, data: Experiment, losses: Floats) -> dict[str, int]:
        """The run with the least loss, among those that are allowed if any is."""
        run = np.lexsort((losses, ~self.allow(data.run_codes)))[0]
        return {name: int(codes[run]) for name, codes in data.run_codes.items()}


def candidates(model: Model, exclusions: Exclusions) -> list[Settings]:
    """For each group of linked factors, the settings that the data vouch for."""
    data = model.experiment
    links = [*model.terms, *exclusions.untried, *exclusions.failing, *_entangled(model)]
    found = []
    for group in linked_groups(data.factors, [term for term in links if len(term) > 1]):
        first = first_of_each(data.grouped(group))
        ran = {name: data.codes[name][first] for name in group}
        settings = combinations_of(data, group) or ran
        terms = [term for term in model.terms if set(term) <= set(group)]
        fit = exclusions.allow(settings) & model.estimable(model.rows(settings), terms)
        if not fit.any():
            settings, fit = ran, exclusions.allow(ran)
        found.append({name: codes[fit] if fit.any() else codes for name, codes in settings.items()})
    return found


def combinations_of(data: Experiment, factors: Sequence[str]) -> Settings | None:
    return data.grid(factors) if prod(data.shape(factors)) <= MAX_COMBINATIONS else None


def lowest(model: Model, groups: Sequence[Settings], coefficients: Floats) -> Settings:
    """For each row of coefficients, the setting at which the model is lowest."""
    chosen: Settings = {}
    for group in groups:
        best = (coefficients[:, 1:] @ model.rows(group)[:, 1:].T).argmin(axis=1)
        chosen |= {name: codes[best] for name, codes in group.items()}
    return chosen


def linked_groups(factors: Sequence[str], links: Iterable[Term]) -> list[list[str]]:
    groups = [[factor] for factor in factors]
    for link in links:
        joined = [name for group in groups if set(group) & set(link) for name in group]
        groups = [group for group in groups if not set(group) & set(link)] + [joined]
    return groups


def manageable(data: Experiment, pairs: Sequence[Term]) -> list[Term]:
    """As many of the interactions, in order, as leave every group small enough to try out."""
    kept: list[Term] = []
    for pair in pairs:
        group = linked_groups(data.factors, [*kept, pair])[-1]
        if prod(data.shape(group)) <= MAX_COMBINATIONS:
            kept.append(pair)
    return kept


def _entangled(model: Model) -> list[Term]:
    """The factors of each two terms whose effects the data cannot wholly separate."""
    parts = {term: model.unknowable[model.columns[term]] for term in model.terms}
    doubtful = [term for term, part in parts.items() if np.abs(part).max(initial=0) > 1e-6]
    return [
        (*first, *second)
        for first, second in combinations(doubtful, 2)
        if np.abs(parts[first] @ parts[second].T).max() > 1e-8
    ]


def _outside(masks: Mapping[Term, Booleans], settings: Settings) -> Booleans:
    allowed = np.ones(len(next(iter(settings.values()))), dtype=bool)
    for term, mask in masks.items():
        if all(name in settings for name in term):
            allowed &= ~mask[tuple(settings[name] for name in term)]
    return allowed
