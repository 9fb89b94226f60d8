"""A search, with its parameters, its end and its outcome. It loads numba only when it runs."""

from orthoshop_solver.search.islands.migration import Standing
from orthoshop_solver.search.job import Search, check_classic, idle_settings
from orthoshop_solver.search.outcome import Improvement, Outcome
from orthoshop_solver.search.parameters import (
    ALGORITHMS,
    Parameters,
    Setting,
    make_parameters,
    settings_of,
)
from orthoshop_solver.search.stop import MAX_EVALUATIONS, Stop

__all__ = [
    "ALGORITHMS",
    "MAX_EVALUATIONS",
    "Improvement",
    "Outcome",
    "Parameters",
    "Search",
    "Setting",
    "Standing",
    "Stop",
    "check_classic",
    "idle_settings",
    "make_parameters",
    "settings_of",
]
