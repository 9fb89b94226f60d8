"""From the text of durations to exact whole ticks."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import UNIT_NAMES, amounts, parse_number
from orthoshop_solver.formats.choices import CLOCKS, Choices
from orthoshop_solver.formats.limits import MAX_DECIMALS
from orthoshop_solver.formats.marks import Custom, decimal_marks

_PLAIN = re.compile(rf"\d{{1,40}}([.,]\d{{1,{MAX_DECIMALS}}})?", re.ASCII)
_SHORT_CLOCK = re.compile(r"\d+:\d\d")
_MINUTE = 60

# The numbers of a duration, each with the seconds in its unit, or 0 if it has none.
_Terms = list[tuple[str, int]]


class Durations(NamedTuple):
    ticks: dict[str, int]
    decimals: int
    unit: int | None
    warnings: list[str]


def read_durations(
    texts: Iterable[str],
    place: Callable[[str], str],
    custom: Custom,
    choices: Choices,
    stated: int | None,
    called: str = "duration",
) -> Durations:
    """Read each distinct text once. `place` says where a text first stands.

    Bare numbers are in the unit that the file has `stated`, or else in the user's. The result is
    in the user's unit, or else in the smallest one of the file.
    """
    distinct = list(dict.fromkeys(texts))
    bare = stated or choices.unit or 0
    # The usual case needs no fractions, which are slow.
    if all(map(_PLAIN.fullmatch, distinct)) and choices.unit in (None, bare):
        marks, warnings = decimal_marks(distinct, bare, custom, choices, place)
        grouped = {text: text[:-4] + text[-3:] for text, mark in marks.items() if mark not in text}
        split = [grouped.get(text, text).replace(",", ".").partition(".") for text in distinct]
        decimals = max(len(fraction.rstrip("0")) for _, _, fraction in split)
        digits = [whole + fraction.ljust(decimals, "0")[:decimals] for whole, _, fraction in split]
        ticks = dict(zip(distinct, map(int, digits), strict=True))
        return Durations(ticks, decimals, bare or None, warnings)

    terms, warnings = _terms(distinct, place, choices, stated)
    values = _values(terms, place, custom, choices, warnings, called)
    units = {unit for text, parts in terms.items() if values[text] for _, unit in parts}
    if 0 in units and len(units) > 1:
        text = next(text for text, parts in terms.items() if values[text] and not parts[0][1])
        raise InputError(
            f"{place(text)}: {called} {quote(text)} has no unit, but others have one. "
            "Write its unit, or give it with --unit."
        )
    unit = choices.unit or min(units, default=bare)
    values = {text: seconds / (unit or 1) for text, seconds in values.items()}
    if units - {unit} and called == "duration":
        text = next(t for t, parts in terms.items() if values[t] and {u for _, u in parts} - {unit})
        warnings.append(
            f"{place(text)}: all times are given in {UNIT_NAMES[unit]}, "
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
    return Durations(ticks, MAX_DECIMALS - spare, unit or None, warnings)


def format_ticks(ticks: int, decimals: int) -> str:
    """The exact text of a duration."""
    return f"{Decimal(ticks).scaleb(-decimals).normalize():f}" if decimals else str(ticks)


def _terms(
    texts: list[str], place: Callable[[str], str], choices: Choices, stated: int | None
) -> tuple[dict[str, _Terms], list[str]]:
    """A time such as 1:30 is hours and minutes, unless its column is one of minutes."""
    found = {text: amounts(text) for text in texts}
    clocks = [text for text in texts if _SHORT_CLOCK.fullmatch(text) and found[text]]
    word, warnings = choices.among(CLOCKS), []
    if clocks and not word:
        if stated == _MINUTE and any(text.strip("0") and not found[text] for text in texts):
            raise choices.question(
                f"{place(clocks[0])}: duration {quote(clocks[0])} stands among minutes.",
                {word: word.replace("-", " and ") for word in CLOCKS},
            )
        short = stated == _MINUTE and len(clocks) == len(texts)
        word = CLOCKS[short]
        warnings.append(
            f"{place(clocks[0])}: {quote(clocks[0])} is read as {word.replace('-', ' and ')}. "
            f"If that is wrong, give --format {CLOCKS[not short]}."
        )
    if word == "minutes-seconds":
        found |= {text: [(n, unit // _MINUTE) for n, unit in found[text]] for text in clocks}
    bare = stated or choices.unit or 0
    plain = {text: [(unicodedata.normalize("NFKC", text), bare)] for text in texts}
    return {text: found[text] or plain[text] for text in texts}, warnings


def _values(
    terms: dict[str, _Terms],
    place: Callable[[str], str],
    custom: Custom,
    choices: Choices,
    warnings: list[str],
    called: str,
) -> dict[str, Fraction]:
    """Each duration in seconds, or as it stands if it has no unit."""
    text_of = {number: text for text, parts in reversed(terms.items()) for number, _ in parts}
    numbers = list(reversed(text_of))
    units = {unit for parts in terms.values() for _, unit in parts}
    unit = units.pop() if len(units) == 1 else 0
    marks, assumed = decimal_marks(numbers, unit, custom, choices, lambda n: place(text_of[n]))
    warnings += assumed

    def value(number: str, text: str) -> Fraction:
        if not text:
            raise InputError(f"{place(text)}: the duration is missing.")
        readings = (parse_number(number, mark) for mark in marks.get(number, ".,"))
        if (parsed := next((each for each in readings if each is not None), None)) is None:
            raise InputError(f"{place(text)}: {called} {quote(text)} is not a number.")
        if parsed < 0:
            raise InputError(f"{place(text)}: {called} {quote(text)} is negative.")
        return Fraction(parsed)

    return {
        text: sum((value(number, text) * (unit or 1) for number, unit in parts), Fraction())
        for text, parts in terms.items()
    }
