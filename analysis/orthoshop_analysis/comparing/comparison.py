"""Which solvers differ, with the instances as the sample."""

from dataclasses import dataclass
from itertools import combinations, count
from typing import Any, NamedTuple

import numpy as np

from orthoshop_analysis.comparing.rank_tests import Friedman, friedman, holm, signed_ranks
from orthoshop_analysis.comparing.scores import Scores
from orthoshop_analysis.stats.model import ALPHA
from orthoshop_analysis.stats.observations import Floats

# Differences are scaled to at most 1, so this makes a failure the largest loss.
_FAILURE = 3


class Pair(NamedTuple):
    """`a` stands higher, and the counts are its. `p` is after Holm's correction."""

    a: str
    b: str
    wins: int
    ties: int
    losses: int
    p: float
    # None if they cannot be told apart. By the size of its wins, it may be `b`.
    better: str | None


@dataclass(frozen=True)
class Comparison:
    # With the best solver first.
    scores: Scores
    friedman: Friedman | None
    pairs: list[Pair]

    @property
    def best(self) -> str:
        return self.scores.solvers[0]

    @property
    def mean_ranks(self) -> Floats:
        return self.scores.ranks.mean(axis=0)

    @property
    def pairs_of_best(self) -> list[Pair]:
        return self.pairs[: len(self.scores.solvers) - 1]

    @property
    def fewest_instances(self) -> int:
        """With fewer, not even a solver that always wins passes its test."""
        return next(n for n in count(1) if 2 * len(self.pairs) / 2**n < ALPHA)

    @property
    def groups(self) -> list[range]:
        """The longest runs of solvers, in their order, among which no two can be told apart."""
        solvers = self.scores.solvers
        apart = {(pair.a, pair.b) for pair in self.pairs if pair.better}
        groups, end = [], 1
        for first in range(len(solvers)):
            before = end = max(end, first + 1)
            while end < len(solvers) and not any(
                (x, solvers[end]) in apart for x in solvers[first:end]
            ):
                end += 1
            if end > before:
                groups.append(range(first, end))
        return groups

    def to_json(self) -> dict[str, Any]:
        scores = self.scores
        figures = {
            "mean_rank": self.mean_ranks,
            "mean": scores.mean.mean(axis=0),
            "failed": scores.failed.sum(axis=0),
        }
        if scores.is_known.any():
            figures["mean_gap"] = scores.mean_gaps
        if scores.run_times:
            unknown = np.full(len(scores.solvers), np.nan)
            figures |= {
                "solved": scores.solved,
                "par2": unknown if scores.par2 is None else scores.par2,
            }
        return {
            "instances": len(scores.instances),
            "solvers": {
                name: {key: None if np.isnan(x[at]) else x[at].item() for key, x in figures.items()}
                for at, name in enumerate(scores.solvers)
            },
            "friedman": self.friedman._asdict() if self.friedman else None,
            "pairs": [pair._asdict() for pair in self.pairs],
            "best": None if scores.withheld else self.best,
        }


def compare(scores: Scores) -> Comparison:
    scores = scores.best_first()
    overall = friedman(scores.ranks) if len(scores.solvers) > 2 else None
    # If either kind of test could claim a difference alone, their false alarms would add up.
    may_differ = (overall is None or overall.p < ALPHA) and not scores.withheld
    places = list(combinations(range(len(scores.solvers)), 2))
    leads = [_leads(scores, *place) for place in places]
    tests = list(map(signed_ranks, leads))
    p_values = holm(np.array([test.p for test in tests])).tolist()
    pairs = []
    for (i, j), lead, test, p in zip(places, leads, tests, p_values, strict=True):
        a, b = scores.solvers[i], scores.solvers[j]
        wins, ties, losses = (int((np.sign(lead) == sign).sum()) for sign in (1, 0, -1))
        better = (a if test.balance > 0 else b) if may_differ and p < ALPHA else None
        pairs.append(Pair(a, b, wins, ties, losses, p, better))
    return Comparison(scores, overall, pairs)


def _leads(scores: Scores, a: int, b: int) -> Floats:
    """By how much solver `a` is ahead of `b`, on each instance."""
    first, second = scores.mean[:, a], scores.mean[:, b]
    # Relative to the instance's own results, so that no other instance can change the weight.
    scale = np.fmax(abs(first) + abs(second), np.finfo(float).tiny)
    # Rounded, so that 0.3 - 0.2 is as much as 0.2 - 0.1.
    size = np.fmax((abs(first - second) / scale).round(13), 1e-14)
    failures = abs(scores.failed_share[:, a] - scores.failed_share[:, b]).round(13)
    size = np.where(failures > 0, _FAILURE + failures, size)
    return size * np.sign(scores.ranks[:, b] - scores.ranks[:, a])
