"""Main-effect plots: a panel a factor, on one shared axis."""

from collections.abc import Collection, Mapping

import altair as alt
import numpy as np
import pandas as pd

from orthoshop_analysis.charts.names import factor_lines, label_angle, level_names, measure_axis
from orthoshop_analysis.charts.theme import Chart, colours, themed
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.stats.standing import Standing

_WIDTH = 150
_IDLE_OPACITY = 0.45


def main_effects_chart(
    analysis: Analysis,
    standing: Standing,
    dark: bool,
    best: Mapping[str, int],
    idle: Collection[str] = (),
) -> Chart:
    """A diamond marks each level in `best`. The panels of `idle` factors are grey and have none."""
    frame, ink = _frame(analysis, standing, best, idle), colours(dark)
    names = [level_names(analysis, factor) for factor in standing.levels]
    angle = min(label_angle(each, _WIDTH) for each in names)
    axis = alt.Axis(labelAngle=angle, labelOverlap=max(map(len, names)) > 10, labelLimit=110)
    base = alt.Chart(width=_WIDTH, height=150).encode(
        x=alt.X("level:O", sort=None, title=None, axis=axis)
    )
    log = standing.is_logarithmic
    scale = alt.Scale(type="log" if log else "linear", zero=False, nice=not log, padding=8)

    def y(field: str) -> alt.Y:
        axis = measure_axis(standing.quantity, standing.unit, tickCount=5)
        return alt.Y(f"{field}:Q", scale=scale, axis=axis)

    faded = alt.when("datum.idle").then(alt.value(_IDLE_OPACITY)).otherwise(alt.value(1))
    colour = alt.when("datum.idle").then(alt.value(ink.muted)).otherwise(alt.value(ink.series[0]))
    tooltip = [
        alt.Tooltip("factor:N"),
        alt.Tooltip("level:N"),
        *(alt.Tooltip(f"{field}:Q", format=".4~g") for field in ("value", "low", "high")),
    ]
    points = base.encode(y=y("value"), color=colour, opacity=faded, tooltip=tooltip)
    layers = [points.mark_line(strokeWidth=1.5), points.mark_point(filled=True, size=45)]
    if frame["low"].notna().any():
        bars = base.mark_rule(color=ink.muted).encode(y=y("low"), y2="high:Q", opacity=faded)
        layers.insert(0, bars)
    if standing.beside_partners:
        dashed = points.encode(y=y("deciding")).mark_line(strokeWidth=1.5, strokeDash=[4, 3])
        layers.append(dashed.transform_filter("datum.paired"))
    diamonds = base.mark_point(shape="diamond", filled=True, size=150, opacity=1, color=ink.accent)
    layers.append(diamonds.encode(y=y("deciding"), tooltip=tooltip).transform_filter("datum.best"))
    if frame["unfinished"].any():
        counts = base.mark_text(align="left", dx=9, dy=-8, color=ink.text)
        counts = counts.encode(y=y("value"), text="unfinished:Q")
        layers.append(counts.transform_filter("datum.unfinished"))
    header = alt.Header(labelExpr="split(datum.value, '\\n')", labelPadding=4, labelLimit=170)
    panels = alt.Facet("panel:N", title=None, sort=alt.EncodingSortField("position"), header=header)
    chart = alt.layer(*layers, data=frame).facet(panels, columns=4)
    return themed(chart.resolve_scale(x="independent"), dark)


def _frame(
    analysis: Analysis, standing: Standing, best: Mapping[str, int], idle: Collection[str]
) -> pd.DataFrame:
    headings = {factor: factor_lines(analysis, factor) for factor in standing.levels}
    # A heading with more lines than the others would push its panel out of line.
    lines = max(map(len, headings.values()))
    return pd.concat(
        pd.DataFrame(
            {
                "panel": "\n".join((headings[factor] + [" "] * lines)[:lines]),
                "factor": factor,
                "position": position,
                "level": level_names(analysis, factor),
                "best": np.arange(len(value)) == (-1 if factor in idle else best.get(factor, -1)),
                "idle": factor in idle,
                "paired": factor in standing.beside_partners,
                "unfinished": [
                    analysis.failures.of_levels[factor][level].lost
                    for level in analysis.data.levels[factor]
                ],
                "value": value,
                "low": low,
                "high": high,
                "deciding": standing.beside_partners.get(factor, value),
            }
        )
        for position, (factor, (value, low, high)) in enumerate(standing.levels.items())
    )
