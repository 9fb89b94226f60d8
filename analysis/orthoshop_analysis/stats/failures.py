"""Trials that failed, timed out or have no result, and the levels that they rule out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, compress
from typing import Literal

import numpy as np
from scipy.special import stdtr

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.model import ALPHA
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.terms import Level

# So many lost trials, half of a level's while another level lost none, are clear without a test.
_PLAINLY_MANY = 3
# A pair of levels takes the blame only if each of the two loses no more than this share elsewhere.
_RARELY = 0.1


@dataclass(frozen=True)
class Tally:
    lost: int
    trials: int

    @classmethod
    def of(cls, trials: Experiment) -> "Tally":
        return cls(int((~trials.reached).sum()), len(trials.reached))

    @property
    def share(self) -> float:
        return self.lost / self.trials if self.trials else 0.0

    def __sub__(self, other: "Tally") -> "Tally":
        return Tally(self.lost - other.lost, self.trials - other.trials)

    def clearly_above(self, other: "Tally", alpha: float = ALPHA / 2) -> bool:
        """Fisher's exact test, one-sided. One lost trial is never enough."""
        if self.lost < 2 or self.share <= other.share or not other.trials:
            return False
        from scipy.stats import hypergeom

        trials, lost = self.trials + other.trials, self.lost + other.lost
        p = hypergeom.sf(self.lost - 1, trials, lost, self.trials)
        return bool(p < alpha) or self.plainly_above(other)

    def verdict_beside(self, other: "Tally") -> Literal["better", "worse"] | None:
        """A side that loses clearly more trials is the worse, whatever it scored."""
        if self.clearly_above(other):
            return "worse"
        return "better" if other.clearly_above(self) else None

    def plainly_above(self, other: "Tally") -> bool:
        return self.lost >= _PLAINLY_MANY and self.share >= 0.5 and not other.lost


@dataclass(frozen=True)
class Bar:
    """A level, or a pair of levels, that loses clearly more trials than the `others` do."""

    setting: dict[str, Level]
    tally: Tally
    others: Tally
    # What the tallies count, if not all trials.
    counting: str = ""


@dataclass(frozen=True, eq=False)
class Failures:
    # Every trial that was started, with the levels that have no result at all.
    trials: Experiment
    # Whether no more trials are to come, so that an absent one is a missing result.
    complete: bool = True

    @cached_property
    def of_levels(self) -> dict[str, dict[Level, Tally]]:
        return {name: _tallies(name, self.trials) for name in self.trials.factors}

    @cached_property
    def total(self) -> Tally:
        return Tally.of(self.trials)

    @cached_property
    def bars(self) -> list[Bar]:
        absent = [bar for name in self.absences for bar in self._barred_for_absence(name)]
        if self.total.lost < 2:
            return absent
        pairs = list(self._barred_pairs())
        # What a pair explains does not count against its levels.
        blamed = np.zeros(len(self.trials.counts), dtype=bool)
        for bar in pairs:
            blamed |= self.trials.cells_with(bar.setting)
        rest = self.trials.subset(~blamed[self.trials.cell])
        levels = [bar for name in rest.factors for bar in self._barred_levels(name, rest)]
        return levels + pairs + absent

    @cached_property
    def absences(self) -> dict[str, dict[Level, Tally]]:
        """For each factor that has any: the instances on which each level has no row at all."""
        trials, found = self.trials, {}
        for name in trials.factors if trials.instance and self.complete else []:
            absent = trials.totals([name, trials.instance or ""], trials.counts) == 0
            if absent.any():
                tallies = (Tally(int(row.sum()), len(row)) for row in absent)
                found[name] = dict(zip(trials.levels[name], tallies, strict=True))
        return found

    def _barred_for_absence(self, factor: str) -> Iterator[Bar]:
        tallies = self.absences[factor]
        fullest = min(tallies.values(), key=lambda tally: tally.lost)
        for level, tally in tallies.items():
            if tally.clearly_above(fullest, self._alpha(len(tallies))):
                yield Bar({factor: level}, tally, fullest, " instances")

    def _alpha(self, levels: int) -> float:
        """Bonferroni's bound for all pairs of levels, since the safest is picked after the fact.

        It covers all factors too: a false alarm would rule out what may be the best level.
        """
        return ALPHA / max(levels * (levels - 1), 1) / len(self.trials.factors)

    def _barred_levels(self, factor: str, trials: Experiment) -> Iterator[Bar]:
        tallies = {x: tally for x, tally in _tallies(factor, trials).items() if tally.trials}
        least = min(tally.share for tally in tallies.values())
        safest = [level for level, tally in tallies.items() if tally.share == least]
        others = Tally(sum(tallies[x].lost for x in safest), sum(tallies[x].trials for x in safest))
        alpha = self._alpha(len(tallies))
        by_instance = _p_by_instance(trials, factor, safest) if trials.sampled else None
        beaten = set() if others.lost else _beaten_by_a_block(trials, factor)
        for level, tally in tallies.items():
            if by_instance is None:
                clear = tally.clearly_above(others, alpha)
            else:
                clear = tally.share > least and tally.lost > 1 and by_instance[level] < alpha
            if clear or tally.plainly_above(others) or level in beaten:
                yield Bar({factor: level}, tally, others)

    def _barred_pairs(self) -> Iterator[Bar]:
        trials = self.trials
        for pair in combinations(trials.factors, 2):
            losses, counts = _losses(trials, pair)
            for place in np.argwhere(2 * losses > counts):
                tally = Tally(int(losses[tuple(place)]), int(counts[tuple(place)]))
                setting = {x: trials.levels[x][code] for x, code in zip(pair, place, strict=True)}
                rests = [self.of_levels[name][level] - tally for name, level in setting.items()]
                if all(rest.share <= _RARELY for rest in rests) and all(
                    tally.clearly_above(rest, ALPHA / counts.size) for rest in rests
                ):
                    yield Bar(setting, tally, self.total - tally)


