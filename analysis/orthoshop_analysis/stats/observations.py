"""Reading a table's cells as trials, with errors that name the place."""

from collections.abc import Hashable, Sequence
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orthoshop_analysis.outcomes import was_solved
from orthoshop_analysis.terms import Level
from orthoshop_core.errors import InputError
from orthoshop_core.phrases import suggestion

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]

# Squares and their sums must stay finite.
MAX_MAGNITUDE = 1e50


def refuse(table: pd.DataFrame, cause: str, row: Hashable | None = None) -> NoReturn:
    place = [str(table.attrs.get("source") or "the table")]
    if row is not None:
        place.append(f"{table.index.name or 'row'} {row}")
    raise InputError(f"{', '.join(place)}: {cause}")


def require_columns(table: pd.DataFrame, names: Sequence[str]) -> None:
    headers = list(table.columns)
    for name in names:
        if name not in headers:
            refuse(table, f'there is no column "{name}". {suggestion(name, map(str, headers))}')
        if headers.count(name) > 1:
            refuse(table, f'two columns are named "{name}". Rename one.')
        if names.count(name) > 1:
            refuse(table, f'column "{name}" is used twice. Give it one role.')


def read_numbers(table: pd.DataFrame, name: str) -> Floats:
    """A response column, with NaN for its empty cells."""
    cells = table[name]
    if cells.dtype.kind in "mM":
        refuse(table, f'"{name}" holds dates or clock times. Give it as a number, such as seconds.')
    values = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    for i in np.flatnonzero(~(np.abs(values) <= MAX_MAGNITUDE) & cells.notna().to_numpy()):
        if text := str(cells.iloc[i]).strip():
            cause = "is not a number" if np.isnan(values[i]) else f"is beyond ±{MAX_MAGNITUDE:g}"
            way_out = "Correct it, or leave the cell empty for a failed trial."
            refuse(table, f'{name} "{text}" {cause}. {way_out}', table.index[i])
    return values


def read_truths(table: pd.DataFrame, name: str, needed: Booleans) -> Booleans:
    """A column of true and false, in which a row that is not `needed` may be empty."""
    column = table[name].astype(object).where(needed | table[name].notna(), False)
    codes, cells = pd.factorize(column, use_na_sentinel=False)
    truths = [was_solved(cell) for cell in cells]
    if None in truths:
        wrong = truths.index(None)
        shown = "is empty" if pd.isna(cells[wrong]) else f'is "{cells[wrong]}"'
        refuse(
            table, f"{name} {shown}. Write true or false.", table.index[(codes == wrong).argmax()]
        )
    return np.array(truths, dtype=bool)[codes]


def read_levels(
    table: pd.DataFrame, name: str, declared: Sequence[Level] | None, checked: bool
) -> tuple[list[Level], Integers]:
    """The levels that occur in a column, and each row's position among them.

    If `checked`, a lone text among numbers is refused.
    """
    codes, cells = pd.factorize(table[name], use_na_sentinel=False)
    found: list[Level] = []
    known = None if declared is None else _spellings(declared)
    for code, cell in enumerate(cells):
        level = _plain(cell)
        if known is not None and not pd.isna(cell):
            level = known.get(cell, known.get(str(level).casefold()))
        if level is None:
            empty = 'is empty. Fill it in, or write "-" where it does not apply'
            shown = empty if _plain(cell) is None else f'"{cell}" is not one of its levels'
            refuse(table, f"{name} {shown}.", table.index[(codes == code).argmax()])
        found.append(level)
    if checked and (stray := _stray_text(found, codes)) is not None:
        cause = f'{name} "{found[stray]}" stands among numbers, and does not look like a level.'
        refuse(table, f"{cause} Correct it.", table.index[(codes == stray).argmax()])
    present = dict.fromkeys(found)
    if declared is not None:
        levels = [level for level in declared if level in present]
    elif any(isinstance(level, str) for level in present):
        levels = list(present)
    else:
        levels = sorted(present)
    position = {level: i for i, level in enumerate(levels)}
    if declared is None and all(isinstance(x, float) and x.is_integer() for x in levels):
        levels = [int(level) for level in levels]
    return levels, np.array([position[level] for level in found], dtype=np.int64)[codes]


def _stray_text(found: list[Level], codes: Integers) -> int | None:
    """A slip in a column of numbers. A true level, such as "auto", comes as often as the others."""
    counts = np.bincount(codes)
    texts = [code for code, level in enumerate(found) if isinstance(level, str)]
    numbers = np.delete(counts, texts)
    if len(numbers) <= len(texts) or numbers.max() < 3:
        return None
    return next((code for code in texts if counts[code] == 1), None)


def _spellings(levels: Sequence[Level]) -> dict[Level, Level]:
    return {str(level).casefold(): level for level in levels} | {level: level for level in levels}


def _plain(cell: Any) -> Level | None:
    if pd.isna(cell):
        return None
    value = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(value, int) or (isinstance(value, float) and np.isfinite(value)):
        return value
    return str(value).strip() or None
