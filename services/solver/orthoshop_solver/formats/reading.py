"""The one way in for shops."""

import gc
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path, PurePath
from typing import Any

from orthoshop_core.errors import InputError, InstanceNeeded
from orthoshop_core.files import read_file
from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import (
    Grid,
    decode_with_warnings,
    fold,
    is_workbook,
    label,
    read_sheets,
    split_text,
)
from orthoshop_solver.formats import benchmark_text, json_forms
from orthoshop_solver.formats.choices import BENCHMARK_LAYOUTS, Choices, Columns
from orthoshop_solver.formats.folders import read_folder
from orthoshop_solver.formats.limits import check_operations
from orthoshop_solver.formats.sheets import (
    HEAD_ROWS,
    Entry,
    is_benchmark,
    read_grid,
    workbook_entries,
)
from orthoshop_solver.formats.vocabulary import known_words
from orthoshop_solver.shops.shop import Shop
from orthoshop_solver.shops.wording import when

_JSON_START = re.compile(r"\s*(\{|(\w+ ?= ?)?\[\s*([\[{\]#]|\Z))")
_LEADING_COMMENTS = re.compile(r"(?:\s*(?://|#).*\n)*")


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
    columns: Columns | None = None,
    unit: str | None = None,
    start: str | date | None = None,
) -> Shop:
    """The shop in a file, or in a folder of tables."""
    if not os.path.isdir(path):  # noqa: PTH112 (never raises)
        how: dict[str, Any] = {"format": format, "columns": columns, "unit": unit, "start": start}
        return read_shop(read_file(Path(path)), str(path), instance=instance, **how)
    choices = Choices.parse(format, columns, unit, start)
    with _without_collection():
        shop = read_folder(Path(path), choices)
    name, warnings = str(label(Path(path).resolve().name)), tuple(dict.fromkeys(shop.warnings))
    return heed(replace(shop, name=name, warnings=warnings), choices, str(path))


@_without_collection()
def read_shop(
    content: bytes,
    filename: str,
    *,
    instance: str | int | None = None,
    format: str | None = None,
    columns: Columns | None = None,
    unit: str | None = None,
    start: str | date | None = None,
) -> Shop:
    """Read a shop in any layout. The file's name serves for messages and as the shop's name.

    Raises a subclass of `ChoiceNeeded` if one of the keyword arguments would help.
    """
    choices = Choices.parse(format, columns, unit, start)
    warnings: list[str] = []
    if is_workbook(content):
        entries = workbook_entries(read_sheets(content, filename), instance, choices)
    else:
        text, warnings = decode_with_warnings(content, filename, known_words)
        entries = _text_entries(text, filename, choices)

    stem = str(label(PurePath(filename).stem))
    position = _pick(entries, instance, filename)
    name = entries[position].name
    if name is None:
        name = f"{stem}_{position + 1}" if len(entries) > 1 else stem
    if len(entries) == 1 and instance is not None and fold(instance) not in ("1", fold(name)):
        warnings.append(
            f"{filename}: the only instance is read, though not named {quote(instance)}."
        )
    shop = heed(entries[position].read(), choices, filename)
    return replace(shop, name=name, warnings=tuple(dict.fromkeys([*warnings, *shop.warnings])))


@_without_collection()
def read_shop_grids(grids: list[Grid], *, instance: str | int | None = None, **how: Any) -> Shop:
    """The shop in tables that come from no file. Several are read as the sheets of a workbook."""
    choices, source = Choices.parse(**how), grids[0].filename
    filled = [grid for grid in grids if grid.rows]
    if not filled:
        raise InputError(f"{source}: the table is empty.")
    entries = workbook_entries(filled, instance, choices)
    entry = entries[_pick(entries, instance, source)]
    shop = heed(entry.read(), choices, source)
    reading = replace(
        shop.reading,
        columns=_without_idle_index(shop.reading.columns),
        tables={name: _without_idle_index(x) for name, x in shop.reading.tables.items()},
    )
    warnings = tuple(dict.fromkeys(shop.warnings))
    return replace(shop, name=entry.name or "shop", reading=reading, warnings=warnings)


def _without_idle_index(roles: Mapping[str, str | None]) -> dict[str, str | None]:
    """A first column without a header is called by its place. It need not be accounted for."""
    first, *others = [*roles.items()] or [("1", None)]
    return dict(others) if first in (("1", None), ("A", None)) else dict(roles)


def heed(shop: Shop, choices: Choices, source: str) -> Shop:
    """The shop with the user's start, which any layout can have."""
    reading = shop.reading
    if choices.start is None or shop.rules.origin == choices.start:
        return shop
    if shop.rules.origin:
        raise InputError(f"{source}: this file has its own start, {when(shop, 0)}. Give none.")
    if not reading.unit:
        raise InputError(
            f"{source}: the durations name no unit, which a start needs. "
            "Give it with --unit min or --unit h."
        )
    return replace(shop, rules=replace(shop.rules, origin=choices.start))


def _text_entries(text: str, filename: str, choices: Choices) -> list[Entry]:
    layout = choices.layout
    comments = next(_LEADING_COMMENTS.finditer(text))
    if layout == "json" or (layout is None and _JSON_START.match(text, comments.end())):
        text = "\n" * comments[0].count("\n") + text[comments.end() :]
        return [
            Entry(name, partial(json_forms.read_document, document, filename, choices))
            for name, document in json_forms.instances(json_forms.parse(text, filename))
        ]
    if re.match(r"\s*<(\?xml|!doctype|html|svg|table)", text, re.IGNORECASE):
        raise InputError(f"{filename}: this is HTML or XML. Save the table as .xlsx or .csv.")
    if layout not in BENCHMARK_LAYOUTS:
        check_operations(text.count("\n") - 100, filename)  # a title and a header come on top
        if choices.settles_kind or not is_benchmark(
            split_text(text, filename, most_rows=HEAD_ROWS)
        ):
            grid = split_text(text, filename)
            return [Entry(None, partial(read_grid, grid, choices))]

    def place(line: int) -> str:
        return f"{filename}, line {line}"

    return [
        Entry(section.name, partial(benchmark_text.read_section, section, filename, choices, place))
        for section in benchmark_text.sections(text, filename)
    ]


def _pick(entries: list[Entry], instance: str | int | None, filename: str) -> int:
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
