"""The sheets of Excel and OpenDocument workbooks, as grids."""

import io
import re
import zipfile
import zlib
from dataclasses import replace
from datetime import date, time, timedelta
from typing import TYPE_CHECKING

from orthoshop_core.errors import InputError
from orthoshop_core.files import MEGABYTE, check_size
from orthoshop_core.tables.grid import Grid
from orthoshop_core.tables.limits import MAX_CELLS, MAX_UNPACKED_BYTES, check_cells
from orthoshop_core.tables.times import time_text

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_FILLED_CELL = re.compile(rb'r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>')
_ROW = re.compile(rb'<row r="(\d{1,9})"')
_WIDE = re.compile(rb'r="[A-Z]{2}')
_ERROR_CELL = re.compile(rb'r="([A-Z]+\d+)"[^<>]*t="e"')
_UNCALCULATED_CELL = re.compile(rb'r="([A-Z]+\d+)"(?: s="\d+")?><f>[^<]*</f><v ?(?:/>|></v>)')


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(content: bytes, filename: str) -> list[Grid]:
    """The visible sheets that hold something."""
    import python_calamine as calamine

    check_size(len(content), filename)
    grids = []
    try:
        warnings, merges = _survey(content, filename) if content.startswith(b"PK") else ([], True)
        with calamine.load_workbook(io.BytesIO(content)) as workbook:
            shown = calamine.SheetVisibleEnum.Visible
            hidden = [about.name for about in workbook.sheets_metadata if about.visible != shown]
            for name in workbook.sheet_names:
                if name not in hidden:
                    grid = _grid(workbook.get_sheet_by_name(name), filename, merges=merges)
                    if grid.rows:
                        grids.append(replace(grid, warnings=warnings, hidden=hidden))
    except calamine.PasswordError:
        raise InputError(f"{filename}: the workbook has a password. Save it without.") from None
    except BaseException as error:
        # A panic in calamine's Rust code is no Exception, and its class cannot be imported.
        damage = (calamine.CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError)
        unreadable = (RuntimeError, OverflowError, ValueError)
        if isinstance(error, InputError) or not (
            isinstance(error, damage + unreadable) or type(error).__name__ == "PanicException"
        ):
            raise
        raise InputError(
            f"{filename}: this is a damaged workbook, or an archive or document of another kind. "
            "Save the table as .xlsx or .csv."
        ) from None
    if not grids:
        raise InputError(f"{filename}: the workbook is empty.")
    return grids


def _grid(sheet: "CalamineSheet", filename: str, *, merges: bool) -> Grid:
    if sheet.start is None:
        return Grid(filename, [], [])
    margin = [""] * sheet.start[1]
    texts = _Texts()
    rows, numbers = [], []
    for number, cells in enumerate(sheet.iter_rows(), 1):
        row = [*margin, *map(texts.__getitem__, cells)]
        while row and not row[-1]:
            row.pop()
        if row:
            rows.append(row)
            numbers.append(number)
    fractions = frozenset(text for x, text in texts.items() if isinstance(x, float) and x % 1)
    merged = (merges and sheet.merged_cell_ranges) or ()
    return Grid(filename, rows, numbers, sheet.name, merged=merged, fractions=fractions)


def _survey(content: bytes, filename: str) -> tuple[list[str], bool]:
    """Check the limits before calamine allocates every cell between a sheet's corners.

    Returns warnings, and whether any cells are merged.
    """
    warnings: list[str] = []
    merges = False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{filename}: the workbook unpacks to more than the limit of "
                f"{MAX_UNPACKED_BYTES // MEGABYTE} MB. Save the table as .csv."
            )
        for name in archive.namelist():
            if not re.search(r"worksheets/[^/]+\.xml$|^content\.xml$", name):
                continue
            width = height = 0
            with archive.open(name) as part:
                tail = b""
                while chunk := part.read(MEGABYTE):
                    chunk, tail = tail + chunk, chunk[-200:]
                    merges = merges or b"mergeCell " in chunk
                    if not _is_small(chunk, width) and (cells := _FILLED_CELL.findall(chunk)):
                        width = max(width, *map(_column_number, {cell[0] for cell in cells}))
                        height = max(height, int(cells[-1][1]))
                        check_cells(width * height, filename)
                    warnings = warnings or _lost_values(chunk, filename)
    return warnings, merges


def _is_small(xml: bytes, width: int) -> bool:
    """A quick test that a part of a sheet is far from the limit. Rows come in order."""
    last = _ROW.match(xml, max(xml.rfind(b"<row "), 0))
    return bool(last and int(last[1]) * max(width, 26) <= MAX_CELLS and not _WIDE.search(xml))


def _lost_values(xml: bytes, filename: str) -> list[str]:
    """calamine gives no sign of a formula that has no value."""
    if b't="e"' in xml and (error := _ERROR_CELL.search(xml)):
        cells = f"cells whose formula failed, such as {error[1].decode()},"
    elif b'value-type="error"' in xml:
        cells = "cells whose formula failed"
    elif b"</f><v" in xml and (unsaved := _UNCALCULATED_CELL.search(xml)):
        cells = f"formulas that were never calculated, such as that in {unsaved[1].decode()},"
    else:
        return []
    return [f"{filename}: {cells} are read as empty."]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1]))


class _Texts(dict[object, str]):
    """The text of each distinct value, made once."""

    def __missing__(self, cell: object) -> str:
        if isinstance(cell, float):
            text = f"{cell:.15g}"  # the digits that a spreadsheet shows, without binary noise
        else:
            text = (
                time_text(cell) if isinstance(cell, date | time | timedelta) else str(cell).strip()
            )
        if cell not in (0, 1):  # as keys, these are the same as False and True
            self[cell] = text
        return text
