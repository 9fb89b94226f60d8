"""The tables and figures of an analysis as files for a paper."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from orthoshop_analysis.reports.tables import result_tables
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.table import Table
from orthoshop_core.files import write_file

if TYPE_CHECKING:
    from orthoshop_analysis.charts.figure import Figure


def export_results(
    analysis: Analysis | None,
    folder: str | os.PathLike[str],
    tables: Sequence[Table] = (),
    figures: "Sequence[Figure]" = (),
) -> list[Path]:
    """Writes each table as CSV and LaTeX and each figure as SVG and PNG, the given ones too."""
    from orthoshop_analysis.charts.figures import result_figures
    from orthoshop_analysis.charts.save import svg_to_png, to_svg

    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    if analysis:
        tables = [*result_tables(analysis), *tables]
        figures = [*result_figures(analysis), *figures]
    files = {}
    for table in tables:
        files[folder / f"{table.key}.csv"] = table.to_csv()
        files[folder / f"{table.key}.tex"] = table.to_latex().encode()
    for figure in figures:
        svg = to_svg(figure.chart)
        files[folder / f"{figure.key}.svg"] = svg.encode()
        files[folder / f"{figure.key}.png"] = svg_to_png(svg)
    for path, content in files.items():
        write_file(path, content)
    return list(files)
