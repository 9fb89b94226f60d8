"""Dates as people write them."""

import re
import unicodedata
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from orthoshop_core.tables.labels import words

# The first letters of the months, in the languages that headers are known in.
_MONTHS = (
    "jan ene gen oca, feb fev sub, mar mrz mae, apr avr abr nis, may mai mag, jun juin giu haz, "
    "jul juil lug tem, aug aou ago agu, sep set eyl, oct okt out ott eki, nov kas, dec dez dic ara"
)
_MONTH_OF = {
    name: month for month, names in enumerate(_MONTHS.split(", "), 1) for name in names.split()
}
_TIME = re.compile(
    r"(?:^|[ T,]+)(\d{1,2})(?:[:h](\d\d)(?::(\d\d)(?:\.\d+)?)?|(?= ?([ap]\.?m|h|uhr)))"
    r" ?(?:([ap])\.?m\.?|uhr|h)?(?: ?(?:Z|UTC|[+-]\d\d:?\d\d))?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^[^\W\d]{2,10}\.?,? +(?=\d+[-./]\w|[^\W\d]|\d+\.? [^\W\d])|\(\w+\)")
_YEAR_FIRST = re.compile(
    r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)日?|(20\d\d)([01]\d)([0-3]\d)"
)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_NAMED = re.compile(r"(?:(\d\d?) ?(?:st|nd|rd|th|er)? (?:de )?)?([a-z]{3,10}) (?:de )?"
                    r"(?:(\d\d?) ?(?:st|nd|rd|th)? )?(\d{4}|\d\d)")  # fmt: skip


class WrittenDate(NamedTuple):
    """A date's two readings. Often they are the same, or one of them is no date."""

    day_first: datetime | None
    month_first: datetime | None
    has_time: bool


@lru_cache(maxsize=65_536)
def parse_date(text: str) -> WrittenDate | None:
    """None for what does not look like a date. A time zone is left out."""
    if len(text) > 60:
        return None
    text = unicodedata.normalize("NFKC", text).strip()
    time = _TIME.search(text)
    clock = _clock(time) if time else timedelta()
    text = _WEEKDAY.sub("", text[: time.start()] if time else text).strip()
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, filter(None, match.groups()))
        orders = [(month, day)] * 2
    elif match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        # Where dates have points, the day comes first.
        orders = [(second, first), (second, first) if match[2] == "." else (first, second)]
    elif (match := _NAMED.fullmatch(words(text))) and bool(match[1]) != bool(match[3]):
        month = _MONTH_OF.get(match[2][:4], _MONTH_OF.get(match[2][:3], 0))
        year, orders = int(match[4]), [(month, int(match[1] or match[3]))] * 2
    else:
        return None
    year += 2000 * (year < 100)
    one, other = (_moment(year, month, day, clock) for month, day in orders)
    return WrittenDate(one, other, time is not None)


def parse_time_of_day(text: str) -> timedelta | None:
    """The time since midnight of "06:00", "6", "2:30 PM" or "24:00"."""
    text = unicodedata.normalize("NFKC", text).strip()
    text = re.sub(r"^(\d\d?)(?:\.?([0-5][05]))?$", lambda m: f"{m[1]}:{m[2] or '00'}", text)
    return _clock(match) if (match := _TIME.fullmatch(text)) else None


def _clock(match: re.Match[str]) -> timedelta | None:
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if (half := match[5]) and hours <= 12:
        hours = hours % 12 + 12 * (half.lower() == "p")
    clock = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return clock if max(minutes, seconds) < 60 and clock <= timedelta(days=1) else None


def _moment(year: int, month: int, day: int, clock: timedelta | None) -> datetime | None:
    try:
        return None if clock is None else datetime(year, month, day) + clock
    except (ValueError, OverflowError):
        return None
