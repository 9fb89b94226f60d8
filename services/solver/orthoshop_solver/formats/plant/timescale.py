"""Lengths of time, numbers and dates in cells, as exact numbers in the shop's unit."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import (
    UNIT_NAMES,
    UNIT_SECONDS,
    WrittenDate,
    is_duration,
    is_number,
    parse_date,
    words,
)
from orthoshop_solver.formats.choices import DATE_ORDERS, Choices
from orthoshop_solver.formats.durations import read_durations
from orthoshop_solver.formats.limits import MAX_DECIMALS
from orthoshop_solver.formats.plant.columns import NeedsUnit, Unusable, is_blank, require_most
from orthoshop_solver.formats.tables.table import Table
from orthoshop_solver.formats.tables.units import custom_of, units_by_row
from orthoshop_solver.formats.vocabulary import is_word
from orthoshop_solver.shops.shop import Shop

Exact = int | Fraction

DAY, _HOUR = 86_400, 3600
# A spreadsheet's own numbers for the days from 2020 to 2050.
_SERIALS, _SERIAL_ZERO = range(43_831, 54_789), datetime(1899, 12, 30)
_DATE_HEADER = re.compile(r"date|datum|termin|fecha|data|tarih|日")
# A day and a month, or six digits from the year to the day.
_SHORT_DATE = re.compile(r"[0-3]?\d\.[01]\d?|[23]\d(0\d|1[0-2])[0-3]\d")
_MOST_YEARS_OF_TWO_DIGITS = 3
_PIECES = re.compile(r"(?i)(?<=[\d ])(pcs?|pieces|ea|units?|st|stk|stück|pz|uds?|x|件|個)\.?$")


def exact(ticks: int, decimals: int) -> Exact:
    """All nine decimals are used only by what was rounded, such as 20 minutes in hours."""
    value = Fraction(ticks, 10**decimals)
    if decimals == MAX_DECIMALS:
        nearest = Fraction(round(value * DAY), DAY)
        value = nearest if abs(nearest - value) * 10**decimals < 1 else value
    return int(value) if value.denominator == 1 else value


class Timescale:
    """`unit` is the shop's, in seconds. `origin` is the date of time 0, once a date needs one."""

    def __init__(self, shop: Shop, table: Table | None, choices: Choices) -> None:
        self.unit = UNIT_SECONDS.get(shop.reading.unit or "")
        self.origin, self._choices = choices.start, choices
        stated = set(map(table.unit_at, table.spots)) if table else set()
        # Numbers that name no unit are in that of the durations, whatever the results are in.
        self._bare = (len(stated) == 1 and stated.pop()) or self.unit
        self._dated: list[tuple[Table, int]] = []

    def since_origin(self, moment: datetime) -> Exact:
        return self.in_unit((moment - self.start()) // timedelta(seconds=1))

    def start(self) -> datetime:
        """By default the next full minute."""
        if not self.unit:
            raise NeedsUnit
        now = datetime.now().replace(second=0, microsecond=0)
        self.origin = self.origin or now + timedelta(minutes=1)
        return self.origin

    def in_unit(self, seconds: Exact) -> Exact:
        value = Fraction(seconds, self.unit or 1)
        return int(value) if value.denominator == 1 else value

    def lengths(self, table: Table, column: int, called: str = "time") -> list[Exact | None]:
        require_most(table, column, is_duration, "times")
        cells = table.column(column)
        return self._amounts(table, column, ["" if is_blank(x) else x for x in cells], called)

    def numbers(self, table: Table, column: int, called: str) -> list[Exact | None]:
        cells = ["" if is_blank(x) else _PIECES.sub("", x).strip() for x in table.column(column)]
        require_most(
            table, column, lambda cell: is_number(_PIECES.sub("", cell).strip()), "numbers"
        )
        for odd in (x for x in dict.fromkeys(cells) if x and not is_number(x)):
            raise table.fault(cells.index(odd), column, f"{called} {quote(odd)} is not a number.")
        values, _ = self._read(table, column, set(cells) - {""}, cells, None, called)
        return list(map(values.get, cells))

    def may_hold_dates(self, table: Table, column: int) -> None:
        """Any of a shop's dates may show whether the day comes first in all."""
        self._dated.append((table, column))

    def moments(self, table: Table, column: int, *, ends: bool) -> list[Exact | None]:
        """Dates, or numbers from time 0. With `ends`, a day without a time means its end."""
        cells = ["" if is_blank(cell) else cell for cell in table.column(column)]
        dates = _dates_among(table, column, self._bare)
        offsets = {x: x.lstrip("-−") for x in set(cells) - dates if _is_offset(x)}
        require_most(table, column, {*dates, *offsets}.__contains__, "dates or numbers")
        for cell in (x for x in dict.fromkeys(cells) if x and x not in dates and x not in offsets):
            row = cells.index(cell)
            if any(map(str.isdigit, cell)) or "from" in table.roles:
                raise table.fault(row, column, f"{quote(cell)} is not a date. Write 2027-01-31.")
            table.warn(f"{quote(cell)} is not a date, and is read as an empty cell.", row, column)
        if dates:
            self.start()
            for cell in (x for x in cells if x in offsets and is_number(x)):
                cause = f"{quote(cell)} is a number among dates. Write it as a date too."
                raise table.fault(cells.index(cell), column, cause)
        values = self._amounts(table, column, [offsets.get(cell, "") for cell in cells], "time")
        written = (cell for cell in dict.fromkeys(cells) if cell in dates)
        moments = {cell: self.moment(table, column, cell, ends=ends) for cell in written}
        return [
            moments.get(cell) if value is None else -value if cell[0] in "-−" else value
            for cell, value in zip(cells, values, strict=True)
        ]

    def moment(self, table: Table, column: int, cell: str, *, ends: bool) -> Exact:
        date = parse_date(cell) or _serial(cell)
        moment = date.day_first or date.month_first
        if date.day_first != date.month_first:
            moment = (
                date.day_first if self._day_comes_first(table, column, cell) else date.month_first
            )
        if moment is None:
            row = table.column(column).index(cell)
            raise table.fault(row, column, f"there is no such date as {quote(cell)}.")
        if (
            not re.search(r"\d{4}", cell)
            and abs(moment.year - self.start().year) > _MOST_YEARS_OF_TWO_DIGITS
        ):
            cause = f"{quote(cell)} would be in {moment.year}. Write the year in full."
            raise table.fault(table.column(column).index(cell), column, cause)
        return self.since_origin(moment) + self.in_unit(DAY * (ends and not date.has_time))

    def _day_comes_first(self, table: Table, column: int, cell: str) -> bool:
        if not self._choices.among(DATE_ORDERS):
            texts = {x for own, at in [*self._dated, (table, column)] for x in own.column(at)}
            dates = [date for date in map(parse_date, texts) if date]
            signs = {bool(x.day_first) for x in dates if bool(x.day_first) != bool(x.month_first)}
            place = table.body.place(table.column(column).index(cell), column)
            if len(signs) > 1:
                raise InputError(
                    f"{place}: some dates have the day first, and others the month, so "
                    f"{quote(cell)} cannot be trusted. Write them all as 2027-01-31."
                )
            if not signs:
                readings = (f"{x.day} {x:%B %Y}" for x in (parse_date(cell) or ())[:2] if x)
                doubt = f"{place}: the date {quote(cell)} is ambiguous."
                raise self._choices.question(doubt, dict(zip(DATE_ORDERS, readings, strict=True)))
            self._choices = replace(self._choices, words=(DATE_ORDERS[not signs.pop()],))
        return self._choices.among(DATE_ORDERS) == DATE_ORDERS[0]

    def _amounts(
        self, table: Table, column: int, cells: list[str], called: str
    ) -> list[Exact | None]:
        units = units_by_row(table, column) if any(cells) else [None] * len(cells)
        texts: dict[int | None, set[str]] = defaultdict(set)
        for cell, unit in zip(cells, units, strict=True):
            texts[unit].update([cell] if cell else [])
        values: dict[tuple[int | None, str], Exact] = {}
        for stated, own in texts.items():
            read, unit = self._read(table, column, own, cells, stated or self._bare, called)
            if unit and not self.unit:
                table.warn(
                    f"column {quote(table.names[column])} is in {UNIT_NAMES[unit]}, and the "
                    "durations name no unit. They are taken to be in the same. If not, give --unit."
                )
            factor = self.in_unit(unit) if unit and self.unit else 1
            values |= {(stated, text): value * factor for text, value in read.items()}
        return list(map(values.get, zip(units, cells, strict=True)))

    def _read(
        self,
        table: Table,
        column: int,
        texts: set[str],
        cells: list[str],
        stated: int | None,
        called: str,
    ) -> tuple[dict[str, Exact], int | None]:
        if not texts:
            return {}, None
        read = read_durations(
            (cell for cell in cells if cell in texts),
            lambda text: table.body.place(cells.index(text), column),
            custom_of(table.body),
            replace(table.choices, unit=None),
            stated,
            called,
        )
        table.warnings += read.warnings
        return {text: exact(ticks, read.decimals) for text, ticks in read.ticks.items()}, read.unit


def _is_offset(cell: str) -> bool:
    """A time of day says nothing without its date."""
    return is_duration(cell.lstrip("-−")) and ":" not in cell


def _dates_among(table: Table, column: int, unit: int | None) -> set[str]:
    header, cells = table.header[column], {x for x in table.column(column) if not is_blank(x)}
    dates, numbers = set(filter(parse_date, cells)), set(filter(is_number, cells))
    says_date = _DATE_HEADER.search(words(header))
    serials = {x for x in cells if re.fullmatch(r"\d{5}(\.\d+)?", x) and int(x[:5]) in _SERIALS}
    # So many hours would be years.
    if serials and serials == numbers and (dates or says_date or (unit or 0) >= _HOUR):
        first = min(serials)
        text = f"{quote(first)} is read as a spreadsheet's date, {_serial(first)[0]:%Y-%m-%d}."
        table.warn(text, table.column(column).index(first), column)
        return dates | serials
    if numbers <= dates:  # Eight digits are a date only if all the numbers are.
        return dates
    is_short = all(map(_SHORT_DATE.fullmatch, numbers)) and any(
        x[-2:-1] == "0" or "." not in x for x in numbers
    )
    if is_word("values", "weeks", header) or (says_date and is_short):
        raise Unusable(f"{quote(min(numbers))} is no whole date. Write it as 2027-01-31.")
    return dates - numbers


def _serial(cell: str) -> WrittenDate:
    moment = _SERIAL_ZERO + timedelta(minutes=round(float(cell) * 24 * 60))
    return WrittenDate(moment, moment, "." in cell)
