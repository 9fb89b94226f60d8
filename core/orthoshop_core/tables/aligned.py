"""Text whose cells are parted by spaces."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import groupby

RULE = re.compile(r"[-=+:| ]*[-=]{3}[-=+:| ]*")

_GAP = re.compile(r"\S  +(?=\S)")
_WIDE = re.compile("[\u2e80-\ud7a3\uff01-\uff60]")
_LONGEST_LINE = 500
_SAMPLE = 1000


def split_spaced(text: str) -> Iterator[tuple[int, list[str]]]:
    """The cells of each line, with its number."""
    if not _WIDE.search(text):
        return _split(text)
    # On a screen, these letters take two places each.
    rows = _split(_WIDE.sub(lambda letter: letter[0] + "\0", text))
    return ((number, [cell.replace("\0", "") for cell in cells]) for number, cells in rows)


def _split(text: str) -> Iterator[tuple[int, list[str]]]:
    lines = text.split("\n")
    sample = [line for line in lines[:_SAMPLE] if line.strip() and not RULE.fullmatch(line)]
    # Columns aligned with several spaces may hold names of several words.
    aligned = all("  " in line.strip() for line in sample[-8:])

    def split(line: str) -> list[str]:
        return re.split(r"\s{2,}", line.strip()) if aligned else line.split()

    table = [line for line in sample if _GAP.search(line) or line.startswith("  ")]
    # Only its place on the line tells the column of a cell that follows an empty one.
    starts = _column_starts(table) if len({len(split(line)) for line in table}) > 1 else []
    for number, line in enumerate(lines, 1):
        if not RULE.fullmatch(line):
            yield number, (starts and _cut(line, starts)) or split(line)


def _column_starts(table: list[str]) -> list[int]:
    """Where each column begins, if all lines keep the same gutters free.

    The first line is left out of this, because a heading may span several columns.
    """
    header, *lines = table
    if not re.search(r"[^\W\d]", header) or max(map(len, table)) > _LONGEST_LINE or not lines[1:]:
        return []
    used = {at for line in lines for at, letter in enumerate(line) if letter != " "}
    wide = {at for line in lines for gap in _GAP.finditer(line) for at in range(*gap.span())}
    # One space in the same place on every line may be that of "Mill 1".
    starts = [at for at in sorted(used) if at - 1 not in used and at - 1 in wide]
    starts = [min(used), *starts]
    rows = [_cut(line, starts) for line in lines]
    clean = all(row and not any(re.search(r"\d \d", cell) for cell in row) for row in rows)
    if not clean:
        return []
    # A column may be empty but for its name, or be named to the left of its numbers.
    alone = [
        name.start()
        for name in re.finditer(r"\S+( \S+)*", header)
        if used.isdisjoint(range(name.start() - 1, name.end() + 1))
    ]
    return sorted([*starts, *alone])


def _cut(line: str, starts: list[int]) -> list[str]:
    """Each word goes to the column in which it ends. Nothing, if the line ignores the columns."""
    cells = [""] * len(starts)
    found = re.finditer(r"\S+", line)
    for column, group in groupby(found, lambda word: max(bisect_right(starts, word.end() - 1), 1)):
        first, *others = group
        cells[column - 1] = line[first.start() : (first, *others)[-1].end()]
    return [] if any("  " in cell for cell in cells) else cells
