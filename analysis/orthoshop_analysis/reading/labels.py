"""Cells that look like numbers and are names, such as the versions 3.1 and 3.10."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Mapping

from orthoshop_analysis.reading.vocabulary import says

_PADDED = re.compile(r"0\d+")
_MINOR = re.compile(r"([1-9]\d*)[.,](\d+)")
_PLAIN = re.compile(r"[\d.,eE+-]+", re.ASCII)
_EVEN = 1.25


def are_labels(
    header: str, counts: Counter[str], numbers: Mapping[str, object], exact: bool
) -> bool:
    """Whether reading these cells as `numbers` would lose what tells them apart.

    `exact` says that a program wrote them, which spells each number in one way.
    """
    respelled = [cell for cell in numbers if cell != str(numbers[cell])]
    if not respelled or not all(map(_PLAIN.fullmatch, respelled)):
        return False
    merged = _merged(counts, lambda cell: numbers.get(cell, cell))
    if exact and not any("," in cell for cell in respelled):
        written = {repr(float(cell)) for cell in respelled}
        return len(merged) < len(counts) or not written >= set(respelled)
    if says(header, "version"):
        return True
    if 2 * len(counts) > counts.total():
        return False
    if len(merged) < len(counts):
        if stay_apart(counts, lambda cell: numbers.get(cell, cell)):
            return True
        if _is_even(merged):
            return False
    return (any(map(_PADDED.fullmatch, respelled)) and len(merged) == len(counts)) or _has_minor(
        counts
    )


def stay_apart(counts: Counter[str], key: Callable[[str], Hashable]) -> bool:
    """Whether spellings with the same key are each used as a level is, and are thus no slips."""
    merged = _merged(counts, key)
    planned = min(counts.values(), default=0) > 1 and _is_even(counts)
    return planned and len(merged) < len(counts) and not (len(merged) > 1 and _is_even(merged))


def _has_minor(counts: Counter[str]) -> bool:
    """Whether 3.10 stands beside 3.9, again and again. Decimals would be padded alike."""
    parts = [
        match.groups() for cell in counts if counts[cell] > 1 and (match := _MINOR.fullmatch(cell))
    ]
    short = {major for major, minor in parts if len(minor) == 1 and minor != "0"}
    return any(major in short and minor in ("10", "20") for major, minor in parts)


def _merged(counts: Counter[str], key: Callable[[str], Hashable]) -> Counter[Hashable]:
    merged: Counter[Hashable] = Counter()
    for cell, count in counts.items():
        merged[key(cell)] += count
    return merged


def _is_even(counts: Mapping[Hashable, int] | Counter[str]) -> bool:
    return max(counts.values()) <= _EVEN * min(counts.values())
