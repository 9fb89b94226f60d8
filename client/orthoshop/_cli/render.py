"""Designs, analyses and comparisons on the terminal."""

import re
from itertools import groupby, pairwise

from rich import box
from rich.cells import cell_len
from rich.table import Table as RichTable
from rich.text import Text

from orthoshop._analyses.analyze import Analysis
from orthoshop._analyses.compare import Comparison
from orthoshop._analyses.design import Design
from orthoshop._console import out
from orthoshop_analysis.reports import Table, cautions_of, conclusion_of

# Prose is hard to read in longer lines.
_PROSE_WIDTH = 100
_GAP = 2
# A text column may wrap down to this width before the table is split.
_WRAPPED_WIDTH = 16
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def print_design(design: Design) -> None:
    _print_prose(str(design))
    for table in design.tables():
        print_table(table)


def print_analysis(analysis: Analysis) -> None:
    """The main tables, and last the conclusion, where it stays in view. The report has the rest."""
    found = analysis._analysis
    robust_design = found.goal == "nominal" or found.data.condition or found.layout.responses[1:]
    wanted = {"runs": False, "interactions": bool(found.recommendation.pairs)}
    wanted |= dict.fromkeys(["sn-levels", "sn-anova"], bool(robust_design))
    for table in analysis.tables():
        if wanted.get(table.key, True):
            print_table(table)
    _print_warnings(cautions_of(found))
    out.print("\nConclusion", style="bold")
    for paragraph in conclusion_of(found):
        _print_prose(paragraph, bullet="- ")


def print_comparison(comparison: Comparison) -> None:
    _print_prose(comparison.conclusion)
    _print_warnings(comparison.warnings, "Notes")
    for table in comparison.tables():
        print_table(table)


def _print_warnings(warnings: list[str], title: str = "Warnings") -> None:
    if warnings:
        out.print(f"\n{title}", style="bold yellow")
    for warning in warnings:
        _print_prose(warning, bullet="- ")


def print_table(table: Table) -> None:
    """A table that is too wide goes on below, so that no figure is ever cut short."""
    rows = [list(map(_harmless, row)) for row in (table.headers, *table.text_rows())]
    out.print()
    _print_prose(table.title, style="bold")
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    groups = list(map(_harmless, table.groups)) or [""] * len(widths)
    # A group's heading stands above the first of its columns.
    headings = [group * (group != left) for left, group in pairwise(["", *groups])]
    widths = [
        max(width, min(cell_len(x), _WRAPPED_WIDTH))
        for width, x in zip(widths, headings, strict=True)
    ]
    numeric = table.numeric
    for columns in _pages(widths, groups):
        shown = RichTable(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
        )
        for i in columns:
            shown.add_column(
                Text(f"{headings[i]}\n{rows[0][i]}" if table.groups else rows[0][i]),
                justify="right" if numeric[i] else "left",
                overflow="fold",
                no_wrap=max(widths[i], cell_len(headings[i])) <= _WRAPPED_WIDTH,
                max_width=widths[i],
            )
        for at, row in enumerate(rows[1:]):
            shown.add_row(*(Text(row[i], "bold" * ((at, i) in table.bold)) for i in columns))
        out.print(shown)
    if table.note:
        _print_prose(table.note, style="dim")


def _pages(widths: list[int], groups: list[str]) -> list[list[int]]:
    """The columns in pages that fit the terminal, each starting with the first, by whole groups."""
    pages = [[0]]
    for _, together in groupby(range(1, len(widths)), lambda column: groups[column] or column):
        columns = list(together)
        needed = sum(min(widths[i], _WRAPPED_WIDTH) + _GAP for i in (*pages[-1], *columns)) - _GAP
        if needed > out.width and len(pages[-1]) > 1:
            pages.append([0])
        pages[-1] += columns
    return pages


def _print_prose(text: str, style: str = "", bullet: str = "") -> None:
    lines = Text(_harmless(text)).wrap(out, min(out.width, _PROSE_WIDTH) - len(bullet))
    for number, line in enumerate(lines):
        margin = " " * len(bullet) if number else bullet
        out.print(Text(margin + line.plain.rstrip(), style))


def _harmless(text: str) -> str:
    """A name from a file must not steer the terminal."""
    return _CONTROL.sub(" ", text)
