"""The one way in for shops."""

import gc
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import NamedTuple

from orthoshop_core.errors import FormatNeeded, InputError, InstanceNeeded
from orthoshop_core.files import read_file
from orthoshop_core.phrases import quote, quote_all, suggestion
from orthoshop_core.tables import (
    Grid,
    decode_with_warnings,
    fold,
    is_number,
    is_workbook,
    label,
    read_sheets,
    split_text,
)
from orthoshop_solver.formats import benchmark_text, json_forms
from orthoshop_solver.formats.limits import check_operations
from orthoshop_solver.formats.numbered import visits_each_once
from orthoshop_solver.formats.tables import detection, matrices
from orthoshop_solver.formats.tables.vocabulary import ROLES, concern
from orthoshop_solver.shops.shop import Shop

FORMATS = (*benchmark_text.READERS, "json", "csv", *detection.LAYOUTS)

_JSON_START = re.compile(r"\s*(\{|(\w+ ?= ?)?\[\s*([\[{\]#]|\Z))")
_LEADING_COMMENTS = re.compile(r"(?:\s*(?://|#).*\n)*")
_HEAD_ROWS = 200


class _Entry(NamedTuple):
    """An instance of a file, which is read only if it is picked."""

    name: str | None
    read: Callable[[], Shop]


