"""Main-effect plots: a panel a factor, on one shared axis."""

from collections.abc import Mapping

import altair as alt
import numpy as np
import pandas as pd

from orthoshop_analysis.charts.names import factor_lines, label_angle, level_names
from orthoshop_analysis.charts.theme import Chart, colours, themed
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.stats.results import Analysis

_WIDTH = 150


def main_effects_chart(
    analysis: Analysis,
    figures: Mapping[str, Floats],
    title: str,
    dark: bool,
    log: bool = False,
    best: Mapping[str, int] | None = None,
    unfinished: bool = False,
) -> Chart:
    """`figures` holds, for each factor, rows of values and of their lower and upper bounds."""
    best = best or analysis.recommendation.best
    headings = {factor: factor_lines(analysis, factor) for factor in figures}
    # A heading with more lines than the others would push its panel out of line.
    lines = max(map(len, headings.values()))
    frame = pd.concat(
        pd.DataFrame(
            {
                "panel": "\n".join((headings[factor] + [" "] * lines)[:lines]),
                "factor": factor,
                "position": position,
                "level": level_names(analysis, factor),
                "best": np.arange(len(value)) == best[factor],
                "unfinished": [
                    analysis.failures.of_levels[factor][level].lost
                    for level in analysis.data.levels[factor]
                ],
                "value": value,
                "low": low,
                "high": high,
            }
        )
        for position, (factor, (value, low, high)) in enumerate(figures.items())
    )
    angle = min(label_angle(level_names(analysis, factor), _WIDTH) for factor in figures)
    crowded = max(len(rows[0]) for rows in figures.values()) > 10
    axis = alt.Axis(labelAngle=angle, labelOverlap=crowded, labelLimit=110)
    base = alt.Chart(width=_WIDTH, height=150).encode(
        x=alt.X("level:O", sort=None, title=None, axis=axis)
    )
    scale = alt.Scale(type="log" if log else "linear", zero=False, nice=not log, padding=8)

    def y(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", title=title, scale=scale, axis=alt.Axis(tickCount=5))

    tooltip = [
        alt.Tooltip("factor:N"),
        alt.Tooltip("level:N"),
        *(alt.Tooltip(f"{field}:Q", format=".4~g") for field in ("value", "low", "high")),
    ]
    points = base.encode(y=y("value"), tooltip=tooltip)
    layers = [
        points.mark_line(strokeWidth=1.5),
        points.mark_point(filled=True, size=45, opacity=1),
        points.mark_point(
            shape="diamond", filled=True, size=150, opacity=1, color=colours(dark).accent
        ).transform_filter("datum.best"),
    ]
    if frame["low"].notna().any():
        layers.insert(0, base.mark_rule(color=colours(dark).muted).encode(y=y("low"), y2="high:Q"))
    if unfinished:
        counts = points.mark_text(align="left", dx=9, dy=-8, color=colours(dark).text)
        layers.append(counts.encode(text="unfinished:Q").transform_filter("datum.unfinished"))
    header = alt.Header(labelExpr="split(datum.value, '\\n')", labelPadding=4)
    panels = alt.Facet("panel:N", title=None, sort=alt.EncodingSortField("position"), header=header)
    chart = alt.layer(*layers, data=frame).facet(panels, columns=4)
    return themed(chart.resolve_scale(x="independent"), dark)
