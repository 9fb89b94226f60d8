"""The orthogonal arrays. Each is constructed on first use, and checked then."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import groupby, product

import numpy as np

from orthoshop_analysis.design import schemes
from orthoshop_analysis.design.galois import Integers, galois_field


@dataclass(frozen=True, eq=False)
class Array:
    runs: int
    levels: tuple[int, ...]
    construct: Callable[[], Integers]
    # In a regular array every interaction lies wholly in other columns.
    regular: bool = False
    # How many leading columns form a full factorial that is orthogonal to all the others.
    mergeable: int = 0

    @property
    def name(self) -> str:
        return f"L{self.runs}"

    @property
    def notation(self) -> str:
        powers = (f"{level}^{len(list(same))}" for level, same in groupby(self.levels))
        return f"{self.name}({' '.join(powers)})"

    @cached_property
    def matrix(self) -> Integers:
        """A row a run and a column a column, with levels from 0."""
        matrix = self.construct()
        if matrix.shape != (self.runs, len(self.levels)) or not is_orthogonal(matrix, self.levels):
            raise AssertionError(f"{self.notation} was constructed wrongly")
        return matrix


def is_orthogonal(matrix: Integers, levels: Sequence[int]) -> bool:
    """Whether every two columns hold each pair of their levels equally often."""
    indicators = np.hstack([matrix[:, [i]] == np.arange(count) for i, count in enumerate(levels)])
    together = indicators.T.astype(float) @ indicators
    column, count = np.repeat(np.arange(len(levels)), levels), np.repeat(levels, levels)
    balanced = together * np.outer(count, count) == len(matrix)
    return bool(balanced[column[:, None] != column].all())


def full_factorial(levels: Sequence[int]) -> Integers:
    return np.indices(levels).reshape(len(levels), -1).T


def _linear_columns(order: int, dimension: int) -> Integers:
    """Rao and Hamming's construction, in Taguchi's order: a, b, a+b, 2a+b, c, a+c, and so on."""
    field = galois_field(order)
    basic = full_factorial([order] * dimension).T
    columns = []
    for last in range(dimension):
        for coefficients in product(range(order), repeat=last):
            column = basic[last]
            for coefficient, earlier in zip(reversed(coefficients), basic, strict=False):
                column = field.add[column, field.multiply[coefficient, earlier]]
            columns.append(column)
    return np.column_stack(columns)


def _develop(head: Integers, scheme: Integers, prime: int) -> Integers:
    """Bose and Bush: each row of the scheme plus each residue, beside that row of `head`."""
    residues = np.tile(np.arange(prime), len(scheme))[:, None]
    return np.hstack(
        [head.repeat(prime, axis=0), (scheme.repeat(prime, axis=0) + residues) % prime]
    )


def _twice_square(prime: int) -> Integers:
    return _develop(full_factorial([2, prime]), schemes.quadratic_scheme(prime), prime)


def _l36_with_eleven_pairs() -> Integers:
    return _develop(schemes.paley_columns(11), schemes.twelve_row_scheme(), 3)


def _l36_with_thirteen_triples() -> Integers:
    return _develop(full_factorial([2, 2, 3]), schemes.twelve_row_scheme(), 3)


def _l54() -> Integers:
    scheme = schemes.kronecker_sum(schemes.quadratic_scheme(3), schemes.multiplication_scheme(3), 3)
    return _develop(_twice_square(3), scheme, 3)


def _regular(order: int, dimension: int) -> Array:
    runs = order**dimension
    levels = (order,) * ((runs - 1) // (order - 1))
    return Array(runs, levels, partial(_linear_columns, order, dimension), regular=True)


_LARGEST_DIMENSION = {2: 8, 3: 5, 4: 4, 5: 3, 7: 3, 8: 2, 9: 2}

ARRAYS = sorted(
    [
        *(_regular(q, k) for q, top in _LARGEST_DIMENSION.items() for k in range(2, top + 1)),
        *(Array(p + 1, (2,) * p, partial(schemes.paley_columns, p)) for p in (11, 19, 23, 43, 47)),
        *(
            Array(2 * p * p, (2, *[p] * (2 * p + 1)), partial(_twice_square, p), mergeable=2)
            for p in (3, 5, 7)
        ),
        Array(36, (2,) * 11 + (3,) * 12, _l36_with_eleven_pairs),
        Array(36, (2,) * 2 + (3,) * 13, _l36_with_thirteen_triples, mergeable=3),
        Array(54, (2,) + (3,) * 25, _l54, mergeable=2),
    ],
    key=lambda array: array.runs,
)
