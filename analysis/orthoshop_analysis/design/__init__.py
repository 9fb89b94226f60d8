"""Orthogonal arrays, and the placing of factors in them."""

from orthoshop_analysis.design.design import Design
from orthoshop_analysis.design.planner import plan
from orthoshop_analysis.design.sheet import run_sheet
from orthoshop_analysis.design.summary import design_summary, design_tables
from orthoshop_analysis.terms import Level, parse_interactions, term_name

__all__ = [
    "Design",
    "Level",
    "design_summary",
    "design_tables",
    "parse_interactions",
    "plan",
    "run_sheet",
    "term_name",
]
