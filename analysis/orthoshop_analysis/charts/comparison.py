"""The pictures of a comparison of solvers."""

from typing import Any, Literal

import altair as alt
import numpy as np
import pandas as pd

from orthoshop_analysis.charts.critical_difference import critical_difference_chart
from orthoshop_analysis.charts.figure import Figure
from orthoshop_analysis.charts.theme import PALETTE, Chart, themed
from orthoshop_analysis.comparing import Comparison, Scores
from orthoshop_analysis.stats.observations import Booleans
from orthoshop_analysis.wording import counted

_MOST_STEPS = 200
_MOST_SIZE_TICKS = 8
_MOST_POINTS = 60
# A logarithmic axis has no place for a time of 0.
_SHORTEST = 1e-4


def comparison_figures(
    comparison: Comparison, anytime: pd.DataFrame | None, dark: bool
) -> list[Figure]:
    """`anytime` has the mean `value` so far for each `solver`, `instance` and time in `seconds`."""
    scores = comparison.scores
    if scores.run_times:
        return [_cactus(scores, dark), _scatter(scores, dark), _profile(scores, dark)]
    figures = [
        Figure(
            "critical-difference",
            "Critical-difference diagram",
            critical_difference_chart(comparison, dark),
            "Each solver stands at its mean rank, and 1 is best. A bar joins solvers that "
            "the tests cannot tell apart.",
        ),
        _profile(scores, dark),
    ]
    if scores.has_gaps and anytime is not None:
        figures += _gap_against_time(scores, anytime, dark)
    if scores.has_gaps:
        figures += _gap_by_size(scores, dark)
    return figures


def _cactus(scores: Scores, dark: bool) -> Figure:
    assert scores.run_times
    rows = []
    for solver in _drawn(scores):
        times = scores.run_times.solved[solver]
        places = np.unique(np.linspace(0, len(times) - 1, min(len(times), _MOST_STEPS)).round())
        rows += [(solver, at + 1, max(times[at], _SHORTEST)) for at in places.astype(int)]
    frame, trials = pd.DataFrame(rows, columns=["solver", "x", "y"]), scores.trials.sum(axis=0)
    scale = alt.Scale(domain=[0, int(trials.max())], nice=False)
    x = alt.X("x:Q", title="trials solved", scale=scale, axis=alt.Axis(format="d", tickMinStep=1))
    y = alt.Y("y:Q", title=scores.response, **_time_axis(frame["y"], scores.run_times.limit))
    chart = _lines(scores, frame, x, y, dark, points=trials.max() <= _MOST_POINTS)
    caption = (
        "Each solver's solved trials, from its quickest to its slowest. A line that lies lower and "
        "reaches further right is better."
    )
    return Figure("cactus", "Cactus plot", chart, caption + _left_out(scores))


def _scatter(scores: Scores, dark: bool) -> Figure:
    """The first two solvers, instance by instance."""
    times = np.fmax(scores.penalised_times[:, :2], _SHORTEST)
    points = pd.DataFrame(times, columns=["x", "y"]).assign(instance=scores.instances)
    axis = _time_axis(pd.Series(times.ravel()), None)
    first, second = (f"{name}, {scores.response}" for name in scores.solvers[:2])
    base = alt.Chart().encode(
        x=alt.X("x:Q", title=first, **axis), y=alt.Y("y:Q", title=second, **axis)
    )
    ends = axis["scale"].domain
    diagonal = base.mark_line(strokeWidth=1, strokeDash=[4, 4], color="gray")
    dots = base.mark_circle(size=45, opacity=0.7, color=PALETTE[0]).encode(tooltip="instance:N")
    chart = alt.layer(
        diagonal.properties(data=pd.DataFrame({"x": ends, "y": ends})), dots.properties(data=points)
    )
    penalty = "the limit" if scores.par2 is not None else "the longest time"
    caption = (
        f"A point is an instance, with each solver's mean time. Above the line, "
        f"{scores.solvers[0]} is quicker. An unsolved trial counts twice {penalty}."
    )
    themed_chart = themed(chart.properties(width=300, height=300), dark)
    return Figure("scatter", "Two solvers, instance by instance", themed_chart, caption)


def _time_axis(times: pd.Series, limit: float | None) -> dict[str, Any]:
    ends = [float(times.min()) / 1.3, max(float(times.max()), limit or 0) * 1.3]
    scale = alt.Scale(type="log", domain=ends, nice=False)
    return {"scale": scale, "axis": alt.Axis(format="~g", tickCount=4)}


def _profile(scores: Scores, dark: bool) -> Figure:
    """Dolan and Moré, "Benchmarking optimization software with performance profiles" (2002)."""
    # The few results of a solver that mostly fails are no measure for the others.
    best = scores.leading(np.where(scores.winners, scores.mean, np.nan))[:, None]
    if scores.positive:
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.where(scores.mean == best, 1, (scores.mean / best) ** scores.sign)
        behind = np.where(np.isinf(ratios), np.nan, ratios.clip(1))
        start, title = 1, "factor from the best solver"
    else:
        behind = (scores.sign * (scores.mean - best)).clip(0)
        start, title = 0, "difference from the best solver"
    end = start + 1.05 * (np.nanmax(behind) - start or 0.01)
    rows = []
    for at, solver in enumerate(_drawn(scores)):
        own = behind[:, at]
        steps = np.unique([start, *own[~np.isnan(own)], end])
        steps = steps[np.unique(np.linspace(0, len(steps) - 1, _MOST_STEPS).round().astype(int))]
        shares = ((own <= steps[:, None]) * (1 - scores.failed_share[:, at])).mean(axis=1)
        rows += [(solver, step, share) for step, share in zip(steps, shares, strict=True)]
    logarithmic = scores.positive and end > 4
    scale = alt.Scale(
        type="log" if logarithmic else "linear", domain=[start, end], nice=False, zero=False
    )
    x = alt.X("x:Q", title=title, scale=scale, axis=alt.Axis(format="~g", tickCount=6))
    y = alt.Y(
        "y:Q",
        title="share of the instances",
        scale=alt.Scale(domain=[0, 1]),
        axis=alt.Axis(format="%", tickCount=5),
    )
    chart = _lines(
        scores, pd.DataFrame(rows, columns=["solver", "x", "y"]), x, y, dark, "step-after"
    )
    caption = (
        "The share of the instances on which a solver's mean is within so much of the best "
        "solver's. Higher is better, and failures keep a line below 100%."
    )
    return Figure("performance-profile", "Performance profile", chart, caption + _left_out(scores))


