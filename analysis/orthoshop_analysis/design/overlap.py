"""How far the terms of a design can be told apart, measured on its actual runs."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from orthoshop_analysis.design.galois import Integers
from orthoshop_analysis.terms import Term

Basis = NDArray[np.float64]
TOLERANCE = 1e-9


def contrasts(codes: Integers) -> Basis:
    """An orthonormal basis of the differences between a column's levels."""
    indicators = codes[:, None] == np.unique(codes)[1:]
    return np.linalg.qr(indicators - indicators.mean(axis=0))[0]


def interaction(first: Basis, second: Basis) -> Basis:
    """An orthonormal basis of the interaction of two orthogonal columns."""
    runs = len(first)
    return (first[:, :, None] * second[:, None, :]).reshape(runs, -1) * np.sqrt(runs)


def shared_df(first: Basis, second: Basis) -> float:
    """The degrees of freedom that two terms share: 0 when they are orthogonal."""
    return float(np.square(first.T @ second).sum())


def term_bases(codes: Mapping[str, Integers], pairs: Sequence[Term]) -> dict[Term, Basis]:
    bases: dict[Term, Basis] = {(name,): contrasts(column) for name, column in codes.items()}
    return bases | {pair: interaction(bases[pair[:1]], bases[pair[1:]]) for pair in pairs}


def first_clash(codes: Mapping[str, Integers], pairs: Sequence[Term]) -> tuple[Term, Term] | None:
    """Two terms that are confounded, wholly or in part."""
    # Factors come first: an interaction's basis means something only if they are orthogonal.
    bases = term_bases(codes, pairs)
    for first, second in sorted(combinations(bases, 2), key=lambda two: len(two[1])):
        if shared_df(bases[first], bases[second]) > TOLERANCE:
            return first, second
    return None


def aliases(
    codes: Mapping[str, Integers], pairs: Sequence[Term]
) -> tuple[dict[Term, list[Term]], dict[Term, list[Term]]]:
    """For each term, the other two-factor interactions that lie in its columns, and those that
    are only correlated with it."""
    bases = term_bases(codes, pairs)
    terms = list(bases)
    stacked = np.hstack(list(bases.values()))
    starts = np.cumsum([0, *(basis.shape[1] for basis in bases.values())])[:-1]
    whole: dict[Term, list[Term]] = {term: [] for term in terms}
    partial: dict[Term, list[Term]] = {term: [] for term in terms}
    for pair in combinations(codes, 2):
        if pair in bases or pair[::-1] in bases:
            continue
        other = interaction(bases[pair[:1]], bases[pair[1:]])
        cosines = stacked.T @ other
        shared = np.add.reduceat(np.square(cosines).sum(axis=1), starts)
        for i in np.flatnonzero(shared > TOLERANCE):
            rows = cosines[starts[i] : starts[i] + bases[terms[i]].shape[1]]
            # A cosine of 1 is a contrast that belongs to both.
            in_common = np.linalg.norm(rows, 2) > 1 - TOLERANCE
            (whole if in_common else partial)[terms[i]].append(pair)
    return whole, partial
