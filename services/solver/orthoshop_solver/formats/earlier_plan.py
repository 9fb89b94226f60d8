"""A plan that `solve` wrote, matched to the operations of today's shop."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import (
    UNIT_SECONDS,
    Grid,
    decode,
    is_workbook,
    parse_date,
    parse_number,
    read_sheets,
    split_text,
    words,
)
from orthoshop_solver.formats.plant import key_of
from orthoshop_solver.shops.calendar import NEVER
from orthoshop_solver.shops.schedule import Earlier
from orthoshop_solver.shops.shop import Shop

# Each with its headers, the best first.
_COLUMNS = (("job",), ("step", "operation"), ("machine",), ("start at", "start"), ("end at", "end"))


class Row(NamedTuple):
    """An operation as it was planned, with its times in the ticks of today's shop."""

    job: str
    step: str
    machine: str
    start: int
    end: int


class EarlierPlan(NamedTuple):
    """`rows` are by today's operations. `gone` counts those that are finished or removed."""

    rows: dict[int, Row]
    gone: int
    starts: Earlier


def read_earlier_plan(content: bytes, filename: str, shop: Shop) -> EarlierPlan:
    """Steps of one name are matched from the last, as it is the first that get finished."""
    planned: dict[tuple[str, str], list[Row]] = defaultdict(list)
    rows = sorted(_rows(_grids(content, filename), filename, shop), key=lambda row: row[3:])
    for row in rows:
        planned[key_of(row.job), key_of(row.step) if shop.operation_labels else ""].append(row)
    names = shop.operation_labels or [""] * shop.operations
    matched = {
        operation: found.pop()
        for job, (first, end) in zip(
            shop.job_labels, pairwise(shop.job_start.tolist()), strict=True
        )
        for operation in reversed(range(first, end))
        if (found := planned[key_of(job), key_of(names[operation])])
    }
    if not matched:
        raise InputError(f"{filename}: this plan has none of the operations of {shop.name}.")
    machines = list(map(key_of, shop.machine_labels))
    starts = {}
    for operation, row in matched.items():
        choices = range(*shop.choice_start[operation : operation + 2].tolist())
        same = (x for x in choices if machines[shop.choice_machine[x]] == key_of(row.machine))
        starts[operation] = next(same, None), row.start, row.end
    return EarlierPlan(matched, len(rows) - len(matched), starts)


def _grids(content: bytes, filename: str) -> list[Grid]:
    if is_workbook(content):
        return read_sheets(content, filename)
    text = decode(content, filename)
    if not text.lstrip().startswith("{"):
        return [split_text(text, filename)]
    try:
        slots = json.loads(text)["schedule"]
        rows = [list(slots[0]), *([str(slot[key]) for key in slots[0]] for slot in slots)]
    except (ValueError, LookupError, TypeError, RecursionError):
        return []
    return [Grid(filename, rows, list(range(len(rows))))]


def _rows(grids: Iterable[Grid], filename: str, shop: Shop) -> Iterator[Row]:
    for grid in grids:
        header = [words(name.partition("(")[0]) for row in grid.rows[:1] for name in row]
        found = [[header.index(name) for name in names if name in header] for names in _COLUMNS]
        if all(found):
            columns = [each[0 if shop.rules.origin else -1] for each in found]
            for at, cells in enumerate(grid.rows[1:], 1):
                job, step, machine, *times = ([*cells, *[""] * len(header)][x] for x in columns)
                places = (grid.place(at, column) for column in columns[3:])
                yield Row(job, step, machine, *map(_ticks, times, places, [shop] * 2))
            return
    raise InputError(
        f"{filename}: this is no plan. It needs the columns job, step, machine, start and end, "
        "as --out writes them."
    )


def _ticks(cell: str, place: str, shop: Shop) -> int:
    time = parse_number(cell.replace(",", "."))
    date = parse_date(cell) if time is None else None
    if date and (moment := date.day_first) and date.month_first in (moment, None):
        if not (origin := shop.rules.origin):
            raise InputError(f"{place}: this plan has dates, and the shop has none. Give --start.")
        seconds = (moment - origin) // timedelta(seconds=1)
        time = Decimal(seconds) / UNIT_SECONDS[str(shop.reading.unit)]
    if time is None or abs(time * shop.scale) > NEVER // 4:
        raise InputError(f"{place}: {quote(cell)} is no time. Write a date as 2027-01-31 06:00.")
    return round(time * shop.scale)
