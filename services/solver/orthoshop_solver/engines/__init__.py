"""Engines run jobs: `local` on threads, `ray` on actors. All else is common to both.

engine.py   takes jobs from any thread, and shares the cores among their groups
pool.py     leads the running jobs and routes their messages: the migration actor
host.py     holds islands of many jobs, on one core: an island actor
"""

from orthoshop_solver.cache import build
from orthoshop_solver.engines.call import Call
from orthoshop_solver.engines.engine import Engine
from orthoshop_solver.engines.environment import user_environment
from orthoshop_solver.engines.job import Job
from orthoshop_solver.engines.machine import usable_cores
from orthoshop_solver.engines.solving import solve_shop
from orthoshop_solver.engines.start import check_engine, start_engine
from orthoshop_solver.engines.watchdog import MARK_VARIABLE, own_session

__all__ = [
    "MARK_VARIABLE",
    "Call",
    "Engine",
    "Job",
    "build",
    "check_engine",
    "own_session",
    "solve_shop",
    "start_engine",
    "usable_cores",
    "user_environment",
]
