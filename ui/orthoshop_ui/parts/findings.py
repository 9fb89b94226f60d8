"""An analysis on the page, be it of a study or of a table from elsewhere."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from math import ceil
from typing import Any

import streamlit as st

from orthoshop.analyses import Analysis
from orthoshop.exhibits import Table
from orthoshop_ui.parts.exhibits import figures_of, is_dark, show_figure, show_table, two_to_a_row
from orthoshop_ui.parts.text import notice, paragraphs, remark, section, tiles

Tabs = Mapping[str, Callable[[], None]]

_FIRST_TABLES = ("ranges", "anova", "log-time-model")
_RATIO_TABLES = ("sn-levels", "sn-anova")
_TERMS = (
    "df: degrees of freedom. SS: sum of squares. MS: mean square. F: a term's MS over the error's. "
    "p: the chance of so large an effect from noise alone."
)


def show_conclusion(analysis: Analysis) -> None:
    paragraphs(analysis.conclusion.split("\n"))
    if analysis.has_best:
        section("Best levels", level=3)
        tiles((name, x, analysis.meanings.get(name, "")) for name, x in analysis.best.items())
    if warnings := analysis.warnings[len(analysis.remarks) :]:
        notice("\n".join(warnings), "warning")


def analysis_tabs(analysis: Analysis) -> Tabs:
    tabs = {"Effects and ANOVA": _effects, "Levels and runs": _levels}
    keys = {table.key for table in _tables(analysis)}
    if keys.issuperset(_RATIO_TABLES):
        tabs["S/N ratios"] = _ratios
    if "run-times" in keys:
        tabs["Run times"] = _run_times
    tabs["Residuals"] = _checks
    if "columns" in keys:
        tabs["Columns"] = _columns
    return {name: partial(view, analysis) for name, view in tabs.items()}


def show_tabs(tabs: Tabs, key: str) -> None:
    """Only the open tab is computed."""
    for tab, view in zip(
        st.tabs(list(tabs), key=key, on_change="rerun"), tabs.values(), strict=True
    ):
        if tab.open:
            with tab:
                view()


def show_plot(analysis: Analysis, key: str, /, **changes: Any) -> None:
    """One of the analysis's figures, if it has it, perhaps under another key or title."""
    if key in figures_of(analysis, is_dark()):
        show_figure(
            lambda dark: replace(figures_of(analysis, dark)[key], **changes), _across(analysis)
        )


def _effects(analysis: Analysis) -> None:
    show_plot(analysis, "main-effects")
    show_plot(analysis, "median-times")
    pairs = [key for key in figures_of(analysis, is_dark()) if key.startswith("interaction")]
    two_to_a_row(pairs, partial(show_plot, analysis))
    for table in _tables(analysis):
        if table.key in _FIRST_TABLES:
            show_table(
                replace(table, note=f"{table.note} {_TERMS}") if table.key == "anova" else table
            )


def _levels(analysis: Analysis) -> None:
    for table in _tables(analysis):
        if table.key not in (*_FIRST_TABLES, *_RATIO_TABLES, "run-times", "columns"):
            show_table(table)


def _ratios(analysis: Analysis) -> None:
    show_plot(analysis, "signal-to-noise")
    for table in _tables(analysis):
        if table.key in _RATIO_TABLES:
            show_table(table)


def _columns(analysis: Analysis) -> None:
    show_table(next(table for table in _tables(analysis) if table.key == "columns"))


def _run_times(analysis: Analysis) -> None:
    show_plot(analysis, "run-time-distributions")
    for table in _tables(analysis):
        if table.key == "run-times":
            show_table(table)


def _checks(analysis: Analysis) -> None:
    keys = [key for key in figures_of(analysis, is_dark()) if key.endswith("residuals")]
    for key in keys:
        show_plot(analysis, key)
    if not keys:
        remark("The model fits every trial exactly, so there are no residuals.")


def _across(analysis: Analysis) -> int:
    """How many factors' panels go in a row: as many as their levels' names allow, evenly."""
    levels = list(analysis.level_means.values())
    letters = max(len(each) * max(len(str(level)) for level in each) for each in levels)
    rows = ceil(len(levels) / (8 if letters <= 15 else 4))
    return ceil(len(levels) / rows)


@lru_cache(maxsize=8)
def _tables(analysis: Analysis) -> list[Table]:
    return analysis.tables()
