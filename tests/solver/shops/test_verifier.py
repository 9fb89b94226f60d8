import numpy as np
import pytest

from orthoshop_core.errors import RunError
from orthoshop_solver.shops import Schedule, Shop, verify


@pytest.mark.parametrize(
    ("machine", "start", "end", "fault"),
    [
        ([0, 1], [0, 2], [2, 5], "does not have 3 operations"),
        ([1, 1, 1], [0, 2, 5], [2, 5, 5], "wrong machine or duration"),
        ([0, 1, 1], [0, 2, 5], [2, 4, 5], "wrong machine or duration"),
        ([0, 1, 1], [0, 1, 5], [2, 4, 5], "before its job is ready"),
        ([0, 1, 1], [-1, 2, 5], [1, 5, 5], "before its job is ready"),
        ([0, 1, 1], [0, 2, 3], [2, 5, 3], "two things at once"),
    ],
)
def test_the_verifier_names_each_fault(machine, start, end, fault):
    shop = Shop.from_routes("two", [[[(0, 2)], [(1, 3)]], [[(1, 0)]]], machines=2)
    verify(shop, Schedule(*np.array([[0, 1, 1], [0, 2, 5], [2, 5, 5]])))
    with pytest.raises(RunError, match=fault):
        verify(shop, Schedule(*np.array([machine, start, end])))
