"""Charts as files. Nothing here, and nothing in the files, uses the network."""

from typing import Any

import altair as alt
import vl_convert
from jinja2 import Template

from orthoshop_analysis.charts.fonts import warn_of_missing_characters
from orthoshop_analysis.charts.theme import Chart
from orthoshop_analysis.charts.vega import browser_script, draw_svg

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


def chart_bytes(chart: Chart, suffix: str, title: str = "Chart") -> bytes:
    if suffix == ".html":
        return _PAGE.render(title=title, library=browser_script(), spec=_spec(chart)).encode()
    svg = to_svg(chart)
    if suffix == ".png":
        return svg_to_png(svg)
    if suffix == ".pdf":
        warn_of_missing_characters(svg)
        return vl_convert.svg_to_pdf(svg)
    return svg.encode()


def to_svg(chart: Chart) -> str:
    return draw_svg(_spec(chart))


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
