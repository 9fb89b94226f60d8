"""pandas DataFrames as the tables that they would be if they were saved."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from orthoshop_core.errors import InputError
from orthoshop_core.tables.grid import Grid, trim
from orthoshop_core.tables.limits import check_cells
from orthoshop_core.tables.numerals import is_number
from orthoshop_core.tables.workbook import CellTexts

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
    if table.columns.nlevels > 1:
        table = table.set_axis(
            [" ".join(map(str, x)).strip() for x in table.columns], axis="columns"
        )
    numbered = table.index.dtype.kind in "iu" and table.index.name in (None, "line", "row")
    return (table if numbered else table.reset_index(allow_duplicates=True)).rename(columns=str)


def frame_grid(table: "pd.DataFrame", sheet: str | None = None) -> Grid:
    """The cells as those of a workbook are read, since both come with their types."""
    from pandas.api.types import is_scalar

    source = _FrameGrid("DataFrame", [], [], sheet).source
    check_cells(table.size, source)
    table, texts = with_columns_only(table), CellTexts()
    if table.size and all(map(is_number, table.columns)):
        raise InputError(
            f"{source}: its columns are numbered. Name them, such as job, machine and duration."
        )
    columns = []
    for name, column in table.items():
        # The nearest double of a single-precision 0.1 is 0.10000000149.
        is_single = str(column.dtype).lower() in ("float16", "float32")
        cells = (column.astype(str).astype(float) if is_single else column).astype(object)
        if not cells.map(is_scalar).all():
            raise InputError(f'{source}: a cell of "{name}" holds several values. Give each a row.')
        columns.append([texts[x] for x in cells.where(column.notna(), "")])
    rows, numbers = trim(enumerate([table.columns, *zip(*columns, strict=True)], 1))
    return _FrameGrid("DataFrame", rows, numbers, sheet, fractions=texts.fractions())
