"""A grid with its header found, and with each column's role."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter

from orthoshop_core.errors import ColumnsNeeded, InputError
from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import (
    Grid,
    Label,
    check_cells,
    fold,
    is_duration,
    is_summary,
    is_unit,
    unify,
)
from orthoshop_solver.formats.draft import Draft
from orthoshop_solver.formats.tables.vocabulary import concern, meaning

Spot = tuple[int, int]
Choice = tuple[str, str, Spot]

_TIMED_STEP = re.compile(r"\d ?[)\]）]|[:=] ?\d|\d ?(-*>|→)|\w \d+ ?[,;]")
HEADER_DEPTH = 50
NOTHING = {"", "-", "--", "–", "—", "/", "x", "×", "na", "n/a", "inf", "∞", "none", "null", "无"}


@dataclass
class Table:
    """The body of a table. Rows are counted from 0, and `roles` maps a role to its column."""

    body: Grid
    header: list[str]
    roles: dict[str, int]
    warnings: list[str]

    def column(self, index: int) -> list[str]:
        try:
            return list(map(itemgetter(index), self.body.rows))
        except IndexError:
            return [row[index] if index < len(row) else "" for row in self.body.rows]

    def cells(self, role: str) -> list[str] | None:
        return self.column(self.roles[role]) if role in self.roles else None

    @cached_property
    def names(self) -> list[str]:
        """What each column can be called by: its header, or else its position from 1."""
        counts = Counter(self.header)
        return [
            name if name and counts[name] == 1 else str(position)
            for position, name in enumerate(self.header, 1)
        ]

    def spare_columns(self) -> list[int]:
        return [index for index in range(len(self.header)) if index not in self.roles.values()]

    def fault(self, row: int, column: int | None, cause: str) -> InputError:
        return InputError(f"{self.body.place(row, column)}: {cause}")

    def ask_for_columns(self, cause: str, advice: str) -> ColumnsNeeded:
        return ColumnsNeeded(
            f"{self.body.source}: {cause} The columns are {quote_all(self.names)}. {advice}",
            self.names,
            {role: self.names[index] for role, index in self.roles.items()},
        )

    def jobs(self) -> list[Label]:
        """The job of each row. A name holds until the next, as merged cells leave it."""
        column = self.roles["job"]
        texts = self.column(column)
        labels, warnings = unify(filter(None, texts), "job", self.body.source)
        self.warnings += warnings
        if not texts[0]:
            raise self.fault(0, column, "the job is missing.")
        if "" in texts and len(texts) - texts.count("") > len(labels):
            self.warnings.append(
                f"{self.body.place(texts.index(''), column)}: "
                "the row has no job, and is read as part of the job above."
            )
        job = labels[texts[0]]
        return [job := labels.get(text, job) for text in texts]

    def fold_job_headings(self) -> None:
        """Move a job's name that stands on a row of its own down to its first operation."""
        column, rows = self.roles["job"], self.body.rows
        names = self.column(column)
        work = [index for role, index in self.roles.items() if role != "job"]
        headings = {
            at
            for at in range(len(rows) - 1)
            if names[at] and not names[at + 1] and work and len(rows[at + 1]) > column
            if not any(index < len(rows[at]) and rows[at][index] for index in work)
        }
        if headings:
            self.body = self.body.select([at for at in range(len(rows)) if at not in headings])
            for moved, at in enumerate(sorted(headings)):
                below = rows[at + 1]
                self.body.rows[at - moved] = [*below[:column], names[at], *below[column + 1 :]]

    def has_a_row_a_job(self) -> bool:
        jobs = self.cells("job") or []
        return len(set(jobs) - {""}) == len(jobs) and not {"step", "operation"} & self.roles.keys()

    def one_job_a_row(self) -> list[Label]:
        """The jobs of a table that gives each one row. Without a column they count from 0."""
        if "job" not in self.roles:
            return list(range(len(self.body.rows)))
        column = self.roles["job"]
        cells = self.column(column)
        if "" in cells:
            raise self.fault(cells.index(""), column, "the job is missing.")
        jobs = self.jobs()
        seen = set()
        for row, job in enumerate(jobs):
            if job in seen:
                raise self.fault(row, column, f"job {quote(job)} is repeated.")
            seen.add(job)
        return jobs

    def draft(self) -> Draft[Spot]:
        body = self.body
        draft = Draft[Spot](
            body.source, lambda spot: body.place(*spot), decimal_comma=body.decimal_comma
        )
        draft.warnings = self.warnings
        return draft

    def warn_of_ignored(self) -> None:
        for index in self.spare_columns():
            kind = concern(self.header[index])
            if kind and any(self.column(index)):
                self.warnings.append(
                    f"{self.body.source}: column {quote(self.header[index])} is ignored. "
                    f"The solver does not use {kind}."
                )


