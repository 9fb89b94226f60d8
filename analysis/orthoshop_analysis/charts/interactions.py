"""An interaction plot: lines that are not parallel show an interaction."""

from itertools import product

import altair as alt
import pandas as pd

from orthoshop_analysis.charts.names import factor_lines, label_angle, level_names, measure_axis
from orthoshop_analysis.charts.theme import Chart, themed
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.terms import Term

_WIDTH = 320


def interaction_chart(analysis: Analysis, pair: Term, dark: bool) -> Chart:
    means = analysis.pair_means[pair]
    across, lines = (level_names(analysis, factor) for factor in pair)
    frame = pd.DataFrame(product(across, lines), columns=["across", "line"])
    frame = frame.assign(mean=means.values, low=means.low, high=means.high)
    legend = factor_lines(analysis, pair[1])
    axis = measure_axis(f"mean {analysis.response}", analysis.unit)
    base = alt.Chart().encode(
        x=alt.X(
            "across:O",
            sort=None,
            title=": ".join(factor_lines(analysis, pair[0], width=80)),
            axis=alt.Axis(labelAngle=label_angle(across, _WIDTH)),
            scale=alt.Scale(type="band", paddingInner=0.8, paddingOuter=0.3),
        ),
        # Side by side, so that the intervals do not hide each other.
        xOffset=alt.XOffset("line:N", sort=None),
        color=alt.Color("line:N", scale=alt.Scale(domain=lines), title=legend),
    )
    points = base.encode(y=alt.Y("mean:Q", axis=axis, scale=alt.Scale(zero=False)))
    layers = [
        points.mark_line(strokeWidth=1.5),
        points.mark_point(filled=True, size=70, opacity=1).encode(
            shape=alt.Shape("line:N", scale=alt.Scale(domain=lines), title=legend),
            tooltip=[alt.Tooltip(f"{field}:Q", format=".4~g") for field in ("mean", "low", "high")],
        ),
    ]
    if frame["low"].notna().any():
        layers.insert(0, base.mark_rule().encode(y=alt.Y("low:Q", axis=axis), y2="high:Q"))
    return themed(alt.layer(*layers, data=frame).properties(width=_WIDTH, height=220), dark)
