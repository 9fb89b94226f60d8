"""Finds a table's header, and sets aside what surrounds its data."""

import re
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import replace
from itertools import filterfalse

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import Grid, check_cells, fold, is_duration, is_summary, is_unit
from orthoshop_solver.formats.choices import Choices
from orthoshop_solver.formats.tables.table import NOTHING, Table, cell_at, first_cell
from orthoshop_solver.formats.vocabulary import meaning

HEADER_DEPTH = 50

_MARGIN = 10
_SUBTOTAL = re.compile(r"\*+|.+ \(\d+\)")  # as SAP and Odoo mark them
_TIMED_STEP = re.compile(r"\d ?[)\]）]|[:=] ?\d|\d ?(-*>|→)|\w \d+ ?[,;]")


def known_roles(row: list[str], columns: Mapping[str, str]) -> set[str]:
    """The roles that a row would give to columns if it were the header."""
    folded = set(map(fold, row[:200]))
    named = {
        role for role, name in columns.items() if not name.isdecimal() and fold(name) in folded
    }
    return named | {role for cell in row[:200] if (role := meaning(cell).role)}


def alternating(row: list[str]) -> range:
    """The columns of a header in which two names take turns, as in R, T, R, T."""
    start = next((at for at in range(min(len(row), _MARGIN)) if _is_pair(row[at : at + 4])), None)
    if start is None or any(map(is_duration, row[:start])):
        return range(0)
    end = start
    while row[end : end + 2] == row[start : start + 2]:
        end += 2
    return range(0) if any(map(is_duration, row[end:])) else range(start, end)


def _is_pair(cells: list[str]) -> bool:
    return (
        cells[:2] == cells[2:]
        and len(set(cells) - NOTHING) == 2
        and all(meaning(name).role or not re.search(r"\d", name) for name in cells)
    )


def find_table(grid: Grid, choices: Choices) -> Table:
    """Set aside what surrounds the data: titles, units, repeated headers, totals and notes."""
    at = _find_header(grid, choices.columns)
    above, header, start = ([], [], 0) if at is None else _header_rows(grid, at)
    units: list[str] = []
    if header and start < len(grid.rows) and all(map(is_unit, grid.rows[start])):
        units, start = grid.rows[start], start + 1

    repeated = [] if at is None else grid.rows[at:start]
    firsts = filterfalse(str.isdigit, {row[0] or first_cell(row) for row in grid.rows[start:]})
    totals = {cell for cell in firsts if is_summary(cell) or _SUBTOTAL.fullmatch(cell)}
    kept, skipped = [], []
    for index in range(start, len(grid.rows)):
        row = grid.rows[index]
        if row in repeated or (len(row) == 1 and row[0][0] == "#"):
            continue
        if totals and first_cell(row) in totals and _is_total(row, header):
            skipped.append(index)
        else:
            kept.append(index)
    while len(kept) > 1 and len(header) > 2 and _is_footnote(grid, kept[-1]):
        skipped.append(kept.pop())
    if not kept:
        raise InputError(f"{grid.source}: there is no shop here, or no row below the header.")
    warnings = list(grid.warnings)
    if skipped:
        warnings.append(
            f"{grid.place(min(skipped))}: rows of totals or notes, such as "
            f"{quote(first_cell(grid.rows[min(skipped)]))}, are left out."
        )

    body = grid.select(kept)
    width = max(len(header), *map(len, body.rows))
    check_cells(width * len(kept), grid.source)
    header, above, units = ([*row, *[""] * width][:width] for row in (header, above, units))
    heading = ""
    headings = [heading := cell or heading for cell in above]
    return Table(body, header, headings, units, choices, warnings)


def fill_merged(table: Table, columns: list[int]) -> None:
    """Repeat the text of a cell that is merged downwards on each of its rows."""
    body = table.body
    rows = list(body.rows)
    for (top, column), (bottom, _) in body.merged:
        first, end = bisect_right(body.numbers, top), bisect_right(body.numbers, bottom + 1)
        if column in columns and first < end and body.numbers[first] == top + 1:
            for at in range(first + 1, end):
                row = [*rows[at], *[""] * (column - len(rows[at]))]
                rows[at] = [
                    *row[:column],
                    cell_at(rows[first], column),
                    *row[column + 1 :],
                ]
    table.body = replace(body, rows=rows)


