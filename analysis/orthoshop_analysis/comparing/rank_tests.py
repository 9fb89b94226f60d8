"""Rank tests, as in Demšar, "Statistical comparisons of classifiers over multiple data sets"."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtr

from orthoshop_analysis.stats.observations import Floats

# With more differences than this, the normal law is as good as exact.
MOST_FOR_EXACT = 200


class Friedman(NamedTuple):
    statistic: float
    p: float


class SignedRanks(NamedTuple):
    # The sum of the ranks of the positive differences, less that of the negative ones.
    balance: float
    p: float


def midranks(values: Floats) -> Floats:
    """Ranks from 1, of which equal values share the mean. SciPy's take half a second to import."""
    ordered = np.sort(values)
    return (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1) / 2


def friedman(ranks: Floats) -> Friedman:
    """`ranks` has a row an instance. Dividing by their own spread corrects for ties."""
    centred = ranks - (ranks.shape[1] + 1) / 2
    df, spread = ranks.shape[1] - 1, float((centred**2).sum())
    statistic = df * float((centred.sum(axis=0) ** 2).sum()) / spread if spread else 0.0
    return Friedman(statistic, float(chdtrc(df, statistic)))


def signed_ranks(differences: Floats) -> SignedRanks:
    """Wilcoxon's two-sided test. Zeros are left out, and equal sizes share their mean rank."""
    differences = differences[differences != 0]
    ranks = midranks(np.abs(differences))
    balance = float(ranks @ np.sign(differences))
    if len(ranks) > MOST_FOR_EXACT:
        return SignedRanks(balance, float(2 * ndtr(-abs(balance) / np.sqrt(ranks @ ranks))))
    # Doubled, the ranks are whole numbers, and this is the smaller of the two sums.
    smaller = round(ranks.sum() - abs(balance))
    below = _law_of_sums(tuple(np.sort(2 * ranks).astype(int).tolist()))[smaller]
    return SignedRanks(balance, min(2 * float(below), 1.0))


def holm(p_values: Floats) -> Floats:
    order = np.argsort(p_values, kind="stable")
    stepped = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)]


@lru_cache(maxsize=64)
def _law_of_sums(terms: tuple[int, ...]) -> Floats:
    """The chance of each sum or a smaller one, up to the middle, if a coin picks the terms."""
    ways = np.zeros(sum(terms) // 2 + 1)
    ways[0], reach = 1, 1
    for term in terms:
        reach = min(reach + term, len(ways))
        if term < reach:
            ways[term:reach] += ways[: reach - term].copy()
    return np.cumsum(ways) / 2.0 ** len(terms)
