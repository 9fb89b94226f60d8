"""A tuning's path: where each round looked, and what it found there."""

from typing import Any

import altair as alt
import pandas as pd

from orthoshop_analysis.charts.figure import Figure
from orthoshop_analysis.charts.names import measure_axis
from orthoshop_analysis.charts.theme import colours, themed
from orthoshop_analysis.tuning.factors import Interval, Value
from orthoshop_analysis.tuning.summary import TuningSummary
from orthoshop_analysis.wording import unit_of

PANELS_ACROSS = 3
TRIED, VARIED, FIXED = "other levels", "best so far", "best so far, fixed"


def tuning_figures(summary: TuningSummary, dark: bool = False) -> list[Figure]:
    if not any(each.trials for each in summary.rounds):
        return []
    return [
        Figure(
            "progress",
            f"The {summary.response} of each run",
            progress_chart(summary, dark),
            "Some runs are kept away from the best on purpose, to learn the slopes and to try "
            "other regions. "
            "Rounds differ in their seeds, and may differ in their instances.",
        ),
        Figure(
            "path",
            "The path of each factor",
            path_chart(summary, dark),
            "The levels of each round, and the best value so far.",
        ),
    ]


def path_chart(summary: TuningSummary, dark: bool = False) -> Any:
    panels = [_panel(summary, name, dark) for name in summary.space.names]
    return themed(alt.concat(*panels, columns=PANELS_ACROSS), dark)


def progress_chart(summary: TuningSummary, dark: bool = False) -> Any:
    rows = []
    for number, each in enumerate(summary.rounds, start=1):
        plan, means = each.plan, summary.run_means(each)
        for run, (settings, mean) in enumerate(zip(plan.runs, means, strict=True)):
            leads = run == 0 and plan.kind != "screening"
            role = (
                VARIED
                if leads
                else "defaults"
                if settings == summary.space.defaults
                else "other runs"
            )
            shown = ", ".join(f"{name} = {value}" for name, value in settings.items())
            if plan.kind != "transfer":
                rows.append({"round": number, "mean": mean, "role": role, "settings": shown})
    table = pd.DataFrame(rows).dropna()
    wide = table["mean"].min() > 0 and table["mean"].max() > 20 * table["mean"].min()
    scale = alt.Scale(type="log" if wide else "linear", zero=False)
    axis = measure_axis(f"mean {summary.response}", unit_of(summary.response))
    ink = colours(dark)
    roles = {"other runs": ink.muted, VARIED: ink.series[0], "defaults": ink.accent}
    base = alt.Chart(table, width=640, height=260).encode(
        x=_rounds(summary),
        y=alt.Y("mean:Q", axis=axis, scale=scale),
        color=_colour({role: c for role, c in roles.items() if role in set(table["role"])}),
        tooltip=["round:O", alt.Tooltip("mean:Q", format=".5~g"), "settings:N"],
    )
    others = base.transform_filter(alt.datum.role == "other runs").mark_circle(size=25)
    named = base.transform_filter(alt.datum.role != "other runs").mark_circle(size=70, opacity=1)
    return themed(others + named, dark)


def _panel(summary: TuningSummary, name: str, dark: bool) -> Any:
    factor, ink = summary.space.factors[name], colours(dark)

    def shown(value: Value) -> Value:
        return value if isinstance(factor, Interval) else str(value)

    rows = []
    for number, each in enumerate(summary.rounds, start=1):
        plan = each.plan
        tried = [] if plan.confirms else [run[name] for run in plan.runs if name in run]
        rows += [(number, shown(value), TRIED, "") for value in dict.fromkeys(tried)]
        if plan.kind not in ("screening", "transfer") and name in plan.runs[0]:
            role = FIXED if plan.fixes(name) else VARIED
            rows.append((number, shown(plan.runs[0][name]), role, plan.reasons.get(name, "")))
    if isinstance(factor, Interval):
        scale = alt.Scale(
            type="log" if factor.log else "linear", domain=[factor.low, factor.high], nice=False
        )
        value = alt.Y("value:Q", title=None, scale=scale, axis=alt.Axis(tickCount=4))
    else:
        value = alt.Y("value:N", title=None, scale=alt.Scale(domain=list(map(str, factor.levels))))
    table = pd.DataFrame(rows, columns=["round", "value", "role", "reason"])
    base = alt.Chart(table, width=200, height=110).encode(x=_rounds(summary), y=value)
    dots = base.mark_circle(opacity=1).encode(
        color=_colour({TRIED: ink.muted, VARIED: ink.series[0], FIXED: ink.accent}),
        size=alt.condition(alt.datum.role == TRIED, alt.value(14), alt.value(45)),
        tooltip=["round:O", "value:N", "reason:N"],
    )
    line = base.transform_filter(alt.datum.role != TRIED).mark_line(
        color=ink.series[0], strokeWidth=1
    )
    return (line + dots).properties(title=name)


def _rounds(summary: TuningSummary) -> alt.X:
    count = sum(each.plan.kind != "transfer" for each in summary.rounds)
    axis = alt.Axis(labelAngle=0, labelOverlap=True, labelSeparation=6)
    return alt.X("round:O", scale=alt.Scale(domain=list(range(1, count + 1))), axis=axis)


def _colour(by_role: dict[str, str]) -> alt.Color:
    scale = alt.Scale(domain=list(by_role), range=list(by_role.values()))
    return alt.Color("role:N", title=None, scale=scale, legend=alt.Legend(orient="top"))
