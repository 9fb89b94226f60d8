from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest

from orthoshop_analysis.design.arrays import ARRAYS, Array
from orthoshop_analysis.design.galois import galois_field


@pytest.mark.parametrize("array", [a for a in ARRAYS if a.runs <= 125], ids=lambda a: a.notation)
def test_two_columns_hold_every_pair_of_levels_equally_often(array):
    columns = array.matrix.T.tolist()
    for i, j in combinations(range(len(columns)), 2):
        pairs = list(product(range(array.levels[i]), range(array.levels[j])))
        expected = dict.fromkeys(pairs, array.runs / len(pairs))
        assert Counter(zip(columns[i], columns[j], strict=True)) == expected


def test_every_array_passes_its_own_check_and_the_usual_ones_exist():
    assert {len(array.matrix) for array in ARRAYS} >= {
        4,
        8,
        9,
        12,
        16,
        18,
        25,
        27,
        32,
        36,
        49,
        50,
        54,
        64,
        81,
    }


def test_a_wrong_construction_is_caught():
    wrong = Array(4, (2, 2), lambda: np.array([[0, 0], [0, 0], [1, 1], [1, 1]]))
    with pytest.raises(AssertionError, match="constructed wrongly"):
        _ = wrong.matrix


def test_l27_has_the_standard_column_numbers():
    (l27,) = (array for array in ARRAYS if array.name == "L27")
    for row, (a, b, c) in zip(l27.matrix, product(range(3), repeat=3), strict=True):
        columns = [a, b, a + b, 2 * a + b, c, a + c, 2 * a + c, b + c, a + b + c, 2 * a + b + c]
        columns += [2 * b + c, a + 2 * b + c, 2 * a + 2 * b + c]
        assert row.tolist() == [value % 3 for value in columns]


@pytest.mark.parametrize("order", [2, 3, 4, 5, 7, 8, 9])
def test_fields_are_distributive_and_have_inverses(order):
    add, multiply = galois_field(order)
    a, b, c = np.indices((order,) * 3)
    assert (multiply[a, add[b, c]] == add[multiply[a, b], multiply[a, c]]).all()
    assert (multiply[1:] == 1).any(axis=1).all()
