"""One number by which islands and their leader compare schedules. Lower is better.

From its highest digits to its lowest, it holds the overrun of fixed starts, the objective and the
makespan. So the score of a classic shop's schedule is just its makespan.
"""

from orthoshop_solver.shops.shop import Shop

NO_SCORE = 2**320

_VALUE, _OVERRUN = 2**64, 2**256


def score_of(makespan: int, value: int = 0, overrun: int = 0) -> int:
    """`value` is that of an objective other than the makespan."""
    return overrun * _OVERRUN + value * _VALUE + max(makespan, 0)


def worst_score_of(shop: Shop, value: int) -> int:
    """Of the schedules that keep all rules, and have this value of the shop's objective."""
    if shop.objective == "makespan":
        return min(value, _VALUE - 1)
    return min(score_of(_VALUE - 1, value), _OVERRUN - 1)


def is_feasible(score: int) -> bool:
    return score < _OVERRUN


def makespan_in(score: int) -> int:
    return score % _VALUE


def value_in(score: int, objective: str) -> int:
    return makespan_in(score) if objective == "makespan" else score % _OVERRUN // _VALUE
