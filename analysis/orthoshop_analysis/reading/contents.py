"""What a column's cells say of it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

_FEWEST_MEASURED = 4
_FEWEST_NAMED_INSTANCES = 10
_INSTANCES_EXPLAIN = 0.8
# A count may skip a few numbers, where rows were taken out.
_GAPS = 1.5
_MOSTLY = 0.6
_SEED_SIZE = 10_000
_COUNTED = re.compile(r"\D{0,12}\d+|[IVX]+")


@dataclass(frozen=True, eq=False)
class Column:
    cells: pd.Series

    @cached_property
    def counts(self) -> pd.Series:
        """How often each value comes."""
        return self.cells.dropna().astype(str).value_counts()

    @cached_property
    def numbers(self) -> pd.Series:
        """Its distinct values, with NaN for those that are no numbers."""
        return pd.to_numeric(self.counts.index.to_series(), errors="coerce")

    @property
    def is_numeric(self) -> bool:
        """A slip or two do not make it text."""
        return bool(self.numbers.notna().mean() > 0.5)

    @property
    def is_whole(self) -> bool:
        return bool((self.numbers % 1 == 0).all())

    @property
    def is_counted(self) -> bool:
        """Whether it holds such as 1, 2, 3 or R1, R2, R3."""
        if not self.is_whole:
            return all(map(_COUNTED.fullmatch, self.counts.index))
        span = self.numbers.max() - self.numbers.min() + 1
        return bool(span <= _GAPS * len(self.counts) or self.counts.max() == 1)

    @property
    def is_planned(self) -> bool:
        """Whether its values come again and again, about equally often, as levels do."""
        return bool(1 < self.counts.min() >= self.counts.max() / 2)

    @property
    def is_scattered(self) -> bool:
        """Whether so many values come once that they were measured or counted, and not set."""
        values, once = len(self.counts), int((self.counts == 1).sum())
        mostly_new = values >= _FEWEST_MEASURED and values > _MOSTLY * self.counts.sum()
        return mostly_new or (once >= _FEWEST_MEASURED and 4 * once >= values >= 10)

    @property
    def is_measured(self) -> bool:
        return self.is_numeric and self.is_scattered and not self.counts_rows

    @property
    def is_ragged(self) -> bool:
        """Whether it holds numbers of which some are rare and some common, beyond one slip."""
        if len(self.counts) < _FEWEST_MEASURED or self.numbers.isna().any():
            return False
        common, *_, rare, _ = self.counts.tolist()
        return bool(rare <= 2 and common >= 3 * rare)

    @property
    def counts_rows(self) -> bool:
        """Whether it holds a range of whole numbers, each of them once."""
        span = self.numbers.max() - self.numbers.min() + 1
        return bool(self.is_whole and self.counts.sum() == len(self.counts) == span)

    @property
    def looks_random(self) -> bool:
        """Whether it holds large whole numbers that nobody would choose as levels."""
        numbers = self.numbers
        odd = (numbers > _SEED_SIZE) & (numbers % 10 != 0) & (numbers % 16 != 0)
        return self.is_whole and len(numbers) >= _FEWEST_MEASURED and bool(odd.mean() > 0.6)

    def looks_like_instances(self, response: pd.Series) -> bool:
        """Whether it holds many numbered names, such as ta01, that set the size of the results."""
        names = self.counts.index
        if len(names) < _FEWEST_NAMED_INSTANCES or self.numbers.notna().any():
            return False
        values = pd.to_numeric(response, errors="coerce").astype(float).replace(np.inf, np.nan)
        within = values - values.groupby(self.cells.to_numpy()).transform("mean")
        numbered = names.str.contains(r"\d").mean() > 0.5
        return bool(numbered and within.var() < (1 - _INSTANCES_EXPLAIN) * values.var())


def combinations_in(table: pd.DataFrame, names: Sequence[str]) -> int:
    """How many different rows these columns have."""
    return int((~table.duplicated(list(names))).sum()) if names else 1


def determines(table: pd.DataFrame, names: Sequence[str], others: Sequence[str]) -> bool:
    """Whether rows that agree in `names` always agree in `others` too."""
    return combinations_in(table, [*names, *others]) == combinations_in(table, names)
