"""Shops in files. There is one way in, which tells the layout from the content."""

from orthoshop_solver.formats.choices import FORMATS, ROLES, UNITS, Choices, Columns
from orthoshop_solver.formats.reading import read_shop, read_shop_file
from orthoshop_solver.formats.taillard import generate
from orthoshop_solver.formats.writing import (
    LAYOUTS,
    layout_for,
    losses,
    refuse_workbook_name,
    template,
    write_shop,
)

__all__ = [
    "FORMATS",
    "LAYOUTS",
    "ROLES",
    "UNITS",
    "Choices",
    "Columns",
    "generate",
    "layout_for",
    "losses",
    "read_shop",
    "read_shop_file",
    "refuse_workbook_name",
    "template",
    "write_shop",
]
