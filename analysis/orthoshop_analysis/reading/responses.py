"""Finding the columns of results."""

import pandas as pd

from orthoshop_analysis.reading.contents import Column
from orthoshop_analysis.reading.vocabulary import ENDINGS, family, says


def usual_responses(table: pd.DataFrame, free: list[str]) -> list[str]:
    """The last of the `free` columns that could hold results, with those numbered like it."""

    def is_aside(name: str) -> bool:
        column = Column(table[name])
        if says(name, *ENDINGS):
            return not column.is_numeric
        counts = column.counts_rows or column.is_planned
        return says(name, "notes", "seed") or (says(name, "numbering", "block") and counts)

    kept = list(free)
    while kept[1:] and is_aside(kept[-1]):
        kept.pop()
    # A mean or a ratio that was worked out by hand gives way to the results that it came from.
    raw = [name for name in kept if not says(name, "summary", "derived")]
    several = siblings(table, raw[-1], raw) if raw else []
    if several[1:]:
        return several
    derived = raw and says(kept[-1], "derived") and Column(table[raw[-1]]).is_measured
    return raw[-1:] if derived else kept[-1:]


def siblings(table: pd.DataFrame, response: str, names: list[str]) -> list[str]:
    """Those named like the response but for a number, and not laid out as a factor is."""
    stem = family(response)

    def is_result(name: str) -> bool:
        column = Column(table[name])
        varied = 2 * len(column.counts) >= table[response].nunique()
        return name == response or (column.is_numeric and varied and not column.is_planned)

    return [name for name in names if stem is not None and family(name) == stem and is_result(name)]
