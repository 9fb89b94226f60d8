"""From the text of durations to exact whole ticks."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import UNIT_NAMES, AmbiguousNumber, Numerals, amounts
from orthoshop_solver.formats.limits import MAX_DECIMALS

_PLAIN = re.compile(rf"\d{{1,40}}(\.\d{{1,{MAX_DECIMALS}}})?", re.ASCII)


class Durations(NamedTuple):
    ticks: dict[str, int]
    decimals: int
    warnings: list[str]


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

    terms = {text: amounts(text) or [(text, 0)] for text in distinct}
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
                f"{place(text)}: all times are given in {UNIT_NAMES[min(units)]}, "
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
