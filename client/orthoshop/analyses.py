"""What `analyze`, `compare` and `design` return, and the steps before an analysis."""

from orthoshop._analyses.analyze import Analysis, usual_roles
from orthoshop._analyses.compare import Comparison
from orthoshop._analyses.design import Design
from orthoshop_analysis.reading import read_table

__all__ = ["Analysis", "Comparison", "Design", "read_table", "usual_roles"]
