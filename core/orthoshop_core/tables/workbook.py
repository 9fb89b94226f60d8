"""The sheets of Excel and OpenDocument workbooks, as grids."""

import io
import re
import zipfile
import zlib
from datetime import date, time, timedelta
from functools import lru_cache

from orthoshop_core.errors import InputError
from orthoshop_core.files import MEGABYTE, check_size
from orthoshop_core.tables.grid import Grid, trim
from orthoshop_core.tables.limits import MAX_UNPACKED_BYTES, check_cells
from orthoshop_core.tables.times import time_text

_FILLED_CELL = re.compile(rb'r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'r="([A-Z]+\d+)"[^<>]*t="e"')


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(content: bytes, filename: str) -> list[Grid]:
    """The visible sheets that hold something."""
    import python_calamine as calamine

    check_size(len(content), filename)
    grids = []
    try:
        warnings = _survey(content, filename) if content.startswith(b"PK") else []
        with calamine.load_workbook(io.BytesIO(content)) as workbook:
            for about in workbook.sheets_metadata:
                if about.visible != calamine.SheetVisibleEnum.Visible:
                    continue
                sheet = workbook.get_sheet_by_name(about.name)
                if sheet.start is None:
                    continue
                margin = [""] * sheet.start[1]
                rows, numbers = trim(
                    (number, [*margin, *map(_text, cells)])
                    for number, cells in enumerate(sheet.iter_rows(), 1)
                    if cells.count("") < len(cells)
                )
                if rows:
                    grids.append(Grid(filename, rows, numbers, about.name, warnings=warnings))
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


def _survey(content: bytes, filename: str) -> list[str]:
    """Check the limits before calamine allocates every cell between a sheet's corners."""
    warnings: list[str] = []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{filename}: the workbook unpacks to more than the limit of "
                f"{MAX_UNPACKED_BYTES // MEGABYTE} MB. Save the table as .csv."
            )
        for name in archive.namelist():
            if not re.search(r"worksheets/[^/]+\.xml$", name):
                continue
            width = height = 0
            with archive.open(name) as part:
                tail = b""
                while chunk := part.read(MEGABYTE):
                    chunk, tail = tail + chunk, chunk[-200:]
                    if cells := _FILLED_CELL.findall(chunk):
                        width = max(width, *map(_column_number, {cell[0] for cell in cells}))
                        height = max(height, int(cells[-1][1]))
                        check_cells(width * height, filename)
                    if not warnings and b't="e"' in chunk and (error := _ERROR_CELL.search(chunk)):
                        warnings.append(
                            f"{filename}: cells whose formula failed, such as "
                            f"{error[1].decode()}, are read as empty."
                        )
    return warnings


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1]))


@lru_cache(maxsize=4096, typed=True)
def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return f"{cell:.15g}"  # the digits that a spreadsheet shows, without binary noise
    return time_text(cell) if isinstance(cell, date | time | timedelta) else str(cell)
