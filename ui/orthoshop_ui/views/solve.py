"""Solve: from a shop's file to a schedule."""

import pandas as pd
import streamlit as st

from orthoshop import read
from orthoshop.exhibits import Table
from orthoshop.shops import (
    OBJECTIVES,
    Progress,
    Shop,
    Solution,
    instance_names,
    route_steps,
    template,
    workbook_template,
)
from orthoshop_ui import backend
from orthoshop_ui.parts.exhibits import MAX_ROWS, download, show_table
from orthoshop_ui.parts.schedule import show_schedule
from orthoshop_ui.parts.text import heading, plain_errors, progress, remark, section, tiles
from orthoshop_ui.parts.uploads import SHOP_KINDS, read_upload
from orthoshop_ui.searching import Searching
from orthoshop_ui.views.solver_settings import ask_settings

MAX_SECONDS = 3600.0


def show() -> None:
    heading("Solve", "Find the schedule that ends soonest, or that best keeps the due dates.")
    searching: Searching | None = st.session_state.get("searching")
    busy = searching is not None and not searching.solution.done()
    left, right = st.columns(2, gap="large")
    shop = None
    with left, plain_errors():
        section("Shop", level=3)
        shop = _ask_shop()
    with right, plain_errors():
        section("Search", level=3)
        objective = _ask_objective(shop)
        algorithm, settings = ask_settings()
        with st.expander("Start from an earlier plan"):
            earlier = st.file_uploader("Earlier plan", help="A plan that was downloaded here.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            seconds = st.number_input("Time limit (s)", 0.1, MAX_SECONDS, 10.0, 1.0, "%g")
            seed = st.number_input("Seed", 0, value=1)
            pressed = st.button("Solve", type="primary", disabled=busy or not shop, width=120)
        if pressed and shop and not busy:
            options = {"algorithm": algorithm, "settings": settings, "seed": seed}
            options |= {"objective": objective, "earlier": earlier and earlier.getvalue()}
            st.session_state["searching"] = Searching(
                shop, seconds, workers=backend.options.workers, **options
            )
            st.rerun()
    if searching and busy:
        with st.container(key="live"):
            _follow(searching)
    elif searching:
        with plain_errors():
            _show_solution(searching.solution.result())


def _ask_objective(shop: Shop | None) -> str:
    has_dues = bool(shop and shop.rules.due)
    names = list(OBJECTIVES) if has_dues else ["makespan", "flow_time"]
    return st.selectbox("Objective", names, int(has_dues), lambda x: f"{x}: {OBJECTIVES[x]}")


def _ask_shop() -> Shop | None:
    if upload := st.file_uploader("Your shop", help=SHOP_KINDS):
        shop = read_upload(upload).shop
    else:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.selectbox(
                "Or a benchmark", instance_names(), None, placeholder="Such as ft10"
            )
            download("Download a template", "shop.csv", template)
            download("With dates and shifts", "shop.xlsx", workbook_template)
        shop = read(name) if name else None
    if shop:
        tiles(
            [
                ("Jobs", f"{shop.jobs:,}", ""),
                ("Machines", f"{shop.machines:,}", ""),
                ("Operations", f"{shop.operations:,}", "with choices" * shop.flexible),
                ("Total time", _shown(shop.total_time), _about_total(shop)),
            ]
        )
        with st.expander("What was read", expanded=bool(upload)):
            show_table(_routes(shop), {})
    return shop


def _about_total(shop: Shop) -> str:
    return " ".join(filter(None, [shop.reading.unit, "of the shortest" * shop.flexible]))


def _routes(shop: Shop) -> Table:
    count = min(shop.operations, MAX_ROWS)
    routes = [
        " → ".join(route_steps(shop, job, count - first))
        for job, first in enumerate(shop.job_start[:count].tolist())
        if first < count
    ]
    frame = pd.DataFrame(
        {"job": map(str, shop.job_labels[: len(routes)]), "machine (duration)": routes}
    )
    cut = f"These are the first {count} operations." * (count < shop.operations)
    return Table("routes", f"Routes of {shop.name}", frame, cut)


@st.fragment(run_every=0.4)
def _follow(searching: Searching) -> None:
    if searching.solution.done():
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        section("Searching")
        st.button("Stop and keep the best", on_click=searching.stop)
    if (now := searching.progress) is None:
        remark("Starting. The very first search also compiles the solver.")
        return
    progress(now.seconds / searching.seconds, f"{now.seconds:.0f} of {searching.seconds:g} s")
    _standing(now, now.seconds, searching.objective, now.value)


def _show_solution(solution: Solution) -> None:
    stopped = "The search was stopped early." * solution.interrupted
    section(f"Schedule for {solution.timetable.shop.name}", stopped)
    _standing(
        solution, solution.wall_seconds, solution.objective["name"], solution.objective["value"]
    )
    show_schedule(solution.timetable)


def _standing(search: Progress | Solution, seconds: float, objective: str, value: float) -> None:
    gap = search.gap
    figures = [
        ("Makespan", _shown(search.makespan), "when the last job ends, in the file's unit"),
        ("Lower bound", _shown(search.lower_bound), "no schedule can end sooner"),
        ("Gap", f"{gap:.2f}%", "the most that could be gained" if gap else "this is optimal"),
    ]
    if objective != "makespan":
        name = objective.replace("_", " ").capitalize()
        figures = [(name, _shown(value), OBJECTIVES[objective]), figures[0]]
    tiles([*figures, ("Search", f"{seconds:.1f} s", f"{search.evaluations:,} evaluations")])


def _shown(number: float) -> str:
    return f"{number:,}" if round(number, 6) == number else f"{number:,.2f}"