def _gap_against_time(scores: Scores, anytime: pd.DataFrame, dark: bool) -> list[Figure]:
    usable = _usable(scores)
    references = pd.Series(scores.reference, scores.instances)[usable]
    rows = anytime[anytime["instance"].isin(references.index)]
    gaps = scores.gap_of(rows["value"].to_numpy(), references[rows["instance"]].to_numpy())
    means = rows.assign(y=gaps).groupby(["solver", "seconds"])["y"].agg(["mean", "size"])
    lines = (
        means[means["size"] == len(references)]
        .reset_index()
        .rename(columns={"seconds": "x", "mean": "y"})
    )
    if lines.empty:
        return []
    x = alt.X(
        "x:Q",
        title="time (s)",
        scale=alt.Scale(type="log", nice=False),
        axis=alt.Axis(format="~g", tickCount=4),
    )
    caption = (
        f"The mean over {counted(len(references), 'instance')} of the best result so far. A line "
        "starts once each of its trials has a result. Failed trials are left out."
    )
    chart = _lines(scores, lines, x, _gap_axis(scores, lines["y"]), dark, "step-after")
    return [Figure("gap-against-time", "Gap against time", chart, caption + _left_out(scores))]


def _gap_by_size(scores: Scores, dark: bool) -> list[Figure]:
    sizes = np.array([scores.sizes[x].amount if x in scores.sizes else 0 for x in scores.instances])
    kept = (sizes > 0) & scores.has_reference
    if not kept.any():
        return []
    means = (
        pd.DataFrame(scores.gaps[kept], columns=scores.solvers)
        .groupby(sizes[kept])
        .apply(pd.DataFrame.mean, skipna=False)
    )
    lines = means.stack().rename_axis(["x", "solver"]).rename("y").reset_index()
    amounts = means.index.tolist()
    ticks = {"values": amounts} if len(amounts) <= _MOST_SIZE_TICKS else {"tickCount": 5}
    scale = alt.Scale(type="log", domain=[amounts[0] / 1.1, amounts[-1] * 1.1], nice=False)
    is_product = any("×" in size.label for size in scores.sizes.values())
    title = "operations" if is_product else "size"
    x = alt.X(
        "x:Q", title=title, scale=scale, axis=alt.Axis(format=",~r", labelOverlap=True, **ticks)
    )
    chart = _lines(scores, lines, x, _gap_axis(scores, lines["y"]), dark, points=True)
    caption = "The mean over the instances of each size, if the solver has a result on each."
    return [Figure("gap-by-size", "Gap by instance size", chart, caption + _left_out(scores))]


def _usable(scores: Scores) -> Booleans:
    """The instances on which every solver has a gap, but for solvers that have none at all."""
    has_gap = ~np.isnan(scores.gaps)
    return np.asarray(has_gap[:, has_gap.any(axis=0)].all(axis=1))


def _gap_axis(scores: Scores, gaps: pd.Series) -> alt.Y:
    title = f"mean gap to {scores.gaps_to} (%)"
    if not gaps.max() > 30:
        return alt.Y("y:Q", title=title)
    # On a linear axis, the first poor schedules would flatten all that follows.
    ticks = [0, *(step * 10**power for power in range(7) for step in (1, 3))]
    axis = alt.Axis(values=ticks, format=",d", labelOverlap=True)
    return alt.Y("y:Q", title=title, scale=alt.Scale(type="symlog"), axis=axis)


def _lines(
    scores: Scores,
    frame: pd.DataFrame,
    x: alt.X,
    y: alt.Y,
    dark: bool,
    interpolate: Literal["linear", "step-after"] = "linear",
    points: bool = False,
) -> Chart:
    solvers = alt.Scale(domain=_drawn(scores))
    frame = frame.loc[frame["solver"].isin(_drawn(scores)), ["solver", "x", "y"]]
    legend = alt.Legend(symbolType="stroke", symbolSize=300)
    base = alt.Chart().encode(
        x=x, y=y, color=alt.Color("solver:N", scale=solvers, title=None, legend=legend)
    )
    dashes = alt.StrokeDash("solver:N", scale=solvers, title=None)
    layers = [base.mark_line(strokeWidth=2, interpolate=interpolate).encode(strokeDash=dashes)]
    if points:
        layers.append(base.mark_circle(size=45, opacity=1))
    return themed(alt.layer(*layers, data=frame).properties(width=520, height=250), dark)


def _drawn(scores: Scores) -> list[str]:
    return scores.solvers[: len(PALETTE)]


def _left_out(scores: Scores) -> str:
    return f" The best {len(PALETTE)} solvers are drawn." * (len(scores.solvers) > len(PALETTE))
