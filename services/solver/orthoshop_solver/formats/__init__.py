"""Shops in files. There is one way in, which tells the layout from the content."""

from orthoshop_solver.formats.choices import FORMATS, ROLES, UNITS, Choices, Columns
from orthoshop_solver.formats.earlier_plan import EarlierPlan, read_earlier_plan
from orthoshop_solver.formats.folders import is_shop_folder
from orthoshop_solver.formats.own_json import has_rules
from orthoshop_solver.formats.reading import heed, read_shop, read_shop_file, read_shop_grids
from orthoshop_solver.formats.taillard import generate
from orthoshop_solver.formats.templates import template, workbook_template
from orthoshop_solver.formats.writing import (
    LAYOUTS,
    layout_for,
    losses,
    refuse_workbook_name,
    write_shop,
)

__all__ = [
    "FORMATS",
    "LAYOUTS",
    "ROLES",
    "UNITS",
    "Choices",
    "Columns",
    "EarlierPlan",
    "generate",
    "has_rules",
    "heed",
    "is_shop_folder",
    "layout_for",
    "losses",
    "read_earlier_plan",
    "read_shop",
    "read_shop_file",
    "read_shop_grids",
    "refuse_workbook_name",
    "template",
    "workbook_template",
    "write_shop",
]
