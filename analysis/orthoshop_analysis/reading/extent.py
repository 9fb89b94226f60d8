"""Where the runs of a table of results begin and end, among titles, units, totals and notes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import accumulate

from orthoshop_core.errors import InputError
from orthoshop_core.tables import Grid, is_number, is_summary, is_unit, label

# Textbooks put the range analysis right under the runs: K1, K2, K3, R.
_RANGE_ROW = re.compile(r"[kK]\u0304? ?1\w?|均值 ?1|[Rr]ange|极差 ?R?")
_LONGEST_SUMMARY = 30


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")


def is_data(row: list[str]) -> bool:
    return _filled(row) > 1 and any(map(is_number, row))


def _is_run(row: list[str]) -> bool:
    """A row with numbers, unless they only count the columns of replicates."""
    numbers = list(filter(is_number, row))
    counting = numbers == [str(n) for n in range(1, len(numbers) + 1)]
    return bool(numbers) and not (counting and len(numbers) > 1 and not is_number(row[0]))


def find_header(grid: Grid) -> tuple[list[str], int]:
    """The names of the columns and the first row of data, past titles, groups and units."""
    head = grid.rows[:100]
    widths = Counter(map(_filled, head))
    usual = max(widths, key=lambda width: (width > 1, widths[width], width))
    margin = min(len(row) - len(_from_first(row)) for row in head if _filled(row) >= usual)

    def is_wide(row: list[str]) -> bool:
        cornerless = len(row) > margin and not row[margin] and _filled(row) == usual - 1 > 1
        about_file = row[0].startswith("# ") or row[0].endswith((":", "："))
        return (_filled(row) >= usual or cornerless) and not about_file

    at = next((at for at, row in enumerate(head) if is_wide(row)), 0)
    if at + 2 < len(head) and len(set(head[at])) < _filled(head[at]) and not is_data(head[at + 1]):
        at += 1  # the row above groups the columns
    names, start = head[at], at + 1
    if at and _is_run(names) and _filled(head[at - 1]) > 1 and not _is_run(head[at - 1]):
        names, start = head[at - 1], at  # a header with gaps is narrower than the runs
    elif all(map(is_number, filter(None, names))):
        raise InputError(f"{grid.place(at)}: expected a header that names the columns.")
    if start > 1:  # a name that is merged over two rows stands in the upper one
        upper = head[start - 2] if _filled(head[start - 2]) > 1 else []
        names = [*names, *[""] * (len(upper) - len(names))]
        names[: len(upper)] = [low or high for low, high in zip(names, upper, strict=False)]
        if len(set(filter(None, names))) < _filled(names):
            names = _under_headings(names, upper)
    if start + 1 < len(head) and _is_units(head[start], head[start + 1 :]):
        start += 1
    return [str(label(name)) for name in names], start


def _under_headings(names: list[str], upper: list[str]) -> list[str]:
    """A heading stands for the columns up to the next, so "GA" over "best" gives "GA best"."""
    padded = [*upper, *[""] * (len(names) - len(upper))]
    headings: Iterable[str] = accumulate(padded, lambda last, cell: cell or last)
    pairs = zip(headings, names, strict=True)
    return [f"{high} {low}".strip() if low and low != high else low for high, low in pairs]


def _from_first(row: list[str]) -> list[str]:
    return row[row.index(next(filter(None, row))) :]


def _is_units(row: list[str], below: list[list[str]]) -> bool:
    """A row of words only, most of them above columns of numbers."""
    if any(map(is_number, row)):
        return False
    above_numbers = [
        all(is_number(other[at]) for other in below[:5] if at < len(other) and other[at])
        for at, cell in enumerate(row)
        if cell
    ]
    return all(map(is_unit, row)) or all(above_numbers) or sum(above_numbers) > 1


def find_end(grid: Grid, start: int) -> int:
    """Where totals and notes begin. A complete row whose level is "mean" or "R" is a run."""
    first = grid.rows[start] if start < len(grid.rows) else [""]

    def has_title(row: list[str], fits: Callable[[str], object]) -> bool:
        title, column = _from_first(row)[0], len(row) - len(_from_first(row))
        return bool(fits(title)) and (
            _filled(row) < _filled(first)
            or is_number([*first, *row][column])
            or bool(re.search("total|计", title, re.IGNORECASE))
        )

    end = len(grid.rows)
    if not _RANGE_ROW.fullmatch(next(filter(None, first), "")):
        last_rows = range(max(start + 2, end - _LONGEST_SUMMARY), end)
        end = next((at for at in last_rows if has_title(grid.rows[at], _RANGE_ROW.fullmatch)), end)
    while end > start + 2:
        row = grid.rows[end - 1]
        note = _filled(row) == 1 and not is_number(row[-1]) and _filled(first) > 2
        if not (note or has_title(row, is_summary)):
            break
        end -= 1
    return end
