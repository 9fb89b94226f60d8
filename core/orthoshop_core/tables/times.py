"""Dates and times in cells: units, clock times, and a workbook's own values."""

import re
from datetime import date, time, timedelta

from orthoshop_core.tables.numerals import is_number

_UNITS = {
    ("seconds", 1): "s sec secs second seconds sek 秒",
    ("minutes", 60): "m min mins minute minutes minuten minutos 分 分钟",
    ("hours", 3600): "h hr hrs hour hours std stunden horas heures 时 小时",
    ("days", 86400): "d day days tage 天",
}
UNIT_SECONDS = {word: seconds for (_, seconds), words in _UNITS.items() for word in words.split()}
UNIT_NAMES = {seconds: name for name, seconds in _UNITS}
_AMOUNT = re.compile(r"([-+]?[\d.,]{1,40}) ?([^\W\d]+)\.? ?")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")


def is_duration(text: str) -> bool:
    return is_number(text) or bool(amounts(text))


def amounts(text: str) -> list[tuple[str, int]]:
    """The numbers of "5 min", "1h 30m" or "1:30", each with the seconds of its unit."""
    if clock := _CLOCK.fullmatch(text):
        seconds = [(clock[3], 1)] if clock[3] not in (None, "00") else []
        return [(clock[1], 3600), (clock[2], 60), *seconds]
    if len(text) > 60 or _AMOUNT.sub("", text):
        return []
    found = [(number, UNIT_SECONDS.get(unit.lower(), 0)) for number, unit in _AMOUNT.findall(text)]
    return found if all(seconds for _, seconds in found) else []


def time_text(cell: date | time | timedelta) -> str:
    """A date in ISO form, and a time or a duration as hours, minutes and seconds."""
    if isinstance(cell, date):
        return str(cell)
    if isinstance(cell, time):
        cell = timedelta(
            hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond
        )
    minutes, seconds = divmod(round(cell.total_seconds()), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
