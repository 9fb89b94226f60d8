"""Dates and times in cells: units, clock times, and a workbook's own values."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta

from orthoshop_core.tables.labels import words
from orthoshop_core.tables.numerals import is_number

UNIT_NAMES = {1: "seconds", 60: "minutes", 3600: "hours", 86400: "days"}
# The symbol comes first.
_SPELLINGS = {
    1: "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundo segundos "
    "secondo secondi sn saniye 秒",
    60: "min m mins minute minutes minuten mn minuto minutos minuti dk dak dakika "
    "分 分钟 分鐘 分間",
    3600: "h hh hr hs hrs hour hours hur std stunde stunden heure heures hora horas ora ore sa "
    "saat 时 小时 小時 時間",
    86400: "d day days tag tage jour jours dia dias giorno giorni gun 天 日",
}
UNIT_SECONDS = {word: seconds for seconds, names in _SPELLINGS.items() for word in names.split()}
UNIT_SYMBOLS = {seconds: names.split()[0] for seconds, names in _SPELLINGS.items()}
_AMOUNT = re.compile(
    r"([-+]?[\d.,]{1,40}(?:[ '’]\d{3}[\d.,]{0,20}){0,4}(?:[eE][-+]?\d{1,3})?) ?([^\W\d]+)\.? ?"
)
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?(?: ?h)?")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,9}) ?[hH] ?([0-5]\d)")
_ISO_DURATION = re.compile(r"P(\d+D)?T((?:[\d.]+[HMS])+)")
# Excel counts days from here, and shows a duration of a day or more as a date soon after.
_DAY_ZERO, _FALSE_LEAP_DAY = datetime(1899, 12, 31), datetime(1900, 2, 28)


def unit_seconds(text: str) -> int | None:
    """The seconds in a unit such as "min", "Std." or "(h)"."""
    return UNIT_SECONDS.get(words(re.sub(r"(?<=\w)\(\w{1,2}\)", "", text)))  # "Hour(s)" too


def is_duration(text: str) -> bool:
    return is_number(text) or bool(amounts(text))


def amounts(text: str) -> list[tuple[str, int]]:
    """The numbers of "5 min", "1h 30m", "1h30" or "1:30", each with the seconds of its unit."""
    if len(text) > 60:
        return []
    text = unicodedata.normalize("NFKC", text)
    if clock := _CLOCK.fullmatch(text) or _HOURS_AND_MINUTES.fullmatch(text):
        hours, minutes, *rest = clock.groups()
        return [(hours, 3600), (minutes, 60), *((s, 1) for s in rest if s not in (None, "00"))]
    if iso := _ISO_DURATION.fullmatch(text):
        text = (iso[1] or "") + re.sub(r"(?<=[HM])0+S$", "", iso[2])
    if _AMOUNT.sub("", text):
        return []
    found = [(number, unit_seconds(unit) or 0) for number, unit in _AMOUNT.findall(text)]
    return found if all(seconds for _, seconds in found) else []


def time_text(cell: date | time | timedelta) -> str:
    """A date in ISO form, and a time or a duration as hours, minutes and seconds."""
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        if not _DAY_ZERO <= moment < _FALSE_LEAP_DAY:
            return str(cell)
        cell = moment - _DAY_ZERO
    if isinstance(cell, time):
        cell = datetime.combine(_DAY_ZERO, cell) - _DAY_ZERO
    minutes, seconds = divmod(round(abs(cell).total_seconds()), 60)
    return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
