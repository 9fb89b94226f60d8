"""Convergence curves: the median best value so far, with the band between the quartiles."""

import altair as alt
import numpy as np
import pandas as pd

from orthoshop_analysis.charts.theme import Chart, themed

_POINTS = 60


def convergence_chart(
    history: pd.DataFrame,
    *,
    x: str = "evaluations",
    y: str = "makespan",
    by: str | None = None,
    x_title: str | None = None,
    y_title: str | None = None,
    dark: bool = False,
) -> Chart:
    """`history` has a row an improvement, and a column `trial`. `by` names a column to compare."""
    curves = quartile_curves(history, x, y, by)
    x_axis = alt.Axis(format=",~r", tickCount=4)
    base = alt.Chart().encode(
        x=alt.X("x:Q", title=x_title or x, scale=alt.Scale(type="log", nice=False), axis=x_axis)
    )
    title = y_title or f"best {y} so far"
    line = base.mark_line(strokeWidth=2).encode(
        y=alt.Y("median:Q", title=title, scale=alt.Scale(zero=False))
    )
    band = base.mark_area(opacity=0.25 if dark else 0.15).encode(
        y=alt.Y("low:Q", title=title), y2="high:Q"
    )
    if by:
        groups = alt.Scale(domain=list(dict.fromkeys(curves["group"])))
        legend = alt.Legend(symbolType="stroke", symbolOpacity=1, symbolSize=300)
        colour = alt.Color("group:N", scale=groups, title=by, legend=legend)
        line = line.encode(
            color=colour, strokeDash=alt.StrokeDash("group:N", scale=groups, title=by)
        )
        band = band.encode(color=colour)
    chart = alt.layer(band, line, data=curves)
    return themed(chart.properties(width=560, height=260), dark)


def quartile_curves(history: pd.DataFrame, x: str, y: str, by: str | None) -> pd.DataFrame:
    """A trial that has ended keeps its last value. A curve starts once half its trials have."""
    columns = ["group", "x", "low", "median", "high"]
    history = history.dropna(subset=[x, y]).sort_values(x, kind="stable")
    positive = history[x][history[x] > 0]
    if positive.empty:
        return pd.DataFrame(columns=columns)
    grid = np.geomspace(float(positive.min()), float(positive.max()), _POINTS)
    steps = pd.DataFrame(
        {
            "trial": history["trial"].to_numpy(),
            "step": np.minimum(np.searchsorted(grid, history[x].to_numpy(float)), _POINTS - 1),
            "value": history[y].to_numpy(float),
        }
    )
    rows = []
    groups = history[by].to_numpy() if by else np.zeros(len(steps), dtype=int)
    for group, mine in steps.groupby(groups):
        last = mine.groupby(["trial", "step"])["value"].last().unstack()
        curves = last.reindex(columns=range(_POINTS)).ffill(axis="columns")
        started = curves.loc[:, curves.notna().mean() >= 0.5]
        quartiles = np.nanquantile(started.to_numpy(), [0.25, 0.5, 0.75], axis=0).T
        rows += [
            (str(group), at, *q) for at, q in zip(grid[started.columns], quartiles, strict=True)
        ]
    return pd.DataFrame(rows, columns=columns)
