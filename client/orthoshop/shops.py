"""What `read` and `solve` return, and the choices that they offer."""

from orthoshop._shops.routes import route_steps
from orthoshop._shops.solution import Solution
from orthoshop._shops.solve import Progress
from orthoshop._shops.timetable import Timetable
from orthoshop_core.files import MAX_FILE_BYTES
from orthoshop_solver import search
from orthoshop_solver.formats import FORMATS, ROLES, UNITS, read_shop, template, workbook_template
from orthoshop_solver.instances import Instance, instance_names
from orthoshop_solver.search import Setting, settings_of
from orthoshop_solver.shops import OBJECTIVES, Reading, Shop

# The names alone: the classes behind them are private.
ALGORITHMS = tuple(search.ALGORITHMS)

__all__ = [
    "ALGORITHMS",
    "FORMATS",
    "MAX_FILE_BYTES",
    "OBJECTIVES",
    "ROLES",
    "UNITS",
    "Instance",
    "Progress",
    "Reading",
    "Setting",
    "Shop",
    "Solution",
    "Timetable",
    "instance_names",
    "read_shop",
    "route_steps",
    "settings_of",
    "template",
    "workbook_template",
]
