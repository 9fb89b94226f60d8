"""Reading a table of results measured elsewhere."""

import io
import os
import re
from collections import Counter
from collections.abc import Callable
from itertools import chain
from pathlib import Path

import pandas as pd

from orthoshop_solver.errors import InputError
from orthoshop_solver.formats.grid import Grid, column_letters, split_text
from orthoshop_solver.formats.labels import fold, label, unify
from orthoshop_solver.formats.limits import check_cells, read_file
from orthoshop_solver.formats.numerals import AmbiguousNumber, Numerals, is_number
from orthoshop_solver.formats.questions import InstanceNeeded, listing, quote
from orthoshop_solver.formats.tables.vocabulary import is_summary, is_unit
from orthoshop_solver.formats.text import decode_with_warnings
from orthoshop_solver.formats.workbook import is_workbook, read_sheets

# Textbooks put the range analysis right under the runs: K1, K2, K3, R.
_RANGE_ROW = re.compile(r"[kK]\u0304? ?1\w?|均值 ?1|[Rr]ange|极差 ?R?")
_LONGEST_SUMMARY = 30


def read_table(
    source: str | os.PathLike[str] | bytes, filename: str | None = None, *, sheet: str | None = None
) -> pd.DataFrame:
    """Read delimited text, a workbook or Parquet.

    Cells that are numbers become numbers, empty ones are missing, and the rest stay text. The
    index holds line or row numbers, `attrs["source"]` the file's name, and `attrs["warnings"]`
    what was left out or assumed.
    """
    if isinstance(source, bytes):
        content, filename = source, filename or "table"
    else:
        content, filename = read_file(Path(source)), filename or os.fspath(source)
    if content.startswith(b"PAR1") and content.endswith(b"PAR1"):
        return _read_parquet(content, filename)
    if is_workbook(content):
        grid = _pick_sheet(read_sheets(content, filename), sheet)
        return _frame(grid, list(grid.warnings))
    text, warnings = decode_with_warnings(content, filename)
    return _frame(split_text(text, filename), warnings)


def _read_parquet(content: bytes, filename: str) -> pd.DataFrame:
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        check_cells(file.metadata.num_rows * file.metadata.num_columns, filename)
        frame = file.read().to_pandas()
    except (pyarrow.ArrowException, OSError):
        raise InputError(f"{filename}: the Parquet file is damaged.") from None
    frame.index = pd.RangeIndex(1, len(frame) + 1, name="row")
    frame.attrs = {"source": filename, "warnings": []}
    return frame


def _pick_sheet(sheets: list[Grid], wanted: str | None) -> Grid:
    names = [grid.sheet or "" for grid in sheets]
    if wanted is None:
        tables = [grid for grid in sheets if sum(map(_is_data, grid.rows[:100])) > 2]
    else:
        tables = [grid for grid in sheets if fold(grid.sheet or "") == fold(wanted)]
    if len(tables) == 1 or (wanted is None and len(sheets) == 1):
        return (tables or sheets)[0]
    raise InstanceNeeded(
        f"{sheets[0].filename}: the workbook has the sheets {listing(names)}. "
        "Pick the results with --sheet NAME.",
        names,
    )


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")


def _is_data(row: list[str]) -> bool:
    return _filled(row) > 1 and any(map(is_number, row))


def _is_run(row: list[str]) -> bool:
    """A row with numbers, unless they only count the columns of replicates."""
    numbers = list(filter(is_number, row))
    counting = numbers == [str(n) for n in range(1, len(numbers) + 1)]
    return bool(numbers) and not (counting and len(numbers) > 1 and not is_number(row[0]))


def _header(grid: Grid) -> tuple[list[str], int]:
    """The names of the columns and the first row of data, past titles, groups and units."""
    head = grid.rows[:100]
    widths = Counter(map(_filled, head))
    usual = max(widths, key=lambda width: (width > 1, widths[width], width))
    margin = min(len(row) - len(_from_first(row)) for row in head if _filled(row) >= usual)

    def is_wide(row: list[str]) -> bool:
        cornerless = len(row) > margin and not row[margin] and _filled(row) == usual - 1 > 1
        about_file = row[0].startswith("# ") or row[0].endswith((":", "："))
        return (_filled(row) >= usual or cornerless) and not about_file

    at = next((at for at, row in enumerate(head) if is_wide(row)), 0)
    if at + 2 < len(head) and len(set(head[at])) < _filled(head[at]) and not _is_data(head[at + 1]):
        at += 1  # the row above groups the columns
    names, start = head[at], at + 1
    if at and _is_run(names) and _filled(head[at - 1]) > 1 and not _is_run(head[at - 1]):
        names, start = head[at - 1], at  # a header with gaps is narrower than the runs
    elif all(map(is_number, filter(None, names))):
        raise InputError(f"{grid.place(at)}: expected a header that names the columns.")
    if start > 1:  # a name that is merged over two rows stands in the upper one
        upper = head[start - 2] if _filled(head[start - 2]) > 1 else []
        names = [*names, *[""] * (len(upper) - len(names))]
        names[: len(upper)] = [low or high for low, high in zip(names, upper, strict=False)]
    if start + 1 < len(head) and _is_units(head[start], head[start + 1 :]):
        start += 1
    return [str(label(name)) for name in names], start


