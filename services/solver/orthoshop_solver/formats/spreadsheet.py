"""Writing CSV that a spreadsheet shows as it is, and does not run."""

import csv
import io
import re
from collections.abc import Iterable
from typing import TypeVar

Cell = TypeVar("Cell")

# Apostrophes count too, so that `from_text` can undo exactly one of them.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r])")
_SIGNED_NUMBER = re.compile(r"[+-]\d+(\.\d+)?([eE][+-]?\d+)?")


def as_text(cell: Cell) -> Cell | str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


def from_text(cell: str) -> str:
    """The inverse of `as_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """Rows as UTF-8, with `as_text` applied to each cell and None left empty."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(as_text, row) for row in rows)
    text = buffer.getvalue()
    # Excel needs the byte-order mark to see UTF-8; other programs are better off without it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
