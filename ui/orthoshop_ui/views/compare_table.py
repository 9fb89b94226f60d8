"""Which solver is better, in an uploaded table."""

from typing import Any

import pandas as pd
import streamlit as st

from orthoshop import compare
from orthoshop.analyses import Comparison
from orthoshop_ui.parts.exhibits import download
from orthoshop_ui.parts.findings import show_answer, show_tabs
from orthoshop_ui.parts.text import section

_GOALS = {"min": "the smaller the better", "max": "the larger the better"}


def show_compared(table: pd.DataFrame, key: str) -> None:
    comparison = _compare(key, _ask(list(table.columns), key), table)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        section("Results")
        download("Download the report", "comparison.html", comparison.to_html)
    show_tabs(show_answer(comparison), "comparison-tabs")


def _ask(columns: list[str], key: str) -> dict[str, Any]:
    """The arguments of `compare`, which finds by itself what is left empty."""
    places = iter(st.columns([3, 2, 2, 2, 2.2]))

    def column(label: str, **more: Any) -> str | None:
        return next(places).selectbox(
            label, columns, None, key=f"{key}-{label}", placeholder="Detect", **more
        )

    return {
        "solver": next(places).multiselect(
            "Solvers",
            columns,
            key=f"{key}-solvers",
            placeholder="Detect",
            help="The column that names each row's solver, or a column of results for each.",
        ),
        "instance": column("Instances"),
        "response": column(
            "Results",
            accept_new_options=True,
            help="Their column, or a word such as “best” in which each solver's header ends.",
        ),
        "best_known": column("Best known values"),
        "goal": next(places).selectbox(
            "Goal", _GOALS, None, _GOALS.__getitem__, placeholder="Detect"
        ),
    }


@st.cache_resource(max_entries=8, ttl=3600, show_spinner="Comparing…")
def _compare(key: str, choices: dict[str, Any], _table: pd.DataFrame) -> Comparison:
    return compare(_table, **choices)
