"""One number by which islands and their leader compare schedules. Lower is better.

From its highest digits to its lowest, it holds the overrun of fixed starts, the objective, the
changes to an earlier plan, and the makespan. So a classic search's score is just its makespan.
"""

NO_SCORE = 2**384

_CHANGES, _VALUE, _OVERRUN = 2**64, 2**128, 2**320


def score_of(makespan: int, value: int = 0, changes: int = 0, overrun: int = 0) -> int:
    """`value` is left out where the makespan is all that counts."""
    return overrun * _OVERRUN + value * _VALUE + changes * _CHANGES + max(makespan, 0)


def worst_score_of(value: int) -> int:
    """Of the schedules that keep all rules, and have this value."""
    return min((value + 1) * _VALUE, _OVERRUN) - 1


def is_feasible(score: int) -> bool:
    return score < _OVERRUN


def makespan_in(score: int) -> int:
    return score % _CHANGES


def value_in(score: int, objective: str) -> int:
    return makespan_in(score) if objective == "makespan" else score % _OVERRUN // _VALUE
