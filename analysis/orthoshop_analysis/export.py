"""The tables and figures of an analysis as files for a paper."""

import os
from collections.abc import Sequence
from pathlib import Path

from orthoshop_analysis.charts.figures import Figure
from orthoshop_analysis.charts.figures import figures as result_figures
from orthoshop_analysis.charts.save import svg_to_png, to_svg
from orthoshop_analysis.result_tables import result_tables
from orthoshop_analysis.results import Analysis
from orthoshop_analysis.table import Table


def export_results(
    analysis: Analysis | None,
    folder: str | os.PathLike[str],
    tables: Sequence[Table] = (),
    figures: Sequence[Figure] = (),
) -> list[Path]:
    """Writes each table as CSV and LaTeX and each figure as SVG and PNG, the given ones too."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    if analysis:
        tables = [*result_tables(analysis), *tables]
        figures = [*result_figures(analysis), *figures]
    files = {}
    for table in tables:
        files[folder / f"{table.key}.csv"] = table.csv_bytes()
        files[folder / f"{table.key}.tex"] = table.to_latex().encode()
    for figure in figures:
        svg = to_svg(figure.chart)
        files[folder / f"{figure.key}.svg"] = svg.encode()
        files[folder / f"{figure.key}.png"] = svg_to_png(svg)
    for path, content in files.items():
        path.write_bytes(content)
    return list(files)