def _from_first(row: list[str]) -> list[str]:
    return row[row.index(next(filter(None, row))) :]


def _is_units(row: list[str], below: list[list[str]]) -> bool:
    """A row of words only, most of them above columns of numbers."""
    if any(map(is_number, row)):
        return False
    above_numbers = [
        all(is_number(other[at]) for other in below[:5] if at < len(other) and other[at])
        for at, cell in enumerate(row)
        if cell
    ]
    return all(map(is_unit, row)) or all(above_numbers) or sum(above_numbers) > 1


def _frame(grid: Grid, warnings: list[str]) -> pd.DataFrame:
    if not grid.rows:
        raise InputError(f"{grid.source}: the table is empty.")
    names, start = _header(grid)
    end = _end_of_data(grid, start)
    if end < len(grid.rows):
        warnings.append(f"{grid.place(end)}: the totals or notes from here on are left out.")
    body = grid.select([at for at in range(start, end) if grid.rows[at] != grid.rows[start - 1]])
    if not body.rows:
        raise InputError(f"{grid.source}: there is no row below the header.")
    for at, row in enumerate(body.rows):
        if len(row) > len(names) and grid.separator == ",":
            raise InputError(
                f"{body.place(at)}: the row has {len(row)} cells, but the header has {len(names)}. "
                "Put quotes around a cell with a comma in it, and write decimals with a point."
            )

    width = max(len(names), *map(len, body.rows))
    check_cells(width * len(body.rows), grid.source)
    everywhere = Numerals(set(chain(*body.rows)), decimal_comma=body.decimal_comma)
    columns = {}
    for column, name in enumerate([*names, *[""] * (width - len(names))]):
        cells = [row[column] if column < len(row) else "" for row in body.rows]
        if all(cell.endswith("%") and is_number(cell[:-1].strip()) for cell in cells if cell):
            cells = [cell[:-1].strip() for cell in cells]
        if not name and (not any(cells) or _counts_rows(cells)):
            continue
        name = name or f"column {column_letters(column)}"
        if name in columns:
            raise InputError(
                f"{grid.place(start - 1, column)}: two columns are named {quote(name)}."
            )
        columns[name] = _values(body, column, cells, everywhere, warnings)
    index = pd.Index(body.numbers, name="line" if grid.sheet is None else "row")
    frame = pd.DataFrame(columns, index=index)
    frame.attrs = {"source": grid.filename, "warnings": warnings}
    return frame


def _end_of_data(grid: Grid, start: int) -> int:
    """Where totals and notes begin. A complete row whose level is "mean" or "R" is a run."""
    first = grid.rows[start] if start < len(grid.rows) else [""]

    def has_title(row: list[str], fits: Callable[[str], object]) -> bool:
        title, column = _from_first(row)[0], len(row) - len(_from_first(row))
        return bool(fits(title)) and (
            _filled(row) < _filled(first)
            or is_number([*first, *row][column])
            or bool(re.search("total|计", title, re.IGNORECASE))
        )

    end = len(grid.rows)
    if not _RANGE_ROW.fullmatch(next(filter(None, first), "")):
        last_rows = range(max(start + 2, end - _LONGEST_SUMMARY), end)
        end = next((at for at in last_rows if has_title(grid.rows[at], _RANGE_ROW.fullmatch)), end)
    while end > start + 2:
        row = grid.rows[end - 1]
        note = _filled(row) == 1 and not is_number(row[-1]) and _filled(first) > 2
        if not (note or has_title(row, is_summary)):
            break
        end -= 1
    return end


def _counts_rows(cells: list[str]) -> bool:
    return any(cells == [str(n) for n in range(first, first + len(cells))] for first in (0, 1))


def _values(
    body: Grid, column: int, cells: list[str], everywhere: Numerals, warnings: list[str]
) -> list[object]:
    distinct = dict.fromkeys(filter(None, cells))
    numerals = Numerals(distinct, decimal_comma=body.decimal_comma)
    if everywhere.settled:
        numerals = everywhere
    values: dict[str, object] = {}
    for cell in distinct:
        try:
            number = numerals.read(cell)
        except AmbiguousNumber as error:
            raise InputError(f"{body.place(cells.index(cell), column)}: {error}") from None
        if number is not None:
            whole = abs(number) < 2**63 and number == int(number)
            values[cell] = int(number) if whole else float(number)
    texts = (cell for cell in cells if cell and cell not in values)
    labels, merged = unify(texts, "level", body.source)
    warnings += merged
    values.update(labels)
    return [values.get(cell) for cell in cells]
