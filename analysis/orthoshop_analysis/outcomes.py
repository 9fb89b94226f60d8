"""The words in which tables say how a trial ended."""

import re

_SOLVED = re.compile(
    r"true|yes|y|1(\.0)?|ja|wahr|oui|vrai|s[ií]|是|ok|optimal|solved|success|done|finished|(un)?sat"
)
_CUT_OFF = re.compile(r"timed?[ _-]?out|time[ _-]?limit|t\.?o\.?|tle|dnf|unsolved|> ?[\d.]+")
_FAILED = re.compile(r"fail(ed|ure)?|crash(ed)?|error|oom|memout|killed")
_UNSOLVED = re.compile(r"false|no|n|0(\.0)?|nein|falsch|non|faux|否|feasible|unknown")
# "NA" is R's, and "*" Minitab's. "n/a" is left out: it may mean that the trial was never meant.
_MISSING = re.compile(r"na|nan|null|\*")


def was_solved(cell: object) -> bool | None:
    """None for a word that is not known."""
    if _says(cell, _SOLVED):
        return True
    return False if _says(cell, _UNSOLVED, _CUT_OFF, _FAILED) else None


def was_cut_off(cell: object) -> bool:
    return _says(cell, _CUT_OFF)


def has_failed(cell: object) -> bool:
    return _says(cell, _FAILED)


def stands_for_no_result(cell: object) -> bool:
    return isinstance(cell, str) and _says(cell, _MISSING, _CUT_OFF, _FAILED)


def _says(cell: object, *patterns: re.Pattern[str]) -> bool:
    text = str(cell).strip().casefold()
    return any(pattern.fullmatch(text) for pattern in patterns)
