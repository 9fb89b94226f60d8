"""The critical-difference diagram of Demšar (2006), with its bars from the tests of pairs."""

import altair as alt
import pandas as pd

from orthoshop_analysis.charts.theme import Chart, colours, themed
from orthoshop_analysis.comparing import Comparison

# In pixels, from the axis downwards.
_BAR_PITCH, _NAME_PITCH = 9, 20
_MOST_TICKS = 20
_LONGEST_NAME = 30
# A browser may draw the names in a wider font than the one that measured them.
_PADDING = {"left": 30, "right": 30, "top": 5, "bottom": 5}


def critical_difference_chart(comparison: Comparison, dark: bool) -> Chart:
    names, ranks = comparison.scores.solvers, comparison.mean_ranks
    count, ink = len(names), colours(dark)
    margin = (count - 1) / 25
    bars = pd.DataFrame(
        [
            (ranks[group[0]] - margin / 4, ranks[group[-1]] + margin / 4, (at + 1.5) * _BAR_PITCH)
            for at, group in enumerate(comparison.groups)
        ],
        columns=["rank", "end", "y"],
    )
    # The better half is named on the left. The outermost come first, so that no lines cross.
    left = [2 * at < count for at in range(count)]
    top = (len(bars) + 1) * _BAR_PITCH + _NAME_PITCH / 2
    solvers = pd.DataFrame(
        {
            "label": [
                f"{_short(name)} ({rank:.2f})" for name, rank in zip(names, ranks, strict=True)
            ],
            "rank": ranks,
            "end": [1 - margin if side else count + margin for side in left],
            "y": [top + _NAME_PITCH * min(at, count - 1 - at) for at in range(count)],
            "left": left,
        }
    )
    ticks = list(range(1, count + 1, -(-count // _MOST_TICKS)))
    x = alt.X(
        "rank:Q",
        title="mean rank (1 is the best)",
        scale=alt.Scale(domain=[1 - margin, count + margin], nice=False, zero=False),
        axis=alt.Axis(orient="top", values=ticks, format="d", grid=False),
    )
    y = alt.Y("y:Q", scale=None)
    base = alt.Chart(solvers).encode(x=x, y=y)
    ends = alt.Chart(solvers.assign(rank=solvers["end"])).encode(x=x, y=y, text="label:N")
    chart = alt.layer(
        base.mark_rule(color=ink.muted).encode(y2=alt.value(0)),
        base.mark_rule(color=ink.muted).encode(x2="end:Q"),
        ends.transform_filter("datum.left").mark_text(align="right", dx=-5, fontSize=13),
        ends.transform_filter("!datum.left").mark_text(align="left", dx=5, fontSize=13),
        alt.Chart(bars)
        .mark_rule(strokeWidth=4, strokeCap="round", color=ink.series[0])
        .encode(x=x, x2="end:Q", y=y),
    )
    height = solvers["y"].max() + _NAME_PITCH
    return themed(chart.properties(width=440, height=height, padding=_PADDING), dark)


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
