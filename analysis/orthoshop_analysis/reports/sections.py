"""An analysis by topic: the sections of its report, and the tabs of its page."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from orthoshop_analysis.reports.answer import answer_of
from orthoshop_analysis.reports.conclusion import conclusion_of
from orthoshop_analysis.reports.tables import result_tables
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.table import Table

if TYPE_CHECKING:
    from orthoshop_analysis.charts.figure import Figure

# The keys of each topic's tables and figures.
_TOPICS = {
    "Answer": "best-levels",
    "Conclusion": "",
    "Interactions": "interaction.*",
    "ANOVA": "anova|log-time-model",
    "Levels and runs": "main-effects|ranges|level-means|runs",
    "S/N ratios": "signal-to-noise|sn-.*",
    "Run times": "median-times|run-time.*",
    "Residuals": ".*residuals",
    "Columns": "columns",
}


@dataclass(frozen=True)
class Section:
    title: str
    # A line is a paragraph.
    text: str = ""
    code: str = ""
    tables: Sequence[Table] = ()
    figures: "Sequence[Figure]" = ()


def result_sections(analysis: Analysis, dark: bool = False) -> list[Section]:
    """Those that hold something. The first has the answer, with its picture and its table."""
    from orthoshop_analysis.charts.figures import result_figures

    (main, *figures), tables = result_figures(analysis, dark), result_tables(analysis)
    texts = {"Answer": answer_of(analysis), "Conclusion": conclusion_of(analysis)}
    sections = [
        Section(
            title,
            "\n".join(texts.get(title, ())),
            tables=[each for each in tables if re.fullmatch(keys, each.key)],
            figures=[main] * (title == "Answer")
            + [each for each in figures if re.fullmatch(keys, each.key)],
        )
        for title, keys in _TOPICS.items()
    ]
    return [each for each in sections if each.text or each.tables or each.figures]
