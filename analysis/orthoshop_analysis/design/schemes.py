"""Difference schemes: square tables in which two columns differ by each residue equally often.

See Hedayat, Sloane and Stufken, Orthogonal Arrays (1999), chapters 6 and 7.
"""

from itertools import product

import numpy as np

from orthoshop_analysis.design.galois import Integers


def multiplication_scheme(prime: int) -> Integers:
    """D(p, p, p)."""
    return np.outer(np.arange(prime), np.arange(prime)) % prime


def quadratic_scheme(prime: int) -> Integers:
    """D(2p, 2p, p) for an odd prime, after Addelman and Kempthorne.

    Columns of different halves differ by a square in the upper rows and by a non-square in the
    lower ones, plus one same constant. Together those cover every residue twice.
    """
    non_square = min(set(range(prime)) - _squares(prime))
    left = (non_square - 1) * pow(4 * non_square, -1, prime)
    right = (non_square - 1) * pow(4, -1, prime)
    x, y = np.indices((prime, prime))
    upper = [x * y, x * (x + y)]
    lower = [x * y + left * y * y, non_square * x * (x + y) + right * y * y]
    return np.block([upper, lower]) % prime


def kronecker_sum(first: Integers, second: Integers, prime: int) -> Integers:
    """A scheme whose size is the product of two schemes' sizes."""
    return (np.kron(first, np.ones_like(second)) + np.kron(np.ones_like(first), second)) % prime


def twelve_row_scheme() -> Integers:
    """D(12, 12, 3), as f(row + column) for a function f on the group Z2 × Z2 × Z3.

    The search keeps those f whose differences along every shift are balanced.
    """
    group = list(product(range(2), range(2), range(3)))
    sums = np.array(
        [[group.index((a ^ d, b ^ e, (c + f) % 3)) for d, e, f in group] for a, b, c in group]
    )
    functions = np.indices((1, *[3] * 11), dtype=np.int8).reshape(12, -1)
    for shift in sums[1:]:
        differences = (functions[shift] - functions) % 3
        balanced = ((differences == 0).sum(axis=0) == 4) & ((differences == 1).sum(axis=0) == 4)
        functions = functions[:, balanced]
    return functions[:, 0][sums].astype(np.int64)


def paley_columns(prime: int) -> Integers:
    """The p two-level columns of Paley's Hadamard matrix of order p + 1, for p = 3 mod 4."""
    row, column = np.indices((prime, prime))
    cyclic = np.isin((column - row) % prime, list(_squares(prime)))
    return np.vstack([np.zeros(prime, dtype=np.int64), cyclic])


def _squares(prime: int) -> set[int]:
    return {x * x % prime for x in range(prime)}
