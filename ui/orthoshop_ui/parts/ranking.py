"""A comparison of solvers on the page, be it of a study or of a table from elsewhere."""

import re
from functools import partial

from orthoshop.analyses import Comparison
from orthoshop_ui.parts.exhibits import figures_of, is_dark, show_figure, show_table, two_to_a_row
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
    def show(key: str) -> None:
        show_figure(lambda dark: figures_of(comparison, dark)[key])

    ranks, *others = figures_of(comparison, is_dark())
    # Its names stand beside the axis, and need the whole width.
    show(ranks)
    two_to_a_row(others, show)
