"""pandas DataFrames as the tables that they would be if they were saved."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from orthoshop_core.errors import InputError
from orthoshop_core.tables.grid import Grid, trim
from orthoshop_core.tables.limits import check_cells
from orthoshop_core.tables.numerals import is_number

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class _FrameGrid(Grid):
    @property
    def source(self) -> str:
        return self.filename if self.sheet is None else f'{self.filename} "{self.sheet}"'

    def place(self, row: int, column: int | None = None) -> str:
        position = self.numbers[row] - 2
        return f"{self.source}, {'header' if position < 0 else f'iloc[{position}]'}"


def with_columns_only(table: "pd.DataFrame") -> "pd.DataFrame":
    """A pivot table has its names in the index, and may have two rows of headers."""
    numbered = table.index.dtype.kind in "iu" and table.index.name in (None, "line", "row")
    table = _with_one_header(table)
    return (table if numbered else table.reset_index()).rename(columns=str)


def frame_grid(table: "pd.DataFrame", sheet: str | None = None) -> Grid:
    """The cells that `to_csv` would write, with the index, since that may name the jobs."""
    from pandas.api.types import is_float, is_scalar

    grid = _FrameGrid("DataFrame", [], [], sheet)
    check_cells(table.size, grid.source)
    if table.empty and not len(table.columns):
        return grid
    names = ["" if name is None else name for name in table.index.names]
    table = _with_one_header(table).reset_index(names=names, allow_duplicates=True)
    header = list(map(str, table.columns))
    if all(not name or is_number(name) for name in header):
        raise InputError(
            f"{grid.source}: its columns are numbered. Name them, as with job, machine and time."
        )
    columns, fractions = [], set()
    for name, column in table.items():
        if column.dtype == object and not column.map(is_scalar).all():
            raise InputError(
                f'{grid.source}: a cell of "{name}" holds several values. Give each a row.'
            )
        if column.dtype.kind == "m":
            column = _with_units(column.dt.total_seconds())
        texts = []
        for cell, text in zip(column, column.astype(str).where(column.notna(), ""), strict=True):
            if text and is_float(cell):
                # Without binary noise. Its point is surely a decimal point.
                fractions.add(text := f"{float(text):.15g}")
            texts.append(text)
        columns.append(texts)
    rows, numbers = trim(enumerate([header, *zip(*columns, strict=True)], 1))
    pointed = frozenset(text for text in fractions if "." in text)
    return replace(grid, rows=rows, numbers=numbers, fractions=pointed)


def _with_units(seconds: "pd.Series") -> "pd.Series":
    size, unit = (1, "s") if (seconds % 60).any() else (60, "min")
    return (seconds / size).map(lambda amount: f"{amount:.15g} {unit}", na_action="ignore")


def _with_one_header(table: "pd.DataFrame") -> "pd.DataFrame":
    if table.columns.nlevels == 1:
        return table
    return table.set_axis([" ".join(map(str, x)).strip() for x in table.columns], axis="columns")
