"""Workbooks for people to read and print. Text stays text, whatever it begins with."""

import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from orthoshop_core.errors import InputError

Cell = str | float | datetime | None

_MOST_ROWS = 1_048_575
_LONGEST_NAME = 31
_WIDEST_COLUMN = 70
_DATE = "ddd yyyy-mm-dd hh:mm"


class Sheet(NamedTuple):
    """`title` is printed above each page."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    title: str = ""


def write_workbook(sheets: Iterable[Sheet]) -> bytes:
    """An .xlsx file. Each sheet prints one page wide, with its header on every page."""
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E4E7EB"})
        dated = book.add_format({"num_format": _DATE, "align": "left"})
        taken: set[str] = set()
        for name, header, rows, title in sheets:
            if len(rows) > _MOST_ROWS:
                raise InputError(f"a sheet holds {_MOST_ROWS:,} rows. Write a .csv file instead.")
            sheet = book.add_worksheet(_free_name(name, taken))
            widths = [len(text) for text in header]
            for column, text in enumerate(header):
                sheet.write_string(0, column, text, bold)
            for row, cells in enumerate(rows, 1):
                for column, cell in enumerate(cells):
                    if isinstance(cell, datetime):
                        sheet.write_datetime(row, column, cell, dated)
                    elif isinstance(cell, str):
                        sheet.write_string(row, column, cell)
                    elif cell is not None:
                        sheet.write_number(row, column, cell)
                    widths[column] = max(widths[column], len(str(cell)))
            for column, width in enumerate(widths):
                sheet.set_column(column, column, min(width + 3, _WIDEST_COLUMN))
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            sheet.hide_gridlines(0)
            sheet.set_header(f"&L{(title or name)[:100].replace('&', '&&')}&R&P / &N")
    return content.getvalue()


def _free_name(wanted: str, taken: set[str]) -> str:
    """A name that spreadsheets allow, and that no other sheet has."""
    name = stem = re.sub(r"[\[\]:*?/\\']", "_", wanted)[:_LONGEST_NAME] or "_"
    number = 1
    while name.lower() in taken or name.lower() == "history":
        number += 1
        name = f"{stem[: _LONGEST_NAME - 8]} ({number})"
    taken.add(name.lower())
    return name
