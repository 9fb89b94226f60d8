"""The tables of a real shop: orders, changeovers, work centres and calendars, beside its routes."""

from orthoshop_solver.formats.plant.building import with_rules
from orthoshop_solver.formats.plant.side_tables import SideTables, find_side_tables
from orthoshop_solver.formats.plant.work import key_of

__all__ = ["SideTables", "find_side_tables", "key_of", "with_rules"]
