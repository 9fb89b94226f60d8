"""Whether jobs run along the rows or down the columns, and how to turn a table."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest

from orthoshop_core.tables import Grid, check_cells, column_letters
from orthoshop_solver.formats.vocabulary import code_of, meaning

_KINDS = {"job": "job", "step": "step", "operation": "step", "machine": "machine"}


@dataclass(frozen=True)
class Turned(Grid):
    """A grid with its rows as columns, which still names each cell as the file does."""

    upright: Grid | None = None

    def place(self, row: int, column: int | None = None) -> str:
        assert self.upright is not None
        own = self.numbers[row] - 1
        if column is None or column >= len(self.upright.rows):
            return f"{self.source}, column {column_letters(own) if self.sheet else own + 1}"
        return self.upright.place(column, own)


def turn(grid: Grid) -> Grid:
    """Titles and notes, which have a row to themselves, are left behind."""
    full = [at for at, row in enumerate(grid.rows) if len(row) - row.count("") > 1]
    upright = grid.select(range(full[0], full[-1] + 1)) if full else grid
    check_cells(len(upright.rows) * max(map(len, upright.rows)), grid.source)
    rows, numbers = [], []
    for number, cells in enumerate(zip_longest(*upright.rows, fillvalue=""), 1):
        if filled := [at for at, cell in enumerate(cells) if cell]:
            rows.append(list(cells[: filled[-1] + 1]))
            numbers.append(number)
    return Turned(**vars(replace(grid, rows=rows, numbers=numbers, merged=())), upright=upright)


def kind_of(labels: Sequence[str]) -> str | None:
    """What most of the labels are codes for, if anything: "job", "machine" or "step"."""
    counts = Counter(map(code_of, labels[:200]))
    return next((kind for kind, count in counts.items() if 2 * count > counts.total()), None)


def named_kind(header: str) -> str | None:
    """What a header says of the labels below it."""
    return _KINDS.get(meaning(header).role or "")


def corner_kinds(corner: str) -> tuple[str | None, str | None]:
    """What the rows and the columns are, by a corner such as "Job" or "Job \\ Machine"."""
    halves = corner.replace("\\", "/").split("/")
    kinds = tuple(map(named_kind, halves))
    if len(kinds) == 2 and None not in kinds and kinds[0] != kinds[1]:
        return kinds[0], kinds[1]
    return named_kind(corner), None


def repeat_free(lines: Iterable[Sequence[str]]) -> bool:
    return all(len(set(line) - {""}) == len(line) - line.count("") for line in lines)


def has_holes(lines: Iterable[Sequence[str]]) -> bool:
    """Whether a line goes on after an empty cell, which a route seldom does."""
    return any(after and not cell for line in lines for cell, after in pairwise(line))


def jobs_in_columns(machines: Sequence[Sequence[str]]) -> bool | None:
    """By the machines alone: in a textbook shop, each job visits each of them once.

    None if that holds both ways round, or neither. With two machines it is too often chance.
    """
    every = {machine for row in machines for machine in row} - {""}
    by_row, by_column = (
        len(every) > 2 and all(set(line) == every and len(line) == len(every) for line in lines)
        for lines in (machines, zip_longest(*machines))
    )
    return None if by_row == by_column else by_column
