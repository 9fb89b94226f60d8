"""Numbers and lists as sentences and tables show them."""

from collections.abc import Iterable, Mapping, Sequence
from math import floor, isfinite, isinf, isnan, log10

UNDEFINED = "–"


def number(value: float | None, digits: int = 4) -> str:
    """At least `digits` significant digits, in fixed notation where that is readable."""
    if value is None or isnan(value):
        return UNDEFINED
    if isinf(value):
        return "∞"
    if value == 0:
        return "0"
    exponent = floor(log10(abs(value)))
    if not -5 < exponent < max(9, digits):
        return f"{value:.{digits - 1}e}"
    return f"{value:.{max(digits - 1 - exponent, 0)}f}"


def measure(value: float | None, unit: str | None, digits: int = 4) -> str:
    """A figure with its unit. Short times are given in the unit in which one would say them."""
    if value is None or not isfinite(value) or not unit:
        return number(value, digits)
    if unit == "s" and 0 < abs(value) < 1:
        value, unit = (value * 1e3, "ms") if abs(value) >= 1e-5 else (value * 1e6, "µs")
    return f"{number(value, digits)}{' ' * (unit != '%')}{unit}"


def unit_of(response: str) -> str | None:
    return "s" if response.endswith("_seconds") else None


def digits_to_tell_apart(values: Iterable[float], least: int = 4) -> int:
    """Enough significant digits to show how values such as 107.86815 and 107.86814 differ."""
    finite = [value for value in values if abs(value) < float("inf")]
    if not finite or max(finite) == min(finite):
        return least
    needed = 2 + floor(log10(max(map(abs, finite)))) - floor(log10(max(finite) - min(finite)))
    return max(needed, least) if needed <= 15 else least


def p_value(p: float | None) -> str:
    if p is None or isnan(p):
        return UNDEFINED
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def p_phrase(p: float | None) -> str:
    return "p < 0.001" if p is not None and p < 0.001 else f"p = {p_value(p)}"


def percent(share: float | None) -> str:
    """Never rounds to 0% or 100% what is not."""
    if share is None or isnan(share):
        return UNDEFINED
    if 0 < share < 0.005 or 0.995 <= share < 1:
        return f"{min(max(share, 0.001), 0.999):.1%}"
    return f"{share:.0%}"


def listing(words: Iterable[object], conjunction: str = "and") -> str:
    """Joins words as a sentence does: "A, B and C"."""
    *first, last = list(map(str, words)) or [""]
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def some_of(words: Sequence[str], noun: str, most: int = 4) -> str:
    """A listing that counts what it has no room for."""
    rest = len(words) - most
    return listing([*words[:most], counted(rest, noun)] if rest > 1 else words)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def degrees(count: int) -> str:
    return f"{counted(count, 'degree')} of freedom"


def setting(levels: Mapping[str, object], joiner: str = ", ") -> str:
    return joiner.join(f"{name} = {level}" for name, level in levels.items())
