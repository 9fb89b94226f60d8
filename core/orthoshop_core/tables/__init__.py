"""Tables as people save them. What a table means is for its reader to say."""

from orthoshop_core.tables.best_known import BEST_KNOWN_FILES, BestKnown, names_of_file
from orthoshop_core.tables.dates import WrittenDate, parse_date, parse_time_of_day
from orthoshop_core.tables.delimited import split_text, write_csv
from orthoshop_core.tables.frames import frame_grid, with_columns_only
from orthoshop_core.tables.grid import Grid, column_letters, trim
from orthoshop_core.tables.headers import is_summary, is_unit
from orthoshop_core.tables.labels import Label, fold, label, natural, unify, words
from orthoshop_core.tables.limits import check_cells
from orthoshop_core.tables.numerals import (
    AmbiguousNumber,
    Numerals,
    is_number,
    parse_number,
    whole_number,
)
from orthoshop_core.tables.parquet import is_parquet, read_parquet
from orthoshop_core.tables.text import decode, decode_with_warnings
from orthoshop_core.tables.times import (
    UNIT_NAMES,
    UNIT_SECONDS,
    UNIT_SYMBOLS,
    amounts,
    is_duration,
    unit_seconds,
)
from orthoshop_core.tables.workbook import is_workbook, read_sheets
from orthoshop_core.tables.workbook_writer import Cell, Sheet, write_workbook

__all__ = [
    "BEST_KNOWN_FILES",
    "UNIT_NAMES",
    "UNIT_SECONDS",
    "UNIT_SYMBOLS",
    "AmbiguousNumber",
    "BestKnown",
    "Cell",
    "Grid",
    "Label",
    "Numerals",
    "Sheet",
    "WrittenDate",
    "amounts",
    "check_cells",
    "column_letters",
    "decode",
    "decode_with_warnings",
    "fold",
    "frame_grid",
    "is_duration",
    "is_number",
    "is_parquet",
    "is_summary",
    "is_unit",
    "is_workbook",
    "label",
    "names_of_file",
    "natural",
    "parse_date",
    "parse_number",
    "parse_time_of_day",
    "read_parquet",
    "read_sheets",
    "split_text",
    "trim",
    "unify",
    "unit_seconds",
    "whole_number",
    "with_columns_only",
    "words",
    "write_csv",
    "write_workbook",
]
