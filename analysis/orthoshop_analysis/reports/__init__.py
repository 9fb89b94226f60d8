"""An analysis in words, tables, JSON and files.

Altair is slow to import, so only the functions that draw load the charts.
"""

from orthoshop_analysis.reports.answer import answer_of, levels_frame
from orthoshop_analysis.reports.cautions import cautions_of
from orthoshop_analysis.reports.conclusion import conclusion_of
from orthoshop_analysis.reports.export import export_files
from orthoshop_analysis.reports.html import REPORT_SUFFIXES, render_card, render_report
from orthoshop_analysis.reports.sections import Section, result_sections
from orthoshop_analysis.reports.serialization import to_json
from orthoshop_analysis.reports.tables import result_tables
from orthoshop_analysis.table import Table
from orthoshop_analysis.wording import counted, listing

__all__ = [
    "REPORT_SUFFIXES",
    "Section",
    "Table",
    "answer_of",
    "cautions_of",
    "conclusion_of",
    "counted",
    "export_files",
    "levels_frame",
    "listing",
    "render_card",
    "render_report",
    "result_sections",
    "result_tables",
    "to_json",
]
