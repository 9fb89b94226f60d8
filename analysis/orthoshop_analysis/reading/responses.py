"""Finding the columns of results, and the words that stand in them for a missing one."""

import re

import pandas as pd

from orthoshop_analysis.reading.contents import Column
from orthoshop_analysis.reading.vocabulary import family, says
from orthoshop_core.phrases import quote_all

# "NA" is R's, and "*" Minitab's. "n/a" is left out: it may mean that the trial was never meant.
_NO_RESULT = re.compile(
    r"na|nan|null|\*|timed?[ _-]?out|t\.?o\.?|tle|dnf|unsolved|fail(ed)?|crash(ed)?|error|oom",
    re.IGNORECASE,
)


def usual_responses(table: pd.DataFrame, free: list[str]) -> list[str]:
    """The last of the `free` columns that could hold results, with those numbered like it."""

    def is_aside(name: str) -> bool:
        column = Column(table[name])
        if says(name, "success", "outcome"):
            return not column.is_numeric
        counts = column.counts_rows or column.is_planned
        return says(name, "notes", "seed") or (says(name, "numbering", "block") and counts)

    kept = list(free)
    while kept[1:] and is_aside(kept[-1]):
        kept.pop()
    # A mean or a ratio that was worked out by hand gives way to the results that it came from.
    raw = [name for name in kept if not says(name, "summary")]
    several = siblings(table, raw[-1], raw) if raw else []
    return several if several[1:] else kept[-1:]


def siblings(table: pd.DataFrame, response: str, names: list[str]) -> list[str]:
    """Those named like the response but for a number, and not laid out as a factor is."""
    stem = family(response)

    def is_result(name: str) -> bool:
        column = Column(table[name])
        varied = 2 * len(column.counts) >= table[response].nunique()
        return name == response or (column.is_numeric and varied and not column.is_planned)

    return [name for name in names if stem is not None and family(name) == stem and is_result(name)]


def without_failure_words(
    table: pd.DataFrame, responses: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The table with such as "timeout" made blank, and a remark on it."""
    found: dict[str, None] = {}
    for name in responses:
        if name in table and table[name].dtype.kind == "O":
            texts = (cell for cell in table[name].unique() if isinstance(cell, str))
            if marks := [text for text in texts if _NO_RESULT.fullmatch(text.strip())]:
                table = table.assign(**{name: table[name].mask(table[name].isin(marks))})
                found |= dict.fromkeys(marks)
    return table, [f"Read as trials with no result: {quote_all(found)}."] if found else []
