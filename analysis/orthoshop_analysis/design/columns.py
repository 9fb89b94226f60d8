"""The geometry of an array's columns: which merge, and which carry an interaction.

A set of columns is a bit mask, which keeps the search for an assignment quick.
"""

from collections.abc import Iterator
from functools import cache, lru_cache, reduce
from itertools import combinations
from math import prod
from operator import and_

import numpy as np

from orthoshop_analysis.design import overlap
from orthoshop_analysis.design.arrays import Array
from orthoshop_analysis.design.galois import Integers


def members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def merged_codes(array: Array, mask: int) -> Integers:
    """The levels of the one column that a set of columns merges into."""
    chosen = array.matrix[:, list(members(mask))]
    return np.unique(chosen, axis=0, return_inverse=True)[1].ravel()


def carriers(array: Array, first: int, second: int) -> int:
    """The columns that hold any part of the interaction of two sets of columns."""
    if array.regular:
        return _span(array, first | second) & ~first & ~second
    return _measured_carriers(array, first, second)


@lru_cache(maxsize=50_000)
def _span(array: Array, mask: int) -> int:
    """The linear combinations of some columns: those that are 0 wherever all these are."""
    zeros = _zeros(array)
    common = reduce(and_, (zeros[column] for column in members(mask)))
    return sum(1 << column for column, runs in enumerate(zeros) if runs & common == common)


@cache
def _zeros(array: Array) -> list[int]:
    return [sum(1 << int(run) for run in np.flatnonzero(column == 0)) for column in array.matrix.T]


@cache
def _measured_carriers(array: Array, first: int, second: int) -> int:
    basis, starts = _all_contrasts(array)
    both = overlap.interaction(_contrasts(array, first), _contrasts(array, second))
    shared = np.add.reduceat(np.square(basis.T @ both).sum(axis=1), starts)
    return sum(1 << int(i) for i in np.flatnonzero(shared > overlap.TOLERANCE))


@cache
def _contrasts(array: Array, mask: int) -> overlap.Basis:
    return overlap.contrasts(merged_codes(array, mask))


@cache
def _all_contrasts(array: Array) -> tuple[overlap.Basis, Integers]:
    bases = [_contrasts(array, 1 << i) for i in range(len(array.levels))]
    return np.hstack(bases), np.cumsum([0, *(count - 1 for count in array.levels[:-1])])


def merge(array: Array, mask: int) -> int:
    """The columns that merging those of `mask` uses up: themselves and their interactions."""
    return _span(array, mask) if array.regular else mask


def width(array: Array, levels: int) -> int:
    """How many columns of a regular array a factor uses up."""
    order, columns = array.levels[0], 1
    while columns * (order - 1) + 1 < levels:
        columns = columns * order + 1
    return columns


def places(array: Array, levels: int, taken: int) -> Iterator[int]:
    """The sets of free columns that can hold a factor, the closest fit first.

    A dead end yields the empty set, so that the caller can count it and give up in time.
    """
    if array.regular:
        return _subspaces(array, width(array, levels), taken, 0, 0)
    merges = (
        chosen
        for size in range(2, array.mergeable + 1)
        for chosen in combinations(range(array.mergeable), size)
    )
    singles = ((column,) for column in range(len(array.levels)))
    sizes = {
        sum(1 << i for i in chosen): prod(array.levels[i] for i in chosen)
        for chosen in (*singles, *merges)
    }
    fitting = (mask for mask, size in sizes.items() if size >= levels and not mask & taken)
    return iter(sorted(fitting, key=sizes.__getitem__))


def _subspaces(array: Array, wanted: int, taken: int, span: int, start: int) -> Iterator[int]:
    if span.bit_count() == wanted:
        yield span
        return
    # All columns beyond the span of the basic columns in use are alike, so only the first counts.
    spanned = 0
    while spanned < (taken | span).bit_length():
        spanned = spanned * array.levels[0] + 1
    for column in range(start, min(spanned + 1, len(array.levels))):
        if not (taken | span) >> column & 1:
            added = _span(array, span | 1 << column) & ~span
            # Adding only a subspace's lowest new column yields each subspace once.
            if not added & taken and added & -added == 1 << column:
                yield from _subspaces(array, wanted, taken, span | added, column + 1)
            else:
                yield 0