def known_roles(row: list[str], columns: Mapping[str, str]) -> set[str]:
    """The roles that a row would give to columns if it were the header."""
    folded = set(map(fold, row[:200]))
    named = {
        role for role, name in columns.items() if not name.isdecimal() and fold(name) in folded
    }
    return named | {found.role for cell in row[:200] if (found := meaning(cell))}


def find_header(grid: Grid, columns: Mapping[str, str]) -> int | None:
    """The row that names the most roles, or else the first as wide as the rows below."""
    head = grid.rows[:HEADER_DEPTH]
    filled = [len(row) - row.count("") for row in head]
    usual = sorted(filled)[len(filled) // 2]
    scores = [
        len(known_roles(row, columns)) if filled[at] > 1 else 0 for at, row in enumerate(head)
    ]
    if max(scores) > 1:
        return scores.index(max(scores))
    wide = [at for at, count in enumerate(filled) if count >= max(usual - 1, 2)]
    for at in wide[:3]:
        if scores[at] and filled[at] >= usual and not is_duration(head[at][-1]):
            return at
    first = next((at for at in wide if filled[at] >= usual or not head[at][0]), 0)
    is_data = any(is_duration(cell) or _TIMED_STEP.search(cell) for cell in head[first])
    return first if scores[first] or not is_data else None


def find_table(grid: Grid, columns: Mapping[str, str]) -> Table:
    """Set aside what surrounds the data: titles, units, repeated headers, totals and notes."""
    at = find_header(grid, columns)
    header = [] if at is None else [" ".join(cell.split()) for cell in grid.rows[at]]
    if at:  # a name that is merged over two rows stands in the upper one
        for index, name in enumerate(grid.rows[at - 1][: len(header)]):
            header[index] = header[index] or (name if meaning(name) else "")
    start = 0 if at is None else at + 1
    if header and start < len(grid.rows) and _continues_header(header, grid.rows[start]):
        below = grid.rows[start]
        header += [""] * (len(below) - len(header))
        header[: len(below)] = [low or high for low, high in zip(below, header, strict=False)]
        start += 1
    if header and start < len(grid.rows) and all(map(is_unit, grid.rows[start])):
        start += 1

    warnings = list(grid.warnings)
    totals = {cell for cell in set(map(_first, grid.rows[start:])) if is_summary(cell)}
    kept, skipped = [], []
    for index in range(start, len(grid.rows)):
        row = grid.rows[index]
        if (at is not None and row == grid.rows[at]) or (len(row) == 1 and row[0][0] == "#"):
            continue
        if totals and _first(row) in totals and _is_total(row, header):
            skipped.append(index)
        else:
            kept.append(index)
    while len(kept) > 1 and len(header) > 2 and _is_footnote(grid, kept[-1]):
        skipped.append(kept.pop())
    if skipped:
        warnings.append(
            f"{grid.place(min(skipped))}: rows of totals or notes, such as "
            f"{quote(_first(grid.rows[min(skipped)]))}, are left out."
        )
    if not kept:
        raise InputError(f"{grid.source}: there is no shop here, or no row below the header.")
    body = grid.select(kept)
    width = max(map(len, body.rows))
    check_cells(max(width, len(header)) * len(kept), grid.source)
    return Table(body, header + [""] * (width - len(header)), {}, warnings)


def _first(row: list[str]) -> str:
    return next(filter(None, row), "")


def _continues_header(header: list[str], row: list[str]) -> bool:
    """A second row of names, under a merged heading such as "Processing time"."""
    margin = header.index(_first(header))
    spanned = len(row) > len(header) or "" in header[margin:]
    return spanned and row[margin:][:1] == [""] and len(row) - row.count("") > 1


def _is_total(row: list[str], header: list[str]) -> bool:
    """A job may be called "Total", but then its row names a machine."""
    first = row.index(_first(row))
    machines = [
        at for at, name in enumerate(header) if (m := meaning(name)) and m.role == "machine"
    ]
    return not any(at != first and at < len(row) and row[at] for at in machines)


def _is_footnote(grid: Grid, index: int) -> bool:
    row = grid.rows[index]
    apart = grid.numbers[index] > grid.numbers[index - 1] + 1
    return len(row) - row.count("") == 1 and (apart or len(row[-1].split()) > 3)
