"""Trials grouped into cells. Models work on the cells, so many trials cost little more than few."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from orthoshop_analysis.stats.observations import (
    MAX_LEVELS,
    Booleans,
    Floats,
    Integers,
    read_levels,
    read_numbers,
    read_truths,
    refuse,
    require_columns,
)
from orthoshop_analysis.terms import Level, Term

MAX_BLOCKS = 1000


@dataclass(frozen=True, eq=False)
class Experiment:
    """A cell holds the replicates of one run in one block."""

    factors: list[str]
    block: str | None
    # Of the factors and the block: their levels, and each cell's position among them.
    levels: dict[str, list[Level]]
    codes: dict[str, Integers]
    # Of each trial.
    cell: Integers
    values: Floats
    reached: Booleans

    @cached_property
    def counts(self) -> Integers:
        return np.bincount(self.cell)

    @cached_property
    def origin(self) -> float:
        """A typical value. Subtracting it first keeps the digits of responses like 10⁹ + 0.1."""
        return float(np.median(self.values))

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
        return _group([self.codes[name] for name in self.factors])[0]

    @property
    def block_terms(self) -> list[Term]:
        return [(self.block,)] if self.block else []

    def cell_means(self, values: Floats) -> Floats:
        return np.bincount(self.cell, values) / self.counts

    def setting(self, cell: int) -> dict[str, Level]:
        return {name: self.levels[name][self.codes[name][cell]] for name in self.factors}

    def with_values(self, values: Floats) -> "Experiment":
        return replace(self, values=values)

    def subset(self, trials: Booleans) -> "Experiment":
        kept, cell = np.unique(self.cell[trials], return_inverse=True)
        codes = {name: column[kept] for name, column in self.codes.items()}
        return replace(
            self, codes=codes, cell=cell, values=self.values[trials], reached=self.reached[trials]
        )


@dataclass(frozen=True)
class Layout:
    """What the columns of a table mean."""

    responses: list[str]
    # Each factor's levels, where they are known beforehand.
    factors: Mapping[str, Sequence[Level] | None]
    block: str | None = None
    reached: str | None = None


def read_experiment(table: pd.DataFrame, layout: Layout) -> tuple[Experiment, int]:
    """The trials that have a response, and the number of those that have none."""
    used = [*layout.responses, *layout.factors, *filter(None, [layout.block, layout.reached])]
    require_columns(table, used)
    table = table[table[used].notna().any(axis=1)]
    if table.empty:
        refuse(table, "there are no rows below the header.")
    values = np.column_stack([read_numbers(table, name) for name in layout.responses])
    measured = ~np.isnan(values)
    if not measured.any():
        refuse(table, f'"{layout.responses[0]}" is empty in every row. Fill in the results first.')
    failed = int((~measured).sum())
    rows = measured.any(axis=1)
    table, values, measured = table[rows], values[rows], measured[rows]

    # A study of a program that takes no instance has a block column with no names in it.
    named = layout.block and any(str(x).strip() for x in table[layout.block].dropna().unique())
    block = layout.block if named else None
    declared = {**layout.factors, **({block: None} if block else {})}
    levels, codes = {}, {}
    for name, known in declared.items():
        levels[name], codes[name] = read_levels(table, name, known, known is None and name != block)
        limit = MAX_BLOCKS if name == layout.block else MAX_LEVELS
        if len(levels[name]) > limit:
            refuse(
                table,
                f'"{name}" has {len(levels[name]):,} different values, and the limit is {limit:,}. '
                "If it is not a factor, name the factors with --factor.",
            )
    reached = read_truths(table, layout.reached) if layout.reached else np.ones(len(table), bool)
    cell, first_rows = _group(list(codes.values()))
    row = np.nonzero(measured)[0]
    codes = {name: column[first_rows] for name, column in codes.items()}
    experiment = Experiment(
        list(layout.factors), block, levels, codes, cell[row], values[measured], reached[row]
    )
    return experiment, failed


def _group(columns: list[Integers]) -> tuple[Integers, Integers]:
    """Numbers the distinct rows in order of appearance, and finds the first of each."""
    group = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        group = pd.factorize(group * (column.max() + 1) + column)[0]
    return group, np.unique(group, return_index=True)[1]