@contextmanager
def _without_collection() -> Iterator[None]:
    """Rows form no cycles, yet the collector would search them again and again as they pile up."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def read_shop_file(
    path: Path | str,
    *,
    instance: str | int | None = None,
    format: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Shop:
    content = read_file(Path(path))
    return read_shop(content, str(path), instance=instance, format=format, columns=columns)


@_without_collection()
def read_shop(
    content: bytes,
    filename: str,
    *,
    instance: str | int | None = None,
    format: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Shop:
    """Read a shop in any layout. The file's name serves for messages and as the shop's name.

    Raises a subclass of `ChoiceNeeded` if one of the keyword arguments would help.
    """
    format = format.strip().lower() if format else None
    if format is not None and format not in FORMATS:
        raise InputError(f"Unknown format {quote(format)}. {suggestion(format, FORMATS)}")
    columns = _by_role(columns or {})
    warnings: list[str] = []
    if is_workbook(content):
        entries = _workbook_entries(read_sheets(content, filename), instance, format, columns)
    else:
        text, warnings = decode_with_warnings(content, filename)
        entries = _text_entries(text, filename, format, columns)

    stem = str(label(PurePath(filename).stem))
    position = _pick(entries, instance, filename)
    name = entries[position].name
    if name is None:
        name = f"{stem}_{position + 1}" if len(entries) > 1 else stem
    if len(entries) == 1 and instance is not None and fold(instance) not in ("1", fold(name)):
        warnings.append(
            f"{filename}: the only instance is read, though not named {quote(instance)}."
        )
    shop = entries[position].read()
    return replace(shop, name=name, warnings=(*warnings, *shop.warnings))


def _by_role(columns: Mapping[str, str]) -> dict[str, str]:
    by_role = {}
    for key, column in columns.items():
        role = {"time": "duration", "sequence": "step"}.get(fold(key), fold(key))
        if role not in ROLES:
            raise InputError(f"A column cannot be the {quote(key)}. {suggestion(key, ROLES)}")
        by_role[role] = str(column)
    return by_role


def _text_entries(
    text: str, filename: str, format: str | None, columns: Mapping[str, str]
) -> list[_Entry]:
    comments = next(_LEADING_COMMENTS.finditer(text))
    if format == "json" or (format is None and _JSON_START.match(text, comments.end())):
        text = "\n" * comments[0].count("\n") + text[comments.end() :]
        return [
            _Entry(name, partial(json_forms.read_document, document, filename, columns))
            for name, document in json_forms.instances(json_forms.parse(text, filename))
        ]
    if re.match(r"\s*<(\?xml|!doctype|html|svg|table)", text, re.IGNORECASE):
        raise InputError(f"{filename}: this is HTML or XML. Save the table as .xlsx or .csv.")
    if format not in benchmark_text.READERS:
        check_operations(text.count("\n") - 100, filename)  # a title and a header come on top
        if format or columns or not _is_benchmark(split_text(text, filename, most_rows=_HEAD_ROWS)):
            grid = split_text(text, filename)
            return [_Entry(None, partial(detection.read_grid, grid, format, columns))]

    def place(line: int) -> str:
        return f"{filename}, line {line}"

    return [
        _Entry(section.name, partial(benchmark_text.read_section, section, filename, format, place))
        for section in benchmark_text.sections(text, filename)
    ]


def _is_benchmark(grid: Grid) -> bool:
    """Whether the rows are lines of numbers, and not a table under a header."""
    rows = [row for row in grid.rows[:_HEAD_ROWS] if not benchmark_text.COMMENT.match(row[0])]
    lines = [" ".join(row) for row in rows]
    if any(map(benchmark_text.TAILLARD_HEADING.match, lines)):
        return True
    first = next((at for at, line in enumerate(lines) if benchmark_text.is_numbers(line)), None)
    if first is None:
        return False
    width = len(rows[first])
    if len(lines[first].split()) <= 3 and any(len(row) > width for row in rows[first : first + 3]):
        return not detection.has_known_header(grid.select(range(first, len(rows))))
    if first and detection.has_known_header(grid):
        return False
    for row in rows[:first] if grid.separator != " " else ():
        if 2 < width <= len(row) and 2 * sum(map(is_number, row)) <= len(row) - row.count(""):
            return row.count("") > len(row) / 2  # a title, or else a header of unknown names
    # Without a header, three or four numbers a row are more likely an operation than a job.
    numbers = [line.split() for line in lines[first:]]
    if len(numbers) > 1 and set(map(len, numbers)) in ({3}, {4}):
        return all(len(row) == 4 and visits_each_once(row[::2]) for row in numbers)
    return True


def _workbook_entries(
    sheets: list[Grid], instance: str | int | None, format: str | None, columns: Mapping[str, str]
) -> list[_Entry]:
    def read(sheet: Grid) -> Shop:
        if format in benchmark_text.READERS or (not (format or columns) and _is_benchmark(sheet)):
            return _read_numbers(sheet, format)
        return detection.read_grid(sheet, format, columns)

    def is_shop(sheet: Grid) -> bool:
        if detection.holds_operations(sheet, columns):
            return True
        try:
            return detection.has_known_header(sheet) and bool(read(sheet))
        except InputError as error:
            return isinstance(error, FormatNeeded)

    def noting_others(used: list[Grid], read_used: Callable[[], Shop]) -> Shop:
        shop = read_used()
        notes = [
            f"{sheet.source} is ignored. The solver does not use {kind}."
            for sheet in sheets
            if not any(sheet is one for one in used) and (kind := _concern_of(sheet))
        ]
        return replace(shop, warnings=(*shop.warnings, *notes))

    for sheet in sheets:
        if len(sheets) == 1 or (instance is not None and fold(sheet.sheet or "") == fold(instance)):
            return [_Entry(None if instance is None else sheet.sheet, partial(read, sheet))]
    whole = any(detection.holds_operations(sheet, columns) for sheet in sheets)
    if not whole and format in (None, "matrices") and (pair := matrices.find_pair(sheets)):
        read_pair = partial(matrices.read_matrices, *pair)
        return [_Entry(None, partial(noting_others, [matrix.grid for matrix in pair], read_pair))]
    shops = (
        list(filter(is_shop, sheets))
        or [sheet for sheet in sheets if detection.has_known_header(sheet) or _is_benchmark(sheet)]
        or [sheet for sheet in sheets if max(map(len, sheet.rows)) > 1]
        or sheets[:1]
    )
    return [
        _Entry(
            sheet.sheet if len(shops) > 1 else None,
            partial(noting_others, shops, partial(read, sheet)),
        )
        for sheet in shops
    ]


def _concern_of(sheet: Grid) -> str | None:
    names = [sheet.sheet or "", *(cell for row in sheet.rows[:3] for cell in row[:50])]
    return next(filter(None, map(concern, names)), None)


def _read_numbers(sheet: Grid, format: str | None) -> Shop:
    text = "".join(";".join(row).replace("\n", " ") + "\n" for row in sheet.rows)
    layout = format if format in benchmark_text.READERS else None
    section = benchmark_text.Section(None, 0, text)
    return benchmark_text.read_section(section, sheet.source, layout, sheet.place)


def _pick(entries: list[_Entry], instance: str | int | None, filename: str) -> int:
    names = [entry.name or str(position) for position, entry in enumerate(entries, 1)]
    wanted = "" if instance is None else fold(instance)
    matches = [position for position, name in enumerate(names) if fold(name) == wanted]
    if len(matches) == 1:
        return matches[0]
    if wanted.isdecimal() and len(wanted) < 10:
        if 1 <= int(wanted) <= len(entries):
            return int(wanted) - 1
    elif len(entries) == 1:
        return 0
    if len(set(map(fold, names))) < len(names):
        names = [str(position) for position in range(1, len(entries) + 1)]
    unknown = f"there is no single instance {quote(instance)}; " if wanted else ""
    raise InstanceNeeded(
        f"{filename}: {unknown}the file holds {len(entries)} "
        f"instance{'s' if len(entries) > 1 else ''}: {quote_all(names, 200)}. "
        "Pick one with --instance, by name or by position from 1.",
        names,
    )
