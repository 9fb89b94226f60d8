"""Finite fields, as tables of sums and products."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


class Field(NamedTuple):
    add: Integers
    multiply: Integers


@cache
def galois_field(order: int) -> Field:
    """GF(order). An element's digits in the prime base are the coefficients of a polynomial."""
    prime = next(divisor for divisor in range(2, order + 1) if order % divisor == 0)
    degree = round(np.log(order) / np.log(prime))
    if prime**degree != order:
        raise ValueError(f"no field has {order} elements")
    weights = prime ** np.arange(degree)
    digits = np.arange(order)[:, None] // weights % prime
    add = (digits[:, None] + digits) % prime @ weights
    # The modulus is irreducible exactly when no product of two nonzero elements is zero.
    tables = (
        _products(digits, np.array(modulus)) % prime @ weights
        for modulus in product(range(prime), repeat=degree)
    )
    return Field(add, next(table for table in tables if table[1:, 1:].all()))


def _products(digits: Integers, modulus: Integers) -> Integers:
    """All products of two polynomials, where x to the degree stands for `modulus`."""
    total = np.zeros((len(digits), *digits.shape), dtype=np.int64)
    shifted = digits
    for coefficient in digits.T:
        total += coefficient[:, None, None] * shifted
        shifted = np.pad(shifted[:, :-1], ((0, 0), (1, 0))) + shifted[:, -1:] * modulus
    return total
