"""A shop, a schedule for it, a bound on any schedule, and the verifier."""

from orthoshop_solver.shops.bound import lower_bound
from orthoshop_solver.shops.reading import Reading
from orthoshop_solver.shops.schedule import Schedule, Slot
from orthoshop_solver.shops.shop import Shop, Time
from orthoshop_solver.shops.verifier import verify

__all__ = ["Reading", "Schedule", "Shop", "Slot", "Time", "lower_bound", "verify"]
