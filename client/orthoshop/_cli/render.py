"""Designs, analyses and comparisons on the terminal."""

from itertools import groupby, pairwise

from rich import box
from rich.cells import cell_len
from rich.table import Table as RichTable
from rich.text import Text

from orthoshop._analyses.analyze import Analysis
from orthoshop._analyses.compare import Comparison
from orthoshop._analyses.design import Design
from orthoshop._cli.output import harmless, print_answer, print_prose
from orthoshop._console import out
from orthoshop_analysis.reports import Table, cautions_of, conclusion_of

_GAP = 2
# A text column may wrap down to this width before the table is split.
_WRAPPED_WIDTH = 16


def print_design(design: Design) -> None:
    for table in design.tables():
        print_table(table)
    print_answer(str(design))


def print_analysis(analysis: Analysis, details: bool) -> None:
    """The answer comes last, where it stays in view."""
    found = analysis._analysis
    robust_design = found.goal == "nominal" or found.data.condition or found.layout.responses[1:]
    # The report has the rest.
    wanted = {"runs": False, "interactions": bool(found.pair_means)}
    wanted |= dict.fromkeys(["sn-levels", "sn-anova"], bool(robust_design))
    tables = {table.key: table for table in analysis.tables()}
    # How a table was read is always shown, since a wrong guess would give a wrong answer.
    first, last = tables.pop("columns", None), tables.pop("best-levels", None)
    middle = [table for key, table in tables.items() if details and wanted.get(key, True)]
    for table in filter(None, [first, *middle, last]):
        print_table(table)
    if details and analysis.has_best:
        _print_list("Conclusion", conclusion_of(found))
    _print_list("Warnings", cautions_of(found), "bold yellow")
    print_answer(analysis.answer)


def print_comparison(comparison: Comparison, details: bool) -> None:
    solvers, *others = comparison.tables()
    for table in [*others, solvers] if details else [solvers]:
        print_table(table)
    if details:
        _print_list("Conclusion", [comparison.conclusion])
    _print_list("Notes", comparison.warnings, "bold yellow")
    print_answer(comparison.answer)


def _print_list(title: str, items: list[str], style: str = "bold") -> None:
    if items:
        out.print(f"\n{title}", style=style)
    for item in items:
        print_prose(item, bullet="- ")


def print_table(table: Table) -> None:
    """A table that is too wide goes on below, so that no figure is ever cut short."""
    rows = [list(map(harmless, row)) for row in (table.headers, *table.text_rows())]
    out.print()
    print_prose(table.title, style="bold")
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    groups = list(map(harmless, table.groups)) or [""] * len(widths)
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
            cells = (Text(row[i], "bold" * ((at, i) in table.bold)) for i in columns)
            shown.add_row(*cells, style="dim" if at in table.muted else None)
        out.print(shown)
    if table.note:
        print_prose(table.note, style="dim")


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
