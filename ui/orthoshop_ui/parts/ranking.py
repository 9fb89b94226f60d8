"""A comparison of solvers on the page, be it of a study or of a table from elsewhere."""

import re
from functools import lru_cache, partial

import streamlit as st

from orthoshop.analyses import Comparison
from orthoshop.exhibits import Figure
from orthoshop_ui.parts.exhibits import is_dark, show_figure, show_table
from orthoshop_ui.parts.findings import Tabs
from orthoshop_ui.parts.text import notice, paragraphs


def show_verdict(comparison: Comparison) -> None:
    paragraphs(re.split(r"(?<=\.) ", comparison.conclusion, maxsplit=1))
    if warnings := comparison.warnings:
        notice("\n".join(warnings), "warning")


def comparison_tabs(comparison: Comparison) -> Tabs:
    return {"Tables": partial(_tables, comparison), "Pictures": partial(_pictures, comparison)}


def _tables(comparison: Comparison) -> None:
    for table in comparison.tables():
        show_table(table)


def _pictures(comparison: Comparison) -> None:
    count = len(_figures(comparison, is_dark()))
    ranks, *others = (partial(_figure, comparison, at) for at in range(count))
    # Its names stand beside the axis, and need the whole width.
    show_figure(ranks)
    for first in range(0, len(others), 2):
        for place, draw in zip(st.columns(2, gap="large"), others[first:], strict=False):
            with place:
                show_figure(draw)


def _figure(comparison: Comparison, at: int, dark: bool) -> Figure:
    return _figures(comparison, dark)[at]


@lru_cache(maxsize=8)
def _figures(comparison: Comparison, dark: bool) -> list[Figure]:
    return comparison.figures(dark)
