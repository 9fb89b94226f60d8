from dataclasses import replace

import numpy as np
import pytest

from orthoshop_core.errors import RunError
from orthoshop_solver.shops import Schedule, Shop, verify
from orthoshop_solver.shops.calendar import Calendar
from orthoshop_solver.shops.rules import FIRST, Changeovers, Rules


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


REAL = replace(
    Shop.from_routes("real", [[[(0, 4)], [(1, 2)]], [[(0, 3)], [(1, 1)]]], 2),
    rules=Rules(
        release={1: 9},
        after={3: (1, 2)},
        fixed={3: 30},
        wait={0: 5},
        family=(0, 0, 1, 1),
        changeovers=(Changeovers(frozenset([0]), {(FIRST, 0): 1, (0, 1): 2}),),
        calendars={0: Calendar(shifts=((0, 8),), week=10, downtime=((3, 4),))},
    ),
)
RIGHT = {0: (1, 6), 1: (11, 13), 2: (10, 13), 3: (30, 31)}


def real_schedule(changes):
    starts, ends = np.array(list((RIGHT | changes).values())).T
    return Schedule(np.array([0, 1, 0, 1]), starts, ends)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({0: (1, 5)}, "operation 0 of job 0 has a wrong machine or duration"),
        ({0: (3, 8)}, "operation 0 of job 0 has a wrong machine or duration"),
        ({2: (15, 20)}, "operation 0 of job 1 has a wrong machine or duration"),
        ({0: (0, 5)}, "no time to change over for operation 0 of job 0"),
        ({0: (2, 7), 1: (12, 14)}, "no time to change over for operation 0 of job 1"),
        ({1: (10, 12)}, "operation 1 of job 0 starts before"),
        ({2: (7, 12)}, "operation 0 of job 1 starts before"),
        ({1: (40, 42)}, "operation 1 of job 1 starts before"),
        ({3: (31, 32)}, "operation 1 of job 1 does not start at its fixed time"),
    ],
)
def test_checks_every_rule_of_a_real_shop(changes, fault):
    verify(REAL, real_schedule({}))
    with pytest.raises(RunError, match=fault):
        verify(REAL, real_schedule(changes))
