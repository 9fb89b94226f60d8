"""A shop, a schedule for it, a bound on any schedule, and the verifier."""

from orthoshop_solver.shops.bound import lower_bound, value_bound
from orthoshop_solver.shops.objectives import (
    OBJECTIVES,
    to_count,
    to_value,
    value_scale,
    with_objective,
)
from orthoshop_solver.shops.reading import Reading
from orthoshop_solver.shops.rules import Rules
from orthoshop_solver.shops.schedule import Earlier, Schedule, Slot
from orthoshop_solver.shops.shop import Shop, Time, essence
from orthoshop_solver.shops.timeline import Holdup, Load, Timeline
from orthoshop_solver.shops.verifier import verify
from orthoshop_solver.shops.wording import step_names, to_date, to_iso, when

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
    "essence",
    "lower_bound",
    "step_names",
    "to_count",
    "to_date",
    "to_iso",
    "to_value",
    "value_bound",
    "value_scale",
    "verify",
    "when",
    "with_objective",
]
