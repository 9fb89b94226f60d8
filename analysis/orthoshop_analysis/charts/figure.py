"""A chart with its words, which the pages, the report and the exports all show."""

from dataclasses import dataclass
from typing import Literal

from orthoshop_analysis.charts.save import chart_bytes
from orthoshop_analysis.charts.theme import Chart


@dataclass(frozen=True, eq=False)
class Figure:
    # Names the files of an export.
    key: str
    title: str
    chart: Chart
    caption: str = ""

    def to_bytes(self, format: Literal["svg", "png", "pdf", "html"]) -> bytes:
        """The chart as a file."""
        return chart_bytes(self.chart, f".{format}", self.title)

    def _repr_svg_(self) -> str:
        return self.to_bytes("svg").decode()
