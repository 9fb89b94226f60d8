"""Tables and figures as files for a paper."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING

from orthoshop_analysis.table import Table

if TYPE_CHECKING:
    from orthoshop_analysis.charts.figure import Figure


def export_files(
    tables: Sequence[Table], figures: "Sequence[Figure]"
) -> dict[str, Callable[[], bytes | str]]:
    """What makes each file, by its name: CSV and LaTeX for a table, SVG and PNG for a figure."""
    from orthoshop_analysis.charts.save import svg_to_png, to_svg

    @cache
    def svg(figure: "Figure") -> str:
        return to_svg(figure.chart)

    def png(figure: "Figure") -> bytes:
        return svg_to_png(svg(figure))

    files: dict[str, Callable[[], bytes | str]] = {}
    for table in tables:
        files[f"{table.key}.csv"] = table.to_csv
        files[f"{table.key}.tex"] = table.to_latex
    for figure in figures:
        files[f"{figure.key}.svg"] = partial(svg, figure)
        files[f"{figure.key}.png"] = partial(png, figure)
    return files
