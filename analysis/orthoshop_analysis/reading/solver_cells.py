"""What stands among solvers' results, and is none: marks, words and codes, and rows of totals."""

import math
import re
from itertools import takewhile

import pandas as pd

from orthoshop_analysis.outcomes import stands_for_no_result
from orthoshop_analysis.reading.contents import Column
from orthoshop_analysis.reading.vocabulary import says

_NO_RESULT = re.compile(
    r"[-–—−/?x]+|n[./]?a\.?|none|[+-]?inf(inity)?|∞|infeasible|no solution", re.IGNORECASE
)
# Papers mark proven optima and the like, and put the spread after a mean.
_MARKED = re.compile(r"[*†‡]*(-?\d+(\.\d+)?([eE][+-]?\d+)?) ?((±|\+/?-) ?[\d.eE+-]+)? ?[*†‡]*")
_CODES = (-1, -99, -999, -9999)


def with_plain_numbers(
    table: pd.DataFrame, labels: list[str | None]
) -> tuple[pd.DataFrame, dict[str, list[str]]]:
    """Without the marks on numbers, and with blanks for texts such as "timeout", which it lists."""
    blanked = {}
    for name in table.columns:
        is_label = name in labels or says(name, "outcome", "failure", "solver", "block")
        if is_label or table[name].dtype.kind != "O":
            continue
        texts = [cell for cell in table[name].unique() if isinstance(cell, str)]
        blank = [x for x in texts if stands_for_no_result(x) or _NO_RESULT.fullmatch(x.strip())]
        marked = {x: float(m[1]) for x in texts if (m := _MARKED.fullmatch(x)) and m[1] != x}
        changes = dict.fromkeys(blank, math.nan) | marked
        cells = pd.Series([changes.get(x, x) for x in table[name]], table.index, dtype=object)
        if changes and (Column(cells).is_numeric or cells.isna().all()):
            table, blanked[name] = table.assign(**{name: cells}), blank
    return table, blanked


def code_among(values: pd.Series) -> int | None:
    """Programs write -1 for no result. Among small whole numbers, or beside 0, it may be one."""
    codes, others = values[values < 0].unique(), values[values >= 0]
    if len(codes) != 1 or codes[0] not in _CODES or not others.min() > 0:
        return None
    return int(codes[0]) if others.min() >= 10 or (others % 1).any() else None


def totals_among(names: pd.Series) -> list[str]:
    """Means may stand between the instances. A "median" or "rank" there may be an instance."""
    distinct = list(names.unique())
    foot = list(takewhile(lambda name: says(str(name), "summary", "overall"), reversed(distinct)))
    totals = [name for name in distinct if name in foot or says(str(name), "summary")]
    return totals if 2 * len(totals) <= len(distinct) else []
