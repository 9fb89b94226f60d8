"""Which combinations of levels a table covers."""

from itertools import combinations

import numpy as np

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.observations import Booleans
from orthoshop_analysis.terms import Term


def is_balanced(data: Experiment) -> bool:
    """Whether each level of a factor meets all other levels and strata in like proportions."""
    data = data.numbering("", data.stratum)
    for pair in combinations([*data.factors, ""], 2):
        together = data.totals(pair, data.counts)
        expected = np.outer(together.sum(axis=1), together.sum(axis=0))
        if (together * len(data.values) != expected).any():
            return False
    return True


def is_nested(data: Experiment, inner: str, outer: str) -> bool:
    """Whether each level of `outer` has levels of `inner` of its own, as a line has its ovens."""
    if not len(data.levels[inner]) > len(data.levels[outer]) > 1:
        return False
    home = np.zeros(len(data.levels[inner]), dtype=np.int64)
    home[data.codes[inner]] = data.codes[outer]
    return bool((home[data.codes[inner]] == data.codes[outer]).all())


def nestings(data: Experiment) -> list[Term]:
    """Pairs of an inner and an outer factor."""
    names = data.factors
    return [(inner, outer) for inner in names for outer in names if is_nested(data, inner, outer)]


def untried_pairs(trials: Experiment, data: Experiment) -> dict[Term, Booleans]:
    """For each two factors that have any, the pairs of levels of which nothing is known.

    They never ran together, or never gave a result. One lost result does not make a pair unknown.
    """
    results = np.bincount(trials.cell, ~np.isnan(trials.values))
    kept = {
        name: [trials.levels[name].index(level) for level in data.levels[name]]
        for name in data.factors
    }
    found: dict[Term, Booleans] = {}
    for pair in combinations(data.factors, 2):
        unknown = trials.totals(pair, results) == 0
        if unknown.any():
            unknown &= trials.totals(pair, trials.counts) != 1
            if (unknown := unknown[np.ix_(*(kept[name] for name in pair))]).any():
                found[pair] = unknown
    return found
