"""Cells of text, from delimited files and workbooks alike."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

# The first and the last cell of a range, each as its row and column from 0.
Range = tuple[tuple[int, int], tuple[int, int]]


@dataclass(frozen=True)
class Grid:
    """The rows that hold something, trimmed, without their empty cells at the end.

    A workbook also tells which cells are merged, which other sheets are hidden, and which texts
    stand for stored `fractions`, whose point is surely a decimal point.
    """

    filename: str
    rows: list[list[str]]
    numbers: list[int]
    sheet: str | None = None
    separator: str = ""
    warnings: list[str] = field(default_factory=list)
    merged: Sequence[Range] = ()
    hidden: Sequence[str] = ()
    fractions: frozenset[str] = frozenset()

    @property
    def source(self) -> str:
        return self.filename if self.sheet is None else f'{self.filename}, sheet "{self.sheet}"'

    @property
    def decimal_comma(self) -> bool:
        """Spreadsheets separate with semicolons where the comma is the decimal mark."""
        return self.separator == ";"

    def place(self, row: int, column: int | None = None) -> str:
        if self.sheet is None:
            return f"{self.source}, line {self.numbers[row]}"
        if column is None:
            return f"{self.source}, row {self.numbers[row]}"
        return f"{self.source}, cell {column_letters(column)}{self.numbers[row]}"

    def select(self, rows: Sequence[int]) -> "Grid":
        return replace(
            self, rows=[self.rows[r] for r in rows], numbers=[self.numbers[r] for r in rows]
        )


def column_letters(column: int) -> str:
    rest, letter = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + letter)


def trim(numbered: Iterable[tuple[int, Iterable[str]]]) -> tuple[list[list[str]], list[int]]:
    """The rows and line numbers of a grid."""
    rows, numbers = [], []
    for number, cells in numbered:
        row = list(map(str.strip, cells))
        while row and not row[-1]:
            row.pop()
        if row:
            rows.append(row)
            numbers.append(number)
    return rows, numbers
