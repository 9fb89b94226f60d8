"""A shop, a schedule for it, a bound on any schedule, and the verifier."""

from orthoshop_solver.shops.bound import lower_bound, value_bound
from orthoshop_solver.shops.objectives import OBJECTIVES, check_objective, with_objective
from orthoshop_solver.shops.reading import Reading
from orthoshop_solver.shops.rules import Rules
from orthoshop_solver.shops.schedule import Earlier, Schedule, Slot
from orthoshop_solver.shops.shop import Shop, Time
from orthoshop_solver.shops.timeline import Holdup, Load, Timeline
from orthoshop_solver.shops.verifier import verify

__all__ = [
    "OBJECTIVES",
    "Earlier",
    "Holdup",
    "Load",
    "Reading",
    "Rules",
    "Schedule",
    "Shop",
    "Slot",
    "Time",
    "Timeline",
    "check_objective",
    "lower_bound",
    "value_bound",
    "verify",
    "with_objective",
]
