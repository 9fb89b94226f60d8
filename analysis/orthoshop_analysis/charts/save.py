"""Charts as files. Nothing here, and nothing in the files, uses the network."""

import os
from pathlib import Path
from typing import Any

import altair as alt
import vl_convert
from jinja2 import Template

from orthoshop_analysis.charts.fonts import warn_of_missing_characters
from orthoshop_analysis.charts.theme import Chart
from orthoshop_core.errors import InputError
from orthoshop_core.files import write_file

SUFFIXES = (".html", ".svg", ".png", ".pdf")
# Journals ask for 300 dots an inch. Huge charts get fewer, to bound the memory.
_PNG_PPI = 300
_MAX_PNG_PIXELS = 40_000_000

_PAGE = Template(
    """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>{{ title }}</title>
<div id="chart"></div>
<script>{{ library | safe }}</script>
<script>vegaEmbed("#chart", {{ spec | tojson }}, {actions: false, renderer: "svg"});</script>
</html>
""",
    autoescape=True,
)


def save_chart(chart: Chart, path: str | os.PathLike[str]) -> None:
    path = Path(path)
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a chart's file must end in one of {', '.join(SUFFIXES)}.")
    write_file(path, chart_bytes(chart, path.suffix.lower(), title=path.stem))


def chart_bytes(chart: Chart, suffix: str, title: str = "Chart") -> bytes:
    if suffix == ".html":
        library = vl_convert.javascript_bundle()  # type: ignore[call-arg]
        return _PAGE.render(title=title, library=library, spec=_spec(chart)).encode()
    svg = to_svg(chart)
    if suffix == ".png":
        return svg_to_png(svg)
    if suffix == ".pdf":
        warn_of_missing_characters(svg)
        return vl_convert.svg_to_pdf(svg)
    return svg.encode()


def to_svg(chart: Chart) -> str:
    return vl_convert.vegalite_to_svg(_spec(chart), allowed_base_urls=[])


def svg_to_png(svg: str) -> bytes:
    warn_of_missing_characters(svg)
    width, height = (
        float(svg.split(f' {side}="', 1)[1].split('"')[0]) for side in ("width", "height")
    )
    largest = 72 * (_MAX_PNG_PIXELS / max(width * height, 1)) ** 0.5
    return vl_convert.svg_to_png(svg, ppi=min(_PNG_PPI, largest))


def _spec(chart: Chart) -> dict[str, Any]:
    with alt.data_transformers.enable("default", max_rows=None):
        return chart.to_dict(validate=False)
