"""A result on the page: its answer, and a tab for each of its sections."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from math import ceil
from typing import Any

import streamlit as st

from orthoshop.analyses import Analysis, Comparison
from orthoshop.exhibits import Figure, Section
from orthoshop.studies import TuningResults
from orthoshop_ui.parts.exhibits import is_dark, show_figure, show_table, two_to_a_row
from orthoshop_ui.parts.text import notice, paragraphs, prose

Tabs = Mapping[str, Callable[[], None]]
Found = Analysis | Comparison | TuningResults

# These have a single plot in each figure, and so room for two figures in a row.
_PAIRED = ("Interactions", "Pictures")


def show_answer(found: Found) -> Tabs:
    """Shows the answer, and returns the tabs that go below it."""
    paragraphs(found.answer.split("\n"))
    titles = [part.title for part in _sections(found, is_dark())]
    return {title: partial(_show_section, found, at) for at, title in enumerate(titles)}


def show_tabs(tabs: Tabs, key: str) -> None:
    """Only the open tab is computed."""
    # When tabs are added, the server would go back to the first while the browser stays.
    if (chosen := st.session_state.get(key)) in tabs:
        st.session_state[key] = chosen
    drawn = st.tabs(list(tabs), key=key, on_change="rerun")
    for tab, view in zip(drawn, tabs.values(), strict=True):
        if tab.open:
            with tab:
                view()


def show_plot(found: Found, section: int = 0, position: int = 0, /, **changes: Any) -> None:
    """One of a result's figures, perhaps under another key or title."""

    def draw(dark: bool) -> Figure:
        return replace(_sections(found, dark)[section].figures[position], **changes)

    show_figure(draw, _across(found) if isinstance(found, Analysis) else None)


def _show_section(found: Found, at: int) -> None:
    part = _sections(found, is_dark())[at]
    if at and part.text:
        prose(part.text.split("\n"))
    plots = [partial(show_plot, found, at, position) for position in range(len(part.figures))]
    if part.title in _PAIRED:
        two_to_a_row(plots)
    else:
        for plot in plots:
            plot()
    if not at and (warnings := _warnings(found)):
        notice("\n".join(warnings), "warning")
    for table in part.tables:
        show_table(table)
    if part.code:
        st.code(part.code, "toml", wrap_lines=True)


def _warnings(found: Found) -> Sequence[str]:
    if isinstance(found, Analysis):
        # How the table was read is told before the answer.
        return found.warnings[len(found.remarks) :]
    return found.warnings if isinstance(found, Comparison) else ()


def _across(analysis: Analysis) -> int:
    """How many factors' panels go in a row: as many as their names allow, evenly."""
    levels = analysis.level_means
    letters = max(len(each) * max(len(str(level)) for level in each) for each in levels.values())
    rows = ceil(len(levels) / (8 if letters <= 15 and max(map(len, levels)) <= 18 else 4))
    return ceil(len(levels) / rows)


@lru_cache(maxsize=8)
def _sections(found: Found, dark: bool) -> list[Section]:
    return found.sections(dark)
