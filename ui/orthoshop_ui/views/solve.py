"""Solve: from a shop's file to a schedule."""

import pandas as pd
import streamlit as st

from orthoshop import read
from orthoshop.exhibits import Table
from orthoshop.shops import (
    OBJECTIVES,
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
from orthoshop_ui.parts.text import (
    heading,
    paragraphs,
    plain_errors,
    progress,
    remark,
    section,
    tiles,
)
from orthoshop_ui.parts.uploads import SHOP_KINDS, read_upload
from orthoshop_ui.searching import Searching
from orthoshop_ui.views.solver_settings import ask_settings

MAX_SECONDS = 3600.0


def show() -> None:
    heading("Solve", "Find the schedule that ends soonest, or that best keeps the due dates.")
    searching: Searching | None = st.session_state.get("searching")
    busy = searching is not None and not searching.solution.done()
    result = st.container()
    left, right = st.columns(2, gap="large")
    shop, name = None, None
    with left, plain_errors():
        section("Shop", level=3)
        shop, name = _ask_shop()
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
            # By its name, a benchmark comes with its best known value.
            st.session_state["searching"] = Searching(
                name or shop, seconds, workers=backend.options.workers, **options
            )
            st.rerun()
    if searching and busy:
        with result.container(key="live"):
            _follow(searching)
    elif searching:
        with result, plain_errors():
            _show_solution(searching.solution.result())
            section("Solve again")


def _ask_objective(shop: Shop | None) -> str:
    has_dues = bool(shop and shop.rules.due)
    names = list(OBJECTIVES) if has_dues else ["makespan", "flow_time"]
    return st.selectbox("Objective", names, int(has_dues), lambda x: f"{x}: {OBJECTIVES[x]}")


def _ask_shop() -> tuple[Shop | None, str | None]:
    """The shop, and its name if it is a benchmark."""
    name = None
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
    return shop, name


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
    objective = searching.objective
    tiles(
        [
            (objective.replace("_", " ").capitalize(), _shown(now.value), OBJECTIVES[objective]),
            ("Evaluations", f"{now.evaluations:,}", "schedules or moves that were tried"),
        ]
    )


def _show_solution(solution: Solution) -> None:
    paragraphs(solution.answer.split("\n"))
    ending = "was stopped after" if solution.interrupted else "took"
    effort = f"{solution.wall_seconds:.1f} s and {solution.evaluations:,} evaluations"
    show_schedule(solution.timetable, f"The search {ending} {effort}.")


def _shown(number: float) -> str:
    return f"{number:,}" if round(number, 6) == number else f"{number:,.2f}"
