"""From the text of durations to exact whole ticks."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from orthoshop_solver.errors import InputError
from orthoshop_solver.formats.limits import MAX_DECIMALS
from orthoshop_solver.formats.numerals import AmbiguousNumber, Numerals, is_number
from orthoshop_solver.formats.questions import quote

_UNITS = {
    ("seconds", 1): "s sec secs second seconds sek 秒",
    ("minutes", 60): "m min mins minute minutes minuten minutos 分 分钟",
    ("hours", 3600): "h hr hrs hour hours std stunden horas heures 时 小时",
    ("days", 86400): "d day days tage 天",
}
UNIT_SECONDS = {word: seconds for (_, seconds), words in _UNITS.items() for word in words.split()}
_UNIT_NAMES = {seconds: name for name, seconds in _UNITS}
_PLAIN = re.compile(rf"\d{{1,40}}(\.\d{{1,{MAX_DECIMALS}}})?", re.ASCII)
_AMOUNT = re.compile(r"([-+]?[\d.,]{1,40}) ?([^\W\d]+)\.? ?")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")


class Durations(NamedTuple):
    ticks: dict[str, int]
    decimals: int
    warnings: list[str]


def is_duration(text: str) -> bool:
    return is_number(text) or bool(_amounts(text))


def read_durations(
    texts: Iterable[str], place: Callable[[str], str], *, decimal_comma: bool = False
) -> Durations:
    """Read each distinct text once. `place` says where a text first stands."""
    distinct = list(dict.fromkeys(texts))
    commas = decimal_comma and not any("." in text for text in distinct)
    pointed = [text.replace(",", ".") for text in distinct] if commas else distinct
    if all(map(_PLAIN.fullmatch, pointed)):  # the usual case needs no fractions, which are slow
        split = [text.partition(".") for text in pointed]
        decimals = max(len(fraction.rstrip("0")) for _, _, fraction in split)
        digits = [whole + fraction.ljust(decimals, "0")[:decimals] for whole, _, fraction in split]
        return Durations(dict(zip(distinct, map(int, digits), strict=True)), decimals, [])

    terms = {text: _amounts(text) or [(text, 0)] for text in distinct}
    numerals = Numerals(
        (number for parts in terms.values() for number, _ in parts), decimal_comma=decimal_comma
    )

    def value(number: str, text: str) -> Fraction:
        try:
            parsed = numerals.read(number)
        except AmbiguousNumber as error:
            raise InputError(f"{place(text)}: duration {error}") from None
        if not text:
            raise InputError(f"{place(text)}: the duration is missing.")
        if parsed is None:
            raise InputError(f"{place(text)}: duration {quote(text)} is not a number.")
        if parsed < 0:
            raise InputError(f"{place(text)}: duration {quote(text)} is negative.")
        return Fraction(parsed)

    warnings = []
    values = {
        text: sum((value(number, text) * (unit or 1) for number, unit in parts), Fraction())
        for text, parts in terms.items()
    }
    units = {unit for parts in terms.values() for _, unit in parts if unit}
    if units:
        for text, parts in terms.items():
            if not parts[0][1] and values[text]:
                raise InputError(
                    f"{place(text)}: duration {quote(text)} has no unit, but others have one."
                )
        values = {text: seconds / min(units) for text, seconds in values.items()}
        if len(units) > 1:
            text = next(text for text, parts in terms.items() if parts[0][1] > min(units))
            warnings.append(
                f"{place(text)}: all times are given in {_UNIT_NAMES[min(units)]}, "
                f"so {quote(text)} is {float(values[text]):.12g}."
            )

    scale = 10**MAX_DECIMALS
    rounded = next((text for text, exact in values.items() if scale % exact.denominator), None)
    if rounded is not None:
        warnings.append(
            f"{place(rounded)}: durations such as {quote(rounded)} are rounded to "
            f"{MAX_DECIMALS} decimals."
        )
    ticks = {text: round(exact * scale) for text, exact in values.items()}
    spare = next(
        zeros
        for zeros in range(MAX_DECIMALS, -1, -1)
        if not any(tick % 10**zeros for tick in ticks.values())
    )
    ticks = {text: tick // 10**spare for text, tick in ticks.items()}
    return Durations(ticks, MAX_DECIMALS - spare, warnings)


def format_ticks(ticks: int, decimals: int) -> str:
    """The exact text of a duration."""
    return f"{Decimal(ticks).scaleb(-decimals).normalize():f}" if decimals else str(ticks)


def _amounts(text: str) -> list[tuple[str, int]]:
    """The numbers of "5 min", "1h 30m" or "1:30", each with the seconds of its unit."""
    if clock := _CLOCK.fullmatch(text):
        seconds = [(clock[3], 1)] if clock[3] not in (None, "00") else []
        return [(clock[1], 3600), (clock[2], 60), *seconds]
    if len(text) > 60 or _AMOUNT.sub("", text):
        return []
    amounts = [
        (number, UNIT_SECONDS.get(unit.lower(), 0)) for number, unit in _AMOUNT.findall(text)
    ]
    return amounts if all(seconds for _, seconds in amounts) else []
