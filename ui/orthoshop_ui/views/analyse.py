"""Analyse a table: results that were measured elsewhere."""

from itertools import combinations
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.typing import UploadedFile

from orthoshop import analyze
from orthoshop.analyses import Analysis, read_table, usual_roles
from orthoshop.errors import InstanceNeeded
from orthoshop.exhibits import Table
from orthoshop_ui.parts.exhibits import download, show_table
from orthoshop_ui.parts.findings import show_answer, show_tabs
from orthoshop_ui.parts.questions import asks_for_solvers
from orthoshop_ui.parts.text import heading, notice, section
from orthoshop_ui.views.compare_table import show_compared

_GOALS = {"min": "the smaller the better", "max": "the larger the better", "nominal": "on target"}
_READINGS = {None: "not known", False: "separate trials", True: "readings of one specimen"}
_MAX_PAIRED_FACTORS = 40


def show() -> None:
    heading(
        "Analyse a table",
        "Results measured elsewhere: runs with a column for each factor, or solvers on instances.",
    )
    upload = st.file_uploader("Your table: CSV, Excel or Parquet")
    if upload is None:
        return
    key, sheet = upload.file_id, None
    try:
        table = _read(key, None, upload)
    except InstanceNeeded as question:
        sheet = st.selectbox("Sheet", question.options, width=360)
        table = _read(key, sheet, upload)
    with st.expander(f"What was read: {len(table):,} rows, {len(table.columns):,} columns"):
        show_table(Table("upload", upload.name, table.astype(object)), {})
    if asks_for_solvers("table-question"):
        show_compared(table, f"{key}-{sheet}")
        return
    if (choices := _ask(table, f"{key}-{sheet}")) is None:
        notice("Choose a response and at least one factor, or ask which solver is better.")
        return
    analysis = _analyse(key, sheet, choices, table)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        section("Results")
        download("Download the report", "analysis.html", analysis.to_html)
    for remark in analysis.remarks:
        notice(remark, "warning")
    show_tabs(show_answer(analysis), "table-tabs")


def _ask(table: pd.DataFrame, key: str) -> dict[str, Any] | None:
    """The arguments of `analyze`. They start as the command line's defaults."""
    columns = list(table.columns)
    first, second, third = st.columns([2, 3, 1.5])
    responses = first.multiselect(
        "Response",
        columns,
        _usual_roles(key, [], table).responses,
        key=f"{key}-response",
        help="Several are replicates, or conditions that every run met.",
    )
    if not responses:
        return None
    others = [name for name in columns if name not in responses]
    usual = _usual_roles(key, responses, table)
    factors = second.multiselect("Factors", others, list(usual.factors))
    goal = third.selectbox("Goal", _GOALS, format_func=_GOALS.__getitem__)
    target = None
    if goal == "nominal":
        target = third.number_input("Value to aim at", value=None, format="%g", placeholder="None")
    if not factors:
        return None

    pairs = [f"{a}:{b}" for a, b in combinations(factors[:_MAX_PAIRED_FACTORS], 2)]
    left, right = st.columns(2)
    named = [pair for pair in usual.interactions if pair in pairs]
    interactions = left.multiselect(
        "Interactions", pairs, named, placeholder="None", select_all=False
    )
    pool = right.multiselect("Pool into the error", [*factors, *interactions], placeholder="None")
    spare = [name for name in others if name not in factors]

    def column(label: str, default: str | None) -> str | None:
        index = spare.index(default) if default in spare else None
        return st.selectbox(label, spare, index, placeholder="None")

    with (
        st.expander("Instances and run times", expanded=bool(usual.block or usual.reached)),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        block = column("Column of instances", usual.block)
        gap = st.checkbox("As % gaps to each one's best")
        reached = column("Column that says the target was reached", usual.reached)
        cutoff = st.number_input("Or the time budget", value=None, format="%g", placeholder="None")
    with (
        st.expander("Seeds, noise and readings", expanded=bool(usual.seed)),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        seed = column("Column of shared seeds", usual.seed)
        noise = st.multiselect(
            "Noise factors", spare, placeholder="None", help="Take them out of the factors first."
        )
        readings = st.selectbox("A run's results are", _READINGS, format_func=_READINGS.__getitem__)
    return {
        "response": responses,
        # Left to `analyze`, the same factors come with its reasons and questions.
        "factors": None if (factors, named) == (usual.factors, []) else factors,
        "goal": goal,
        "interactions": interactions,
        "pool": pool,
        "block": block,
        "gap": gap,
        "reached": reached,
        "cutoff": cutoff,
        "target": target,
        "seed_column": seed,
        "noise": noise,
        "readings": readings,
    }


@st.cache_resource(max_entries=8, ttl=3600, show_spinner="Reading the file…")
def _read(key: str, sheet: str | None, _upload: UploadedFile) -> pd.DataFrame:
    return read_table(_upload.getvalue(), _upload.name, sheet=sheet).rename(columns=str)


@st.cache_resource(max_entries=8, ttl=3600, show_spinner=False)
def _usual_roles(key: str, responses: list[str], _table: pd.DataFrame) -> Any:
    return usual_roles(_table, responses)


@st.cache_resource(max_entries=8, ttl=3600, show_spinner="Analysing…")
def _analyse(
    key: str, sheet: str | None, choices: dict[str, Any], _table: pd.DataFrame
) -> Analysis:
    return analyze(_table, **choices)
