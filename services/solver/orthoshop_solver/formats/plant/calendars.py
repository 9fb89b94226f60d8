"""Shifts and downtime."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

from orthoshop_core.phrases import quote
from orthoshop_core.tables import parse_date, parse_time_of_day, words
from orthoshop_solver.formats.plant.columns import NeedsUnit, Unusable, is_blank
from orthoshop_solver.formats.plant.machines import Machines
from orthoshop_solver.formats.plant.side_tables import Side
from orthoshop_solver.formats.plant.timescale import DAY, Exact, Timescale
from orthoshop_solver.formats.tables.table import Table
from orthoshop_solver.formats.vocabulary import is_word, weekday_of

Span = tuple[Exact, Exact]

WEEK = 7 * DAY
_LONGEST_NIGHT = 16 * 3600
_RANGE = re.compile(r"\s*(?:[-–—~〜～至到]|\.\.|\s(?:to|bis|à|au|a|al)\s)\s*")
_GROUPS = {"every": range(7), "weekdays": range(5), "weekend": range(5, 7)}


def read_shifts(
    sides: Sequence[Side], machines: Machines, scale: Timescale
) -> dict[int, list[Span]]:
    """For each machine that has a row, its spans in the week that starts at time 0."""
    origin = scale.start()
    midnight = origin.replace(hour=0, minute=0, second=0)
    phase = origin.weekday() * DAY + (origin - midnight).seconds
    by_rank: dict[int, dict[int, list[Span]]] = defaultdict(lambda: defaultdict(list))
    for side in sides:
        table = side.table
        if not all(table.cells("days") or [""]):
            table.warn("a shift that names no days is worked on all seven.")
        for row, meant in enumerate(machines.by_row(side)):
            begin, end = (_time_of_day(table, row, role) for role in ("from", "to"))
            length = (end - begin) % DAY or DAY
            if end < begin and length > _LONGEST_NIGHT:
                table.warn(
                    f"this shift lasts {length / 3600:g} h, into the next day. "
                    "Write 16:30 for 4:30 in the afternoon.",
                    row,
                )
            spans = []
            for day in _days(table, row):
                first = (day * DAY + begin - phase) % WEEK
                spans += [(first, min(first + length, WEEK)), (0, first + length - WEEK)]
            for machine, rank in meant.items():
                own = ((scale.in_unit(a), scale.in_unit(b)) for a, b in spans if a < b)
                by_rank[machine][rank].extend(own)
    return {machine: own[max(own)] for machine, own in by_rank.items()}


def _time_of_day(table: Table, row: int, role: str) -> int:
    cell = table.cell(row, table.roles[role])
    if (time := parse_time_of_day(cell)) is None:
        cause = (
            f"{quote(cell)} is not a time of day, such as 06:00."
            if cell
            else "the time is missing."
        )
        raise table.fault(row, table.roles[role], cause)
    return time // timedelta(seconds=1)


def _days(table: Table, row: int) -> set[int]:
    """From 0 for Monday."""
    cell = table.cell(row, table.roles["days"]) if "days" in table.roles else ""
    for kind, days in _GROUPS.items():
        if not cell or is_word("days", kind, cell):
            return set(days)
    found = set()
    for item in re.split(r"(?:[\s,;/+&、，]|\b(?:and|und|et|y|e)\b)+", _RANGE.sub("-", cell)):
        ends = [weekday_of(words(name)) for name in item.split("-")]
        if len(ends) > 2 or ends[0] is None or ends[-1] is None:
            cause = f"{quote(cell)} names no days of the week. Write Mon-Fri, or Mon, Wed."
            raise table.fault(row, table.roles["days"], cause)
        found |= {(ends[0] + day) % 7 for day in range((ends[-1] - ends[0]) % 7 + 1)}
    return found


def read_downtime(side: Side, machines: Machines, scale: Timescale) -> dict[int, list[Span]]:
    table = side.table
    if "time" in table.roles and ("to" in table.roles or "date" in table.roles):
        del table.roles["time"]
    try:
        spans = _on_dates(table, scale) if _has_days(table) else _between(table, scale)
    except NeedsUnit:
        raise
    except Unusable as reason:
        raise table.fault(0, None, f"{reason} Downtime needs its dates.") from None
    downtime = defaultdict(list)
    for row, (meant, (begin, end)) in enumerate(zip(machines.by_row(side), spans, strict=True)):
        if begin is None or end is None:
            raise table.fault(row, None, f"the {'start' if begin is None else 'end'} is missing.")
        if end < begin:
            raise table.fault(row, None, "the downtime ends before it starts.")
        for machine in meant:
            downtime[machine].append((begin, end))
    return downtime


def _has_days(table: Table) -> bool:
    """Whether each row has one date, and at most the times of that day."""
    begins = table.cells("from") or []
    if "date" in table.roles and any(map(parse_date, begins)):
        del table.roles["date"]
    return "date" in table.roles


def _between(table: Table, scale: Timescale) -> list[tuple[Exact | None, Exact | None]]:
    first, last = table.roles["from"], table.roles.get("to", table.roles["from"])
    begins = scale.moments(table, first, ends=False)
    if "time" in table.roles:
        pairs = zip(begins, scale.lengths(table, table.roles["time"]), strict=True)
        return [(at, None if at is None or time is None else at + time) for at, time in pairs]
    ends = scale.moments(table, last, ends=True)
    for row, cells in enumerate(zip(table.column(first), table.column(last), strict=True)):
        begin, end = map(parse_date, cells)
        if begin and not begin.has_time and is_blank(cells[1]):
            ends[row] = scale.moment(table, first, cells[0], ends=True)
        # A workbook does not tell midnight from a whole day.
        if table.body.sheet and begin and end and begin.has_time and not end.has_time:
            table.warn(
                f"{quote(cells[1])} has no time, so the downtime lasts all that day.", row, last
            )
    return list(zip(begins, ends, strict=True))


def _on_dates(table: Table, scale: Timescale) -> list[tuple[Exact | None, Exact | None]]:
    column, spans = table.roles["date"], list[tuple[Exact | None, Exact | None]]()
    for row, cell in enumerate(table.column(column)):
        if not parse_date(cell):
            raise table.fault(row, column, f"{quote(cell)} is not a date. Write 2027-01-31.")
        day = scale.moment(table, column, cell, ends=False)
        begin, end = (
            _time_of_day(table, row, role)
            if role in table.roles and table.cell(row, table.roles[role])
            else usual
            for role, usual in (("from", 0), ("to", DAY))
        )
        spans.append((day + scale.in_unit(begin), day + scale.in_unit(end + DAY * (end <= begin))))
    return spans
