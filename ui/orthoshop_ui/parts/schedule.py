"""A schedule: its Gantt chart, the machines' utilisation and its rows."""

import streamlit as st

from orthoshop._schedule_views import schedule_csv, schedule_table
from orthoshop_analysis.charts.figures import Figure
from orthoshop_analysis.gantt import gantt_chart, utilisation_chart
from orthoshop_analysis.table import Table
from orthoshop_solver.schedule import Schedule
from orthoshop_solver.shop import Shop
from orthoshop_ui.parts.exhibits import download, show_figure, show_table
from orthoshop_ui.parts.text import notice

MAX_DRAWN_OPERATIONS = 50_000


def show_schedule(shop: Shop, schedule: Schedule) -> None:
    def csv() -> bytes:
        return schedule_csv(shop, schedule)

    if shop.operations > MAX_DRAWN_OPERATIONS:
        notice(f"Charts are drawn for up to {MAX_DRAWN_OPERATIONS:,} operations.")
        download("Download the schedule", "schedule.csv", csv)
        return
    table, machines = schedule_table(shop, schedule), shop.machine_labels
    title = f"{shop.name}: makespan {shop.to_time(schedule.makespan):,}"

    def gantt(dark: bool) -> Figure:
        hints = (
            "Point at an operation for its times, and click it to follow its job. Ctrl and the "
            "wheel zoom, dragging pans, and a double click resets."
        )
        return Figure("gantt", "Gantt chart", gantt_chart(table, machines, title, dark), hints)

    def busy(dark: bool) -> Figure:
        chart = utilisation_chart(table, machines, dark)
        return Figure("utilisation", "Machine utilisation", chart)

    show_figure(gantt)
    left, right = st.columns(2, gap="large")
    with left:
        show_figure(busy)
    with right:
        rows = table.assign(critical=table["critical"].map({True: "yes", False: ""}))
        exact = dict.fromkeys(["start", "end"], "{:.15g}".format)
        show_table(Table("schedule", "Schedule", rows, formats=exact), {"csv": csv})