def fold_job_headings(table: Table) -> None:
    """Move a job's name that stands on a row of its own down to its first operation."""
    column, rows = table.roles["job"], table.body.rows
    names = table.column(column)
    work = [index for role, index in table.roles.items() if role != "job"] + list(table.shared)
    headings = {
        at
        for at in range(len(rows) - 1)
        if names[at] and not names[at + 1] and work and len(rows[at + 1]) > column
        if not any(index < len(rows[at]) and rows[at][index] for index in work)
    }
    if headings:
        table.body = table.body.select([at for at in range(len(rows)) if at not in headings])
        for moved, at in enumerate(sorted(headings)):
            below = rows[at + 1]
            table.body.rows[at - moved] = [*below[:column], names[at], *below[column + 1 :]]


def _find_header(grid: Grid, columns: Mapping[str, str]) -> int | None:
    """The row that names the most roles, or else the first as wide as the rows below."""
    head = grid.rows[:HEADER_DEPTH]
    filled = [len(row) - row.count("") for row in head]
    usual = sorted(filled)[len(filled) // 2]
    scores = [
        len(known_roles(row, columns)) if filled[at] > 1 else 0 for at, row in enumerate(head)
    ]
    if max(scores) > 1:
        return scores.index(max(scores))
    if paired := [at for at, row in enumerate(head) if alternating(row)]:
        return paired[0]
    wide = [at for at, count in enumerate(filled) if count >= max(usual - 1, 2)]
    for at in wide[:3]:
        if scores[at] and filled[at] >= usual and not is_duration(head[at][-1]):
            return at
    first = next((at for at in wide if filled[at] >= usual or not head[at][0]), 0)
    is_data = any(is_duration(cell) or _TIMED_STEP.search(cell) for cell in head[first])
    numbers = head[first][1:]
    counts = len(numbers) > 2 and numbers == [str(n) for n in range(1, len(numbers) + 1)]
    return (
        first
        if scores[first] or not is_data or (counts and not is_duration(head[first][0]))
        else None
    )


def _header_rows(grid: Grid, at: int) -> tuple[list[str], list[str], int]:
    """The headings, the header below them, and the row that comes next."""
    above, header, below = (
        [" ".join(cell.split()) for cell in grid.rows[index]] if 0 <= index < len(grid.rows) else []
        for index in (at - 1, at, at + 1)
    )
    is_upper = _continues(header, below)
    if is_upper:
        above, header = header, [*below, *[""] * (len(header) - len(below))]
    # A name that is merged over two rows stands in the upper one.
    if is_upper or any(meaning(name).role for name in above if len(above) > 1 or not header[0]):
        header[: len(above)] = [name or upper for name, upper in zip(header, above, strict=False)]
    return above, header, at + 1 + is_upper


def _continues(header: list[str], row: list[str]) -> bool:
    """A second row of names, under a merged heading such as "Processing time"."""
    margin = header.index(first_cell(header))
    if len(row) - row.count("") < 2 or row == header:
        return False
    if alternating(row) and not alternating(header):
        return True
    spanned = len(row) > len(header) or "" in header[margin:]
    # Some exports repeat the text of a merged cell in each of its parts.
    copied = cell_at(row, margin) == header[margin] and len(set(header)) < len(header)
    return copied or (spanned and not cell_at(row, margin) and not _only_units(header, row))


def _only_units(header: list[str], row: list[str]) -> bool:
    """Whether a row gives units to columns that all have a name already."""
    named = len(row) <= len(header) and all(a for a, b in zip(header, row, strict=False) if b)
    return named and all(map(is_unit, row))


def _is_total(row: list[str], header: list[str]) -> bool:
    """A job may be called "Total", but then its row names a machine."""
    first = row.index(first_cell(row))
    machines = [at for at, name in enumerate(header) if meaning(name).role == "machine"]
    if not is_summary(row[first]) and (first in machines or not machines):
        return False
    return not any(at != first and at < len(row) and row[at] for at in machines)


def _is_footnote(grid: Grid, index: int) -> bool:
    row = grid.rows[index]
    apart = grid.numbers[index] > grid.numbers[index - 1] + 1
    return len(row) - row.count("") == 1 and (apart or len(row[-1].split()) > 3)
