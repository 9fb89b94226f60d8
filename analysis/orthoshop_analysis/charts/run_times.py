"""Run-time distributions: the share of trials solved by each time, for each level."""

import altair as alt
import numpy as np
import pandas as pd

from orthoshop_analysis.charts.names import level_names, measure_axis
from orthoshop_analysis.charts.theme import Chart, themed
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.stats.run_times import solved_shares
from orthoshop_analysis.stats.times import time_floor

_POINTS = 48


def run_time_chart(analysis: Analysis, factors: list[str], dark: bool) -> Chart:
    data = analysis.data
    times = np.geomspace(time_floor(data), max(data.values.max(), 2 * time_floor(data)), _POINTS)
    scale = alt.Scale(type="log", nice=False)
    axis = measure_axis(analysis.response, analysis.unit, tickCount=4, format="~g")
    encoding = {
        "x": alt.X("time:Q", scale=scale, axis=axis),
        "y": alt.Y(
            "solved:Q",
            title="trials solved",
            scale=alt.Scale(domain=[0, 1]),
            axis=alt.Axis(format="%", tickCount=4),
        ),
        "color": alt.Color(
            "level:N", sort=None, title=None, legend=alt.Legend(orient="top", columns=4)
        ),
        "strokeDash": alt.StrokeDash("level:N", sort=None, title=None),
    }
    panels = []
    for factor in factors:
        names = level_names(analysis, factor)
        frame = pd.DataFrame(
            {
                "level": np.repeat(names, _POINTS),
                "time": np.tile(times, len(names)),
                "solved": solved_shares(data, factor, times).ravel(),
            }
        )
        title = alt.Title(factor, subtitle=analysis.meanings.get(factor, ""), limit=240)
        chart = alt.Chart(frame, title=title, width=200, height=140)
        panels.append(chart.mark_line(strokeWidth=1.5).encode(**encoding))
    joined = alt.concat(*panels, columns=3)
    return themed(joined.resolve_scale(color="independent", strokeDash="independent"), dark)
