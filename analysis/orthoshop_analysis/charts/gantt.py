"""Charts of a schedule, given as a table with a row an operation.

Its columns are `job`, `operation`, `machine`, `start`, `end` and `critical`. Where jobs have due
dates, `late by` has a text for the operations of those that are late.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import altair as alt
import pandas as pd

from orthoshop_analysis.charts.theme import Chart, colours, themed

_WIDTH, _CROWDED_WIDTH = 900, 1300
# Browsers draw this many SVG shapes smoothly. More go on a canvas.
_MAX_SHAPES, _MAX_HATCHED = 600, 2500
# Black text can be read on each of these, which it cannot on the palette's deep blue.
_JOB_COLOURS = [
    *("#56B4E9", "#E69F00", "#2DB891", "#CC79A7", "#F0E442", "#E9813A", "#AEB4BD"),
    *("#B5DEF6", "#F6D68F", "#A3E2CF", "#EBC6DB"),
]
_ON_TIME_COLOURS = ["#56B4E9", "#A3E2CF", "#7E9FE0", "#B5DEF6", "#4DBFA5"]
_LATE_COLOURS = ["#F2702F", "#F9A25C", "#F0614F"]
_STRIPES = 6
_DATE = "%a %Y-%m-%d %H:%M"


class Scenery(NamedTuple):
    """What surrounds the operations. The tables have the columns `machine`, `start` and `end`.

    Where it `is_dated`, all times are milliseconds since 1970.
    """

    begin: float = 0
    is_dated: bool = False
    unit: str | None = None
    off: pd.DataFrame | None = None
    changeovers: pd.DataFrame | None = None


def gantt_chart(
    table: pd.DataFrame,
    machines: Sequence[object],
    title: str,
    dark: bool = False,
    scenery: Scenery | None = None,
) -> Chart:
    """A lane a machine. In a browser, Ctrl and the wheel zoom, and a click picks out a job."""
    ink, scenery = colours(dark), scenery or Scenery()
    frame, palette = _coloured(table)
    for text, time in (("from", "start"), ("to", "end")) if scenery.is_dated else ():
        frame[text] = frame[time].astype("int64").astype("datetime64[ms]").dt.strftime(_DATE)
    crowded, lane = len(frame) > _MAX_SHAPES, _lane_height(machines)
    base = alt.Chart().encode(x=_time_axis(scenery, float(frame["end"].max())), y=_lanes(machines))
    spans = base.encode(x2="end:T" if scenery.is_dated else "end:Q")

    # The wheel alone must go on scrolling the page.
    zoom = alt.selection_interval(
        "zoom", bind="scales", encodings=["x"], zoom="wheel![event.ctrlKey]"
    )
    picked = alt.selection_point("picked", fields=["job"])
    bars = spans.mark_bar(
        clip=True, stroke="#14181F" if dark else "white", strokeWidth=0 if crowded else 0.6
    ).encode(
        color=alt.Color("colour:N", scale=palette, legend=None),
        opacity=alt.when(picked).then(alt.value(1)).otherwise(alt.value(0.15)),
        tooltip=_tooltip(frame, scenery),
    )
    layers, key = [bars.add_params(zoom, picked)], ["A colour follows a job."]
    on_canvas = crowded
    if scenery.changeovers is not None and len(scenery.changeovers):
        # A canvas draws no stripes, so they are worth a slower chart.
        on_canvas = len(frame) > _MAX_HATCHED
        fill = ink.muted if on_canvas else _hatching(ink.text)
        hatched = spans.mark_bar(clip=True, color=fill, aria=False)
        layers.append(hatched.properties(data=scenery.changeovers))
        key.append(f"Changeovers are {'dark grey' if on_canvas else 'hatched'}.")
    if scenery.off is not None and len(scenery.off):
        # It lies over the bars, so that work is seen to pause.
        grey = "#3A414D" if dark else "#D9DDE3"
        shaded = spans.mark_bar(clip=True, color=grey, opacity=0.8, height=lane, aria=False)
        layers.append(shaded.properties(data=scenery.off))
        key.append("Off time is shaded.")
    if frame["critical"].any():
        layers.append(
            spans.mark_rule(
                clip=True,
                color=ink.text,
                strokeWidth=min(3, lane / 4),
                yOffset=0.42 * lane,
                aria=False,
            ).transform_filter("datum.critical")
        )
        key.append("The critical path is underlined.")
    if lane >= 14:
        layers.append(_names(base, bars))
    if "late by" in frame:
        key[0] = "Jobs that are on time are blue or green."
        if len(late := frame[frame["late by"] != ""]):
            ends = late.loc[late.groupby("job")["end"].idxmax()]
            flags = base.mark_point(
                shape="triangle-down",
                filled=True,
                color="#B3140A",
                opacity=1,
                size=60,
                yOffset=-0.4 * lane,
                clip=True,
            ).encode(tooltip=["job:N", "late by:N"])
            layers.append(flags.properties(data=ends.assign(start=ends["end"])))
            key.insert(1, "Late ones are orange, and end at a red mark.")
    chart = alt.layer(*layers, data=frame).properties(
        title=alt.Title(title, subtitle=" ".join(key), anchor="start"),
        width=_CROWDED_WIDTH if crowded else _WIDTH,
        height=lane * len(machines),
        usermeta={"embedOptions": {"renderer": "canvas" if on_canvas else "svg"}},
    )
    return themed(chart, dark)


def utilisation_chart(loads: pd.DataFrame, whole: str, dark: bool = False) -> Chart:
    """From a row a machine, with its `operations`, `busy`, `idle` and `utilisation`."""
    machines = loads["machine"].tolist()
    lane = min(_lane_height(machines), 22)
    shares = alt.Chart().encode(
        x=alt.X(
            "utilisation:Q",
            title=f"busy time (% of {whole})",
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
    chart = alt.layer(*layers, data=loads)
    return themed(chart.properties(width=_WIDTH // 2, height=lane * len(machines)), dark)


def _coloured(table: pd.DataFrame) -> tuple[pd.DataFrame, alt.Scale]:
    jobs = pd.Series(pd.factorize(table["job"])[0], table.index)
    colour, palette = jobs % len(_JOB_COLOURS), _JOB_COLOURS
    if "late by" in table:
        late = len(_ON_TIME_COLOURS) + jobs % len(_LATE_COLOURS)
        colour = late.where(table["late by"] != "", jobs % len(_ON_TIME_COLOURS))
        palette = _ON_TIME_COLOURS + _LATE_COLOURS
    frame = table.astype(dict.fromkeys(["job", "operation", "machine"], str)).assign(
        duration=(table["end"] - table["start"]).round(9), colour=colour
    )
    return frame, alt.Scale(domain=list(range(len(palette))), range=palette)


def _time_axis(scenery: Scenery, end: float) -> alt.X:
    domain = [scenery.begin, max(end, scenery.begin + 1)]
    if not scenery.is_dated:
        title = f"time ({scenery.unit})" if scenery.unit else "time (the file's unit)"
        return alt.X(
            "start:Q",
            title=title,
            scale=alt.Scale(domain=domain, nice=False),
            axis=alt.Axis(tickCount=10),
        )
    has_time = "utchours(datum.value) || utcminutes(datum.value)"
    labels = f"utcFormat(datum.value, {has_time} ? '%H:%M' : '%a %-d %b')"
    axis = alt.Axis(tickCount=14, labelExpr=labels, labelOverlap=True)
    return alt.X("start:T", title=None, scale=alt.Scale(type="utc", domain=domain), axis=axis)


def _tooltip(frame: pd.DataFrame, scenery: Scenery) -> list[alt.Tooltip]:
    names = [
        alt.Tooltip(f"{name}:N")
        for name in ("job", "operation", "machine", "late by")
        if name in frame
    ]
    if scenery.is_dated:
        return [*names, alt.Tooltip("from:N", title="start"), alt.Tooltip("to:N", title="end")]
    times = [alt.Tooltip(f"{x}:Q", format=",.12~r") for x in ("start", "end", "duration")]
    critical = alt.Tooltip("critical:N", title="on the critical path")
    return [*names, *times, *[critical] * bool(frame["critical"].any())]


def _names(base: alt.Chart, bars: alt.Chart) -> alt.Chart:
    """The filter reads the scale, so names appear as zooming makes room for them."""
    return (
        base.mark_text(clip=True, color="#111111", fontSize=10, align="left", dx=3, aria=False)
        .encode(text="job:N", tooltip=bars.encoding.tooltip)
        .transform_filter(
            "datum.duration * width / span(domain('x')) > 6 * length(datum.job)"
            r" + 5 * length(replace(datum.job, regexp('[ -ӿ]', 'g'), '')) + 5"
        )
    )


def _hatching(colour: str) -> Any:
    """Vega has no patterns, but a gradient with hard steps makes stripes."""
    stops = [
        alt.GradientStop(color=shade, offset=(stripe + share) / _STRIPES)
        for stripe in range(_STRIPES)
        for shade, share in ((colour, 0), (colour, 0.35), ("transparent", 0.35), ("transparent", 1))
    ]
    return alt.Gradient(gradient="linear", stops=stops, x1=0, y1=0, x2=0.6, y2=1)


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
