"""An analysis in words, tables, JSON and files.

Altair is slow to import, so only the functions that draw load the charts.
"""

from orthoshop_analysis.reports.cautions import cautions_of
from orthoshop_analysis.reports.conclusion import conclusion_of
from orthoshop_analysis.reports.export import export_results
from orthoshop_analysis.reports.html import Section, render_report
from orthoshop_analysis.reports.serialization import to_json
from orthoshop_analysis.reports.tables import result_tables
from orthoshop_analysis.table import Table
from orthoshop_analysis.wording import counted, listing

__all__ = [
    "Section",
    "Table",
    "cautions_of",
    "conclusion_of",
    "counted",
    "export_results",
    "listing",
    "render_report",
    "result_tables",
    "to_json",
]
