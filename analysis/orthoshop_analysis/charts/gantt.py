"""Charts of a schedule, given as a table with a row an operation.

Its columns are `job`, `operation`, `machine`, `start`, `end` and `critical`.
"""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from orthoshop_analysis.charts.theme import Chart, colours, themed

_WIDTH = 900
_TIME = "time (the file's unit)"
# Browsers draw this many SVG shapes smoothly. More go on a canvas.
_MAX_SHAPES = 600
# Black text can be read on each of these, which it cannot on the palette's deep blue.
_JOB_COLOURS = [
    *("#56B4E9", "#E69F00", "#2DB891", "#CC79A7", "#F0E442", "#E9813A", "#AEB4BD"),
    *("#B5DEF6", "#F6D68F", "#A3E2CF", "#EBC6DB"),
]


def gantt_chart(
    table: pd.DataFrame, machines: Sequence[object], title: str, dark: bool = False
) -> Chart:
    """A lane a machine. In a browser, Ctrl and the wheel zoom, and a click picks out a job."""
    ink = colours(dark)
    frame = table.astype(dict.fromkeys(["job", "operation", "machine"], str)).assign(
        duration=(table["end"] - table["start"]).round(9),
        colour=pd.factorize(table["job"])[0] % len(_JOB_COLOURS),
    )
    crowded = len(frame) > _MAX_SHAPES
    lane = _lane_height(machines)
    times = alt.Scale(domain=[0, float(frame["end"].max()) or 1], nice=False)
    base = alt.Chart().encode(
        x=alt.X("start:Q", title=_TIME, scale=times, axis=alt.Axis(tickCount=10)),
        y=_lanes(machines),
    )
    spans = base.encode(x2="end:Q")

    # The wheel alone must go on scrolling the page.
    zoom = alt.selection_interval(
        "zoom", bind="scales", encodings=["x"], zoom="wheel![event.ctrlKey]"
    )
    picked = alt.selection_point("picked", fields=["job"])
    palette = alt.Scale(domain=list(range(len(_JOB_COLOURS))), range=_JOB_COLOURS)
    bars = spans.mark_bar(
        clip=True, stroke="#14181F" if dark else "white", strokeWidth=0 if crowded else 0.6
    ).encode(
        color=alt.Color("colour:N", scale=palette, legend=None),
        opacity=alt.when(picked).then(alt.value(1)).otherwise(alt.value(0.15)),
        tooltip=[
            *(alt.Tooltip(f"{name}:N") for name in ("job", "operation", "machine")),
            *(alt.Tooltip(f"{name}:Q", format=",.12~r") for name in ("start", "end", "duration")),
            alt.Tooltip("critical:N", title="on the critical path"),
        ],
    )
    critical = spans.mark_rule(
        clip=True, color=ink.text, strokeWidth=min(3, lane / 4), yOffset=0.42 * lane, aria=False
    ).transform_filter("datum.critical")
    # The filter reads the scale, so names appear as zooming makes room for them.
    names = (
        base.mark_text(clip=True, color="#111111", fontSize=10, align="left", dx=3, aria=False)
        .encode(text="job:N", tooltip=bars.encoding.tooltip)
        .transform_filter(
            "datum.duration * width / span(domain('x')) > 6 * length(datum.job)"
            r" + 5 * length(replace(datum.job, regexp('[ -ӿ]', 'g'), '')) + 5"
        )
    )
    layers = [bars.add_params(zoom, picked), critical, *([names] if lane >= 14 else [])]
    heading = alt.Title(
        title, subtitle="A colour follows a job. The critical path is underlined.", anchor="start"
    )
    chart = alt.layer(*layers, data=frame).properties(
        title=heading,
        width=_WIDTH,
        height=lane * len(machines),
        usermeta={"embedOptions": {"renderer": "canvas" if crowded else "svg"}},
    )
    return themed(chart, dark)


def utilisation(table: pd.DataFrame, machines: Sequence[object]) -> pd.DataFrame:
    """A row a machine: its operations, and its busy and idle time up to the makespan."""
    makespan = table["end"].max()
    durations = (table["end"] - table["start"]).groupby(table["machine"].astype(str))
    frame = durations.agg(operations="size", busy="sum").reindex(map(str, machines), fill_value=0)
    frame["idle"] = makespan - frame["busy"]
    frame["utilisation"] = frame["busy"] / (makespan or 1)
    return frame.round(9).rename_axis("machine").reset_index()


def utilisation_chart(table: pd.DataFrame, machines: Sequence[object], dark: bool = False) -> Chart:
    lane = min(_lane_height(machines), 22)
    shares = alt.Chart().encode(
        x=alt.X(
            "utilisation:Q",
            title="busy time (% of the makespan)",
            scale=alt.Scale(domain=[0, 1]),
            axis=alt.Axis(format="%", tickCount=5),
        ),
        y=_lanes(machines),
        tooltip=["machine:N", "operations:Q", "busy:Q", "idle:Q"],
    )
    figures = shares.mark_text(align="left", dx=4, color=colours(dark).text).encode(
        text=alt.Text("utilisation:Q", format=".0%")
    )
    layers = [shares.mark_bar(), *([figures] if lane >= 14 else [])]
    chart = alt.layer(*layers, data=utilisation(table, machines))
    return themed(chart.properties(width=_WIDTH // 2, height=lane * len(machines)), dark)


def _lane_height(machines: Sequence[object]) -> float:
    return min(max(640 / len(machines), 16), 34, 4000 / len(machines))


def _lanes(machines: Sequence[object]) -> alt.Y:
    """Every machine in the file's order, also one with nothing to do."""
    return alt.Y(
        "machine:N",
        title="machine",
        scale=alt.Scale(domain=list(map(str, machines)), paddingInner=0.26, paddingOuter=0.13),
        axis=alt.Axis(ticks=False, labelPadding=6, labelOverlap=True),
    )
