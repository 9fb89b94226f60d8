"""Engines run jobs: `local` on threads, `ray` on actors. All else is common to both.

engine.py   takes jobs from any thread, and shares the cores among their groups
pool.py     leads the running jobs and routes their messages: the migration actor
host.py     holds islands of many jobs, on one core: an island actor
"""

from orthoshop_solver.cache import build
from orthoshop_solver.engines.call import Call
from orthoshop_solver.engines.engine import Engine
from orthoshop_solver.engines.environment import user_environment
from orthoshop_solver.engines.machine import usable_cores
from orthoshop_solver.engines.solving import solve_shop
from orthoshop_solver.engines.start import check_engine, start_engine
from orthoshop_solver.engines.watchdog import Watchdog, kill_group, kill_tree, own_session

__all__ = [
    "Call",
    "Engine",
    "Watchdog",
    "build",
    "check_engine",
    "kill_group",
    "kill_tree",
    "own_session",
    "solve_shop",
    "start_engine",
    "usable_cores",
    "user_environment",
]
