"""Trials grouped into cells. Models work on the cells, so many trials cost little more than few."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from orthoshop_analysis.stats.observations import Booleans, Floats, Integers
from orthoshop_analysis.terms import Level

# From this many instances on, they stand for others of their kind.
SAMPLE_SIZE = 6


@dataclass(frozen=True, eq=False)
class Experiment:
    """A cell holds the replicates of one run in one stratum.

    A stratum is one instance, under one condition, with one shared seed, as far as there are such.
    """

    factors: list[str]
    # Of the factors and the blocks: their levels, and each cell's position among them.
    levels: dict[str, list[Level]]
    codes: dict[str, Integers]
    # Of each trial.
    cell: Integers
    values: Floats
    reached: Booleans
    # The names of the blocks.
    instance: str | None = None
    condition: str | None = None
    seed: str | None = None
    # Whether the instances are a sample, and so the units of evidence.
    sampled: bool = False
    # The factors whose interaction with the conditions is allowed for, as a block is.
    swings: tuple[str, ...] = ()

    @property
    def blocks(self) -> list[str]:
        return [name for name in (self.instance, self.condition, self.seed) if name is not None]

    @cached_property
    def counts(self) -> Integers:
        return np.bincount(self.cell)

    @cached_property
    def weights(self) -> Floats:
        """Of each cell. In a sample, more trials give an instance no more say."""
        if not (self.sampled and self.instance):
            return self.counts.astype(float)
        visit = self.grouped([*self.factors, self.instance])
        trials = np.bincount(visit, self.counts)
        return self.counts * (trials.mean() / trials)[visit]

    @cached_property
    def successes(self) -> Integers:
        """Of each cell: the trials that have a result, and were not cut off."""
        return np.bincount(self.cell[self.reached], minlength=len(self.counts))

    @cached_property
    def trial_weights(self) -> Floats:
        return (self.weights / self.counts)[self.cell]

    @cached_property
    def origin(self) -> float:
        """A typical value. Subtracting it first keeps the digits of responses like 10⁹ + 0.1."""
        return float(np.median(self.values))

    @cached_property
    def total_squares(self) -> float:
        values, weights = self.values - self.origin, self.trial_weights
        return float(weights @ (values - np.average(values, weights=weights)) ** 2)

    @cached_property
    def rounding(self) -> float:
        """The largest sum of squares that rounding alone could leave."""
        grain = np.finfo(float).eps * np.abs(self.values).max()
        return float(len(self.values) * grain**2 + 1e-22 * self.total_squares)

    @cached_property
    def grain(self) -> float:
        """The variance that the last digit hides: results that agree may differ beyond it."""
        steps = np.diff(np.unique(self.values))
        return float(steps.min() ** 2 / 12) if len(steps) else 0.0

    @cached_property
    def centred_means(self) -> Floats:
        return self.cell_means(self.values - self.origin)

    @cached_property
    def deviations(self) -> Floats:
        """Of each trial from its cell's mean."""
        return self.values - self.origin - self.centred_means[self.cell]

    @cached_property
    def run(self) -> Integers:
        """Of each cell: cells with the same levels of all factors are one run."""
        return self.grouped(self.factors)

    @cached_property
    def run_codes(self) -> dict[str, Integers]:
        first = first_of_each(self.run)
        return {name: self.codes[name][first] for name in self.factors}

    @cached_property
    def stratum(self) -> Integers:
        return self.grouped(self.blocks)

    @cached_property
    def instance_codes(self) -> Integers:
        """Of each cell. Without instances, all are 0."""
        return self.codes[self.instance] if self.instance else np.zeros_like(self.counts)

    @cached_property
    def unit(self) -> Integers:
        """Of each cell: the instance or seed that it shares with those of other runs."""
        names = [self.instance] if self.sampled else [self.instance, self.seed]
        return self.grouped(name for name in names if name is not None)

    def grouped(self, names: Iterable[str]) -> Integers:
        """Numbers the cells so that those agree which have the same levels of these."""
        return group([self.codes[name] for name in names], len(self.counts))

    def grid(self, names: Sequence[str]) -> dict[str, Integers]:
        """All combinations of these factors' levels."""
        return dict(zip(names, np.indices(self.shape(names)).reshape(len(names), -1), strict=True))

    def shape(self, names: Sequence[str]) -> list[int]:
        return [len(self.levels[name]) for name in names]

    def totals(self, names: Sequence[str], of_cells: Floats | Integers) -> Floats:
        """Sums for each combination of levels, with an axis a factor."""
        shape = self.shape(names)
        position = np.ravel_multi_index([self.codes[name] for name in names], shape)
        sums = np.bincount(position, of_cells, int(np.prod(shape)))
        return sums.astype(float).reshape(shape)

    def cell_means(self, values: Floats) -> Floats:
        return np.bincount(self.cell, values) / self.counts

    def setting(self, run: int) -> dict[str, Level]:
        return {name: self.levels[name][codes[run]] for name, codes in self.run_codes.items()}

    def cells_with(self, setting: Mapping[str, Level]) -> Booleans:
        matches = [self.codes[name] == self.levels[name].index(x) for name, x in setting.items()]
        return np.asarray(np.all(matches, axis=0))

    def with_values(self, values: Floats) -> "Experiment":
        return replace(self, values=values)

    def scored(self, values: Floats) -> "Experiment":
        """With other values, none of which is cut off."""
        return replace(self, values=values, reached=np.ones(len(values), dtype=bool))

    def subset(self, trials: Booleans) -> "Experiment":
        kept, cell = np.unique(self.cell[trials], return_inverse=True)
        codes = {name: column[kept] for name, column in self.codes.items()}
        return replace(
            self, codes=codes, cell=cell, values=self.values[trials], reached=self.reached[trials]
        )

    def trimmed(self, names: Iterable[str]) -> "Experiment":
        """Without the levels of these that have no trial."""
        levels, codes = dict(self.levels), dict(self.codes)
        for name in names:
            present, codes[name] = np.unique(self.codes[name], return_inverse=True)
            levels[name] = [self.levels[name][code] for code in present]
        return replace(self, levels=levels, codes=codes)

    def without(self, *blocks: str | None) -> "Experiment":
        """As if these blocks were not known, so that their trials become replicates."""
        kept = [name for name in self.codes if name not in blocks]
        if len(kept) == len(self.codes):
            return self
        merged = self.grouped(kept)
        first = first_of_each(merged)
        return replace(
            self,
            levels={name: self.levels[name] for name in kept},
            codes={name: self.codes[name][first] for name in kept},
            cell=merged[self.cell],
            instance=None if self.instance in blocks else self.instance,
            condition=None if self.condition in blocks else self.condition,
            seed=None if self.seed in blocks else self.seed,
            sampled=self.sampled and self.instance not in blocks,
            swings=() if self.condition in blocks else self.swings,
        )

    def numbering(self, name: str, codes: Integers) -> "Experiment":
        """With one more column, whose levels are the numbers that `codes` gives to the cells."""
        levels: list[Level] = list(range(codes.max() + 1))
        return replace(self, levels=self.levels | {name: levels}, codes=self.codes | {name: codes})


def group(columns: Sequence[Integers], rows: int) -> Integers:
    """Numbers the distinct rows in order of appearance."""
    numbers = np.zeros(rows, dtype=np.int64)
    for column in columns:
        numbers = pd.factorize(numbers * (column.max() + 1) + column)[0]
    return numbers


def first_of_each(numbers: Integers) -> Integers:
    return np.unique(numbers, return_index=True)[1]
