"""The tables, figures and sections that results give, for a program that shows them."""

from orthoshop_analysis.charts import Figure
from orthoshop_analysis.reports import Section, Table

__all__ = ["Figure", "Section", "Table"]
