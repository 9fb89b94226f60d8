"""A user's table of results: its runs, and the role of each column."""

from orthoshop_analysis.reading.results_table import read_table
from orthoshop_analysis.reading.roles import assign_roles, spelled, spelled_term

__all__ = ["assign_roles", "read_table", "spelled", "spelled_term"]
