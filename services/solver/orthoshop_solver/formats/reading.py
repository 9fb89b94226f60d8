"""The one way in for shops."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import NamedTuple

from orthoshop_solver.errors import InputError, suggestion
from orthoshop_solver.formats import benchmark_text, json_forms
from orthoshop_solver.formats.grid import Grid, split_text
from orthoshop_solver.formats.labels import fold, label
from orthoshop_solver.formats.limits import read_file
from orthoshop_solver.formats.questions import InstanceNeeded, listing, quote
from orthoshop_solver.formats.tables import detection, matrices
from orthoshop_solver.formats.tables.vocabulary import ROLES
from orthoshop_solver.formats.text import decode_with_warnings
from orthoshop_solver.formats.workbook import is_workbook, read_sheets
from orthoshop_solver.shop import Shop

FORMATS = (*benchmark_text.READERS, "json", "csv", *detection.LAYOUTS)

_JSON_START = re.compile(r"\s*(\{|\[\s*([\[{\]]|\Z))")
_HEAD_ROWS = 200


class _Entry(NamedTuple):
    """An instance of a file, which is read only if it is picked."""

    name: str | None
    read: Callable[[], Shop]


def read_shop_file(
    path: Path | str,
    *,
    instance: str | int | None = None,
    format: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Shop:
    content = read_file(Path(path))
    return read_shop(content, str(path), instance=instance, format=format, columns=columns)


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
    if format == "json" or (format is None and _JSON_START.match(text)):
        return [
            _Entry(name, partial(json_forms.read_document, document, filename, columns))
            for name, document in json_forms.instances(json_forms.parse(text, filename))
        ]
    if re.match(r"\s*<(\?xml|!doctype|html|svg|table)", text, re.IGNORECASE):
        raise InputError(f"{filename}: this is HTML or XML. Save the table as .xlsx or .csv.")
    if format not in benchmark_text.READERS and (
        format or columns or not _is_benchmark(split_text(text, filename, most_rows=_HEAD_ROWS))
    ):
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
    rows = [row for row in grid.rows[:_HEAD_ROWS] if not row[0].startswith("#")]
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
    if first and 2 < width <= len(rows[first - 1]) and grid.separator != " ":
        return False
    # Without a header, three or four numbers a row are more likely an operation than a job.
    even = all(len(row) == width for row in rows[first:]) and len(rows) - first > 1
    return not (even and width in (3, 4) and grid.separator not in (" ", "\t"))


def _workbook_entries(
    sheets: list[Grid], instance: str | int | None, format: str | None, columns: Mapping[str, str]
) -> list[_Entry]:
    def read(sheet: Grid) -> Shop:
        if format in benchmark_text.READERS or (not (format or columns) and _is_benchmark(sheet)):
            return _read_numbers(sheet, format)
        return detection.read_grid(sheet, format, columns)

    if instance is not None:
        for sheet in sheets:
            if fold(sheet.sheet or "") == fold(instance):
                return [_Entry(sheet.sheet, partial(read, sheet))]
    shops = [sheet for sheet in sheets if detection.holds_operations(sheet, columns)]
    if not shops and format in (None, "matrices") and (pair := matrices.find_pair(sheets)):
        return [_Entry(None, partial(matrices.read_matrices, *pair))]
    shops = shops or [s for s in sheets if detection.has_known_header(s) or _is_benchmark(s)]
    shops = shops or [sheet for sheet in sheets if len(max(sheet.rows, key=len)) > 1] or sheets[:1]
    several = len(shops) > 1
    return [_Entry(sheet.sheet if several else None, partial(read, sheet)) for sheet in shops]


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
        f"instance{'s' if len(entries) > 1 else ''}: {listing(names, 200)}. "
        "Pick one with --instance, by name or by position from 1.",
        names,
    )
