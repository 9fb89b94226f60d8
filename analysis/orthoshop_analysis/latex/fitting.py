"""Making a table fit a page: by smaller type, then by wrapping its text, then by cutting it up.

The measures hold for the standard classes at 10, 11 and 12 points, in one column.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from orthoshop_analysis.latex.text import width

BOLD = 1.16
# Text is wrapped to no less than this, and a word is broken only if it is longer than the other.
_NARROWEST_TEXT, _LONGEST_WORD = 9.0, 14.0


class Size(NamedTuple):
    """A size of type: the ems of a line, the lines of a page, and the ems between two columns."""

    command: str
    line: float
    lines: int
    gap: float


NORMAL = Size("", 32.5, 34, 1.2)
SMALL = Size(r"\footnotesize\setlength{\tabcolsep}{0.4em}", 38.5, 41, 0.8)


@dataclass(frozen=True)
class Cells:
    """A table as text. `groups` has the heading over each column and its neighbours, or ""."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    groups: Sequence[str]
    bold: Collection[tuple[int, int]]
    footer: bool
    # Whether a blank in the first column stands for the name above it.
    grouped: bool


class Column(NamedTuple):
    """It `wraps` if some of its text is wider than it."""

    position: int
    width: float
    wraps: bool


class _Need(NamedTuple):
    position: int
    least: float
    most: float


def fit_across(cells: Cells) -> tuple[Size, list[list[Column]]]:
    """The columns of each piece. Every piece starts with the first column, which names the rows."""
    needs = _needs(cells)
    if sum(need.most + NORMAL.gap for need in needs) <= NORMAL.line:
        return NORMAL, [[Column(need.position, need.most, False) for need in needs]]
    first, pieces = needs[0], [[needs[0]]]
    for block in _blocks(cells, needs[1:], SMALL.line - _span([first])):
        if _span([*pieces[-1], *block]) > SMALL.line:
            pieces.append([first])
        pieces[-1] += block
    return SMALL, list(map(_share_out, pieces))


def fit_down(cells: Cells, columns: Sequence[Column], lines: float) -> Iterator[range]:
    """The rows of each page, which has so many lines for them and the headers."""
    lines -= _height(cells.headers, columns) + _heading_lines(cells, columns)
    start, used = 0, 0
    for at, row in enumerate(cells.rows):
        height = _height(row, columns)
        if used and used + height > lines:
            yield range(start, at)
            start, used = at, 0
        used += height
    yield range(start, len(cells.rows))


def headings(cells: Cells, columns: Sequence[Column]) -> list[tuple[str, int, float]]:
    """Each heading, with the number and the width of the columns under it."""
    found = []
    for group, same in groupby(columns, lambda column: cells.groups[column.position]):
        widths = [column.width for column in same]
        found.append((group, len(widths), sum(widths) + SMALL.gap * (len(widths) - 1)))
    return found


def lines_of(text: str, line: float) -> int:
    count, used = 1, 0.0
    for word in map(width, text.split()):
        if used and used + word > line:
            count, used = count + 1, 0.0
        # A word that is broken may leave the end of each line empty.
        count += math.ceil(word / (0.7 * line)) - 1 if word > line else 0
        used += min(word, line) + width(" ")
    return count


def _needs(cells: Cells) -> list[_Need]:
    needs, bold = [], set(cells.bold)
    for at, header in enumerate(cells.headers):
        widths = (
            width(x[at]) * (BOLD if (row, at) in bold else 1) for row, x in enumerate(cells.rows)
        )
        body = max(widths, default=0)
        words = {word for row in (cells.headers, *cells.rows) for word in row[at].split()}
        least = max([min(body, _NARROWEST_TEXT), *map(width, words), 1])
        most = max(body, width(header), 1)
        needs.append(_Need(at, min(least, _LONGEST_WORD, most), most))
    return needs


def _blocks(cells: Cells, needs: Sequence[_Need], room: float) -> Iterator[list[_Need]]:
    """The columns under one heading stay together, if any page can hold them."""
    for group, same in groupby(needs, lambda need: cells.groups[need.position]):
        block = list(same)
        yield from [block] if group and _span(block) <= room else ([need] for need in block)


def _span(needs: Sequence[_Need]) -> float:
    return sum(need.least + SMALL.gap for need in needs)


def _share_out(needs: Sequence[_Need]) -> list[Column]:
    """Those that lack little get it, and the others share the rest."""
    spare, widths = SMALL.line - _span(needs), {}
    for done, need in enumerate(sorted(needs, key=lambda need: need.most - need.least)):
        widths[need] = min(need.most, need.least + spare / (len(needs) - done))
        spare -= widths[need] - need.least
    return [Column(need.position, widths[need], widths[need] < need.most) for need in needs]


def _height(row: Sequence[str], columns: Sequence[Column]) -> int:
    return max(lines_of(row[x.position], x.width) if x.wraps else 1 for x in columns)


def _heading_lines(cells: Cells, columns: Sequence[Column]) -> int:
    return max(
        lines_of(text, room) + 1 if text else 0 for text, _, room in headings(cells, columns)
    )
