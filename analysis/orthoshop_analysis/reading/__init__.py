"""A user's table of results: its runs, and the role of each column."""

from orthoshop_analysis.reading.export import Export, export_columns
from orthoshop_analysis.reading.results_table import read_table
from orthoshop_analysis.reading.roles import Reading, Roles, spelled, spelled_term
from orthoshop_analysis.reading.solver_table import SolverTable, read_solver_table

__all__ = [
    "Export",
    "Reading",
    "Roles",
    "SolverTable",
    "export_columns",
    "read_solver_table",
    "read_table",
    "spelled",
    "spelled_term",
]
