"""Shops as two matrices, one of routes and one of times."""

from orthoshop_solver.formats.matrices.finding import find_on_one_sheet, find_on_sheets
from orthoshop_solver.formats.matrices.readings import read_matrices

__all__ = ["find_on_one_sheet", "find_on_sheets", "read_matrices"]
