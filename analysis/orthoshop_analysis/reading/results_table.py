"""Reading a table of results measured elsewhere."""

import os
import re
from collections import Counter
from collections.abc import Collection
from itertools import chain
from pathlib import Path

import pandas as pd

from orthoshop_analysis.reading.export import export_factors
from orthoshop_analysis.reading.extent import find_end, find_header, is_data
from orthoshop_analysis.reading.labels import are_labels, stay_apart
from orthoshop_core.errors import InputError, InstanceNeeded
from orthoshop_core.files import read_file
from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import (
    AmbiguousNumber,
    Grid,
    Numerals,
    check_cells,
    column_letters,
    decode_with_warnings,
    fold,
    is_number,
    is_parquet,
    is_workbook,
    read_parquet,
    read_sheets,
    split_text,
    unify,
)


def read_table(
    source: str | os.PathLike[str] | bytes, filename: str | None = None, *, sheet: str | None = None
) -> pd.DataFrame:
    """Read delimited text, a workbook or Parquet.

    Cells that are numbers become numbers, empty ones are missing, and the rest stay text, as do
    labels such as the version 3.10. The index holds line or row numbers, `attrs["source"]` the
    file's name, and `attrs["warnings"]` what was left out or assumed.
    """
    if isinstance(source, bytes):
        content, filename = source, filename or "table"
    else:
        content, filename = read_file(Path(source)), filename or os.fspath(source)
    if is_parquet(content):
        frame = read_parquet(content, filename)
        frame.index = pd.RangeIndex(1, len(frame) + 1, name="row")
        frame.attrs = {"source": filename, "warnings": []}
        return frame
    if is_workbook(content):
        grid = _pick_sheet(read_sheets(content, filename), sheet)
        return _frame(grid, list(grid.warnings))
    text, warnings = decode_with_warnings(content, filename)
    return _frame(split_text(text, filename), warnings)


def _pick_sheet(sheets: list[Grid], wanted: str | None) -> Grid:
    names = [grid.sheet or "" for grid in sheets]
    if wanted is None:
        tables = [grid for grid in sheets if sum(map(is_data, grid.rows[:100])) > 2]
    else:
        tables = [grid for grid in sheets if fold(grid.sheet or "") == fold(wanted)]
    if len(tables) == 1 or (wanted is None and len(sheets) == 1):
        return (tables or sheets)[0]
    raise InstanceNeeded(
        f"{sheets[0].filename}: the workbook has the sheets {quote_all(names)}. "
        "Pick the results with --sheet NAME.",
        names,
    )


def _frame(grid: Grid, warnings: list[str]) -> pd.DataFrame:
    if not grid.rows:
        raise InputError(f"{grid.source}: the table is empty.")
    names, start = find_header(grid)
    end = find_end(grid, start)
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
    columns, exported = {}, export_factors(names) or []
    for column, name in enumerate([*names, *[""] * (width - len(names))]):
        cells = [row[column] if column < len(row) else "" for row in body.rows]
        if all(cell.endswith("%") and is_number(cell[:-1].strip()) for cell in cells if cell):
            cells = [cell[:-1].strip() for cell in cells]
        if not name and (not any(cells) or _counts_rows(cells)):
            continue
        name = name or f"column {column_letters(column)}"
        if name in columns:
            raise InputError(
                f"{grid.place(start - 1, column)}: two columns are named {quote(name)}. "
                "Give each a name of its own."
            )
        numbers = _numbers(body, column, cells, everywhere)
        values = _values(name, cells, numbers, name in exported, body.source, warnings)
        columns[name] = [values.get(cell) for cell in cells]
    index = pd.Index(body.numbers, name="line" if grid.sheet is None else "row")
    frame = pd.DataFrame(columns, index=index)
    frame.attrs = {"source": grid.filename, "warnings": warnings}
    return frame


def _counts_rows(cells: list[str]) -> bool:
    return any(cells == [str(n) for n in range(first, first + len(cells))] for first in (0, 1))


def _numbers(body: Grid, column: int, cells: list[str], everywhere: Numerals) -> dict[str, object]:
    distinct = dict.fromkeys(filter(None, cells))
    numerals = Numerals(distinct, decimal_comma=body.decimal_comma)
    if everywhere.settled:
        numerals = everywhere
    elif body.separator == ";" and (cell := _thousands_among(distinct)):
        raise InputError(f"{body.place(cells.index(cell), column)}: {AmbiguousNumber(cell)}")
    values: dict[str, object] = {}
    for cell in distinct:
        try:
            number = numerals.read(cell)
        except AmbiguousNumber as error:
            raise InputError(f"{body.place(cells.index(cell), column)}: {error}") from None
        if number is not None:
            whole = abs(number) < 2**63 and number == int(number)
            values[cell] = int(number) if whole else float(number)
    return values


def _thousands_among(cells: Collection[str]) -> str | None:
    """Beside 972, and where no other number shows the decimal mark, 1.035 is hardly about 1."""
    wholes = [cell for cell in cells if cell.isdecimal()]
    if not wholes or any(len(cell) != 3 for cell in wholes):
        return None
    return next((cell for cell in cells if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell)), None)


def _values(
    name: str,
    cells: list[str],
    numbers: dict[str, object],
    exact: bool,
    source: str,
    warnings: list[str],
) -> dict[str, object]:
    """What each cell stands for. Those of a study's own export are `exact`, and have no slips."""
    counts = Counter(filter(None, cells))
    if are_labels(name, counts, numbers, exact):
        return {cell: cell for cell in counts}
    texts = [cell for cell in counts if cell not in numbers]
    if texts and (exact or stay_apart(counts, fold)):
        return numbers | {cell: cell for cell in texts}
    labels, merged = unify(
        (cell for cell in cells if cell and cell not in numbers), "level", source
    )
    warnings += merged
    return numbers | labels