def _tallies(factor: str, trials: Experiment) -> dict[Level, Tally]:
    lost, counts = (each.astype(int).tolist() for each in _losses(trials, [factor]))
    return dict(zip(trials.levels[factor], map(Tally, lost, counts), strict=True))


def _losses(trials: Experiment, names: Sequence[str]) -> tuple[Floats, Floats]:
    """The lost trials and all trials of each combination of levels."""
    counts = trials.totals(names, trials.counts)
    return counts - trials.totals(names, trials.successes), counts


def _beaten_by_a_block(trials: Experiment, factor: str) -> set[Level]:
    """The levels that lose every trial under a condition, or on an instance.

    In a sample, one instance is one result, so it takes several and a third of them all.
    """
    found = set()
    for block in filter(None, [trials.instance, trials.condition]):
        lost, counts = _losses(trials, [factor, block])
        whole = np.where(lost == counts, lost, 0)
        if trials.sampled and block == trials.instance:
            beaten = (whole > 0).sum(axis=1) >= max(_PLAINLY_MANY, counts.shape[1] / 3)
        else:
            beaten = whole.max(axis=1) >= _PLAINLY_MANY
        found |= set(compress(trials.levels[factor], beaten))
    return found


def _p_by_instance(trials: Experiment, factor: str, safest: list[Level]) -> dict[Level, float]:
    """For each level, a one-sided paired t test of its share of lost trials against the safest."""
    lost, counts = _losses(trials, [factor, trials.instance or ""])
    safe = [trials.levels[factor].index(level) for level in safest]
    safe_lost, safe_counts = lost[safe].sum(axis=0), counts[safe].sum(axis=0)
    found = dict.fromkeys(trials.levels[factor], 1.0)
    for level, losses, count in zip(found, lost, counts, strict=True):
        both = (count > 0) & (safe_counts > 0)
        excess = losses[both] / count[both] - safe_lost[both] / safe_counts[both]
        if len(excess) > 1:
            error = max(float(excess.std(ddof=1)), 1e-12) / np.sqrt(len(excess))
            found[level] = float(stdtr(len(excess) - 1, -excess.mean() / error))
    return found
