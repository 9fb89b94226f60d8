"""A schedule: its Gantt chart, the machines' utilisation and its rows."""

from dataclasses import replace

import streamlit as st

from orthoshop.exhibits import Table
from orthoshop.shops import Timetable
from orthoshop_ui.parts.exhibits import MAX_ROWS, download, show_figure, show_table
from orthoshop_ui.parts.text import notice, prose

MAX_DRAWN_OPERATIONS = 50_000


_HINTS = (
    "Point at an operation for its times, and click it to follow its job. Ctrl and the "
    "wheel zoom, dragging pans, and a double click resets."
)


def show_schedule(timetable: Timetable, effort: str = "") -> None:
    is_drawn = timetable.shop.operations <= MAX_DRAWN_OPERATIONS
    if is_drawn:
        show_figure(lambda dark: replace(timetable.gantt(dark), caption=_HINTS))
    facts = [f"{name.capitalize()}: {fact}." for name, fact in timetable.facts().items()]
    prose([" ".join([*facts, effort])])
    download("Download the plan and work lists", "plan.xlsx", timetable.to_workbook)
    for table in timetable.tables(MAX_ROWS):
        show_table(table, {})
    if is_drawn:
        with st.expander("The machines' load, and every operation"):
            _show_details(timetable)
    else:
        notice(f"Charts are drawn for up to {MAX_DRAWN_OPERATIONS:,} operations.")
        download("Download the schedule", "schedule.csv", timetable.to_csv)


def _show_details(timetable: Timetable) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        show_figure(timetable.utilisation)
    with right:
        rows = timetable.to_frame()
        rows["critical"] = rows["critical"].map({True: "yes", False: ""})
        if "start_at" in rows:
            for name in ("start", "end"):
                rows[name] = rows.pop(f"{name}_at").str.replace("T", " ").str[:16]
        exact = dict.fromkeys(
            ["start", "end"], str if timetable.shop.rules.origin else "{:.15g}".format
        )
        show_table(Table("schedule", "Schedule", rows, formats=exact), {"csv": timetable.to_csv})
