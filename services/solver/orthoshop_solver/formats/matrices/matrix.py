"""A block of cells with labels on its sides, which can be read either way round."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from orthoshop_core.errors import InputError
from orthoshop_core.tables import (
    Grid,
    fold,
    is_duration,
    is_summary,
    is_unit,
    label,
    natural,
    unit_seconds,
    whole_number,
)
from orthoshop_solver.formats.tables.axes import corner_kinds, kind_of
from orthoshop_solver.formats.tables.table import NOTHING, Spot, cell_at, first_cell
from orthoshop_solver.formats.vocabulary import code_of, concern, meaning, says, unit_in


@dataclass(frozen=True)
class Axis:
    """The rows or the columns: where each is in the grid, and its label if they have any.

    `named` is what the corner says that they are.
    """

    places: list[int]
    labels: list[str]
    named: str | None = None

    def __len__(self) -> int:
        return len(self.places)

    @cached_property
    def kind(self) -> str | None:
        return kind_of(self.labels)

    @cached_property
    def keys(self) -> dict[str, int]:
        return dict(zip(map(fold, self.labels), self.places, strict=False))

    @cached_property
    def is_numbered(self) -> bool:
        """Whether the labels differ only in their numbers."""
        patterns = {re.sub(r"\d+(st|nd|rd|th)?", "#", fold(name)) for name in self.labels}
        return len(patterns) == 1 and "#" in patterns.pop()

    def place_of(self, machine: str) -> int | None:
        """Machine 2 may be labelled "M2"."""
        name = fold(label(machine))
        return self.keys.get(name, self._machine_numbers.get(name) if name.isdecimal() else None)

    @cached_property
    def _machine_numbers(self) -> dict[str, int]:
        coded = filter(code_of, self.keys) if self.kind == "machine" else ()
        return {re.sub(r"^\D*0*(?=\d)", "", key): self.keys[key] for key in coded}

    def without(self, names: set[str]) -> "Axis":
        kept = [at for at, name in enumerate(self.labels) if fold(name) not in names]
        if len(kept) == len(self.labels):
            return self
        return Axis([self.places[at] for at in kept], [self.labels[at] for at in kept], self.named)

    def in_order(self) -> "Axis":
        """Labels such as "Step 2" and "Step 1" in the order of their numbers."""
        if not self.is_numbered:
            return self
        order = sorted(range(len(self)), key=lambda at: natural(self.labels[at]))
        return Axis(
            [self.places[at] for at in order], [self.labels[at] for at in order], self.named
        )


@dataclass(frozen=True)
class Matrix:
    """`lines` are read as the jobs, and `across` as their steps or machines."""

    grid: Grid
    title: str | None
    corner: str
    lines: Axis
    across: Axis
    unit: int | None
    units: dict[int, int]
    unused: list[str]
    is_turned: bool = False

    def turned(self) -> "Matrix":
        return replace(self, lines=self.across, across=self.lines, is_turned=not self.is_turned)

    def spot(self, line: int, across: int) -> Spot:
        return (across, line) if self.is_turned else (line, across)

    def cell(self, line: int, across: int) -> str:
        row, column = self.spot(line, across)
        cells = self.grid.rows[row]
        return cells[column] if column < len(cells) and cells[column].lower() not in NOTHING else ""

    @cached_property
    def cells(self) -> list[list[str]]:
        rows, columns = (self.across, self.lines) if self.is_turned else (self.lines, self.across)
        padding = [""] * (max(columns.places, default=0) + 1)
        upright = [
            ["" if row[at].lower() in NOTHING else row[at] for at in columns.places]
            for row in (self.grid.rows[index] + padding for index in rows.places)
        ]
        return [*map(list, zip(*upright, strict=True))] if self.is_turned else upright

    @cached_property
    def holds_numbers(self) -> bool:
        texts = [text for line in self.cells[:200] for text in line if text]
        return 2 * sum(map(is_duration, texts)) >= len(texts)

    @cached_property
    def counting(self) -> list[bool]:
        """Whether each line numbers its cells 1, 2, 3 or 10, 20, 30, in any order."""
        return [_counts([whole_number(text) for text in line if text]) for line in self.cells]

    @cached_property
    def counts_from_zero(self) -> bool:
        """Else 0 marks a machine that a job does not visit."""
        return all(line.count("0") == 1 for line in self.cells)

    def aligned_with(self, other: "Matrix") -> "Matrix":
        """With the other's jobs in its lines. A tie keeps both the same way round."""

        def agreement(each: Matrix) -> tuple[int, bool]:
            same = other.lines.keys.keys() & each.lines.keys
            return len(same), len(each.lines) == len(other.lines)

        alike = self if self.is_turned == other.is_turned else self.turned()
        return max(alike, alike.turned(), key=agreement)

    def fault(self, line: int, position: int, cause: str) -> InputError:
        spot = self.spot(line, self.across.places[position])
        return InputError(f"{self.grid.place(*spot)}: {cause}")

    def place_of_line(self, line: int) -> str:
        row, column = self.spot(line, self.across.places[0])
        return self.grid.place(row, column if self.is_turned else None)


def title_of(text: str) -> str | None:
    """Whether a title is that of the "times" or of the "machines"."""
    return next((kind for kind in ("times", "machines") if says(f"{kind}_title", text)), None)


def find_matrix(grid: Grid, name: str) -> Matrix | None:
    filled = [len(row) - row.count("") for row in grid.rows]
    if max(filled, default=0) < 2:
        return None
    first = next(at for at, count in enumerate(filled) if count >= max(2, max(filled) // 2 + 1))
    if first + 1 < len(filled) and _is_header(grid.rows[first + 1]):
        first += 1  # the row above groups the columns
    top, below = grid.rows[first], grid.rows[first + 1 :]
    margin = min(row.index(first_cell(row)) for row in grid.rows[first:])
    texts_above_numbers = below and not is_duration(top[-1]) and is_duration(below[-1][-1])
    has_header = bool(below) and bool(_is_header(top) or not top[margin] or texts_above_numbers)
    body = range(first + has_header, len(grid.rows))
    unit_rows = [grid.rows[at] for at in body if all(map(is_unit, grid.rows[at]))]
    rows = [at for at in body if not is_summary(first_cell(grid.rows[at]))]
    rows = [at for at in rows if grid.rows[at] not in unit_rows]
    if not rows:
        return None
    width = max(len(top), *(len(grid.rows[at]) for at in rows))
    header = [*top, *[""] * width][:width] if has_header else []
    names = _name_column(grid, rows, header, margin)
    others = [at for at in range(margin, width) if at != names]
    kept = _data_columns(header, others) if header else others
    if not kept:
        return None

    corner = header[margin if names is None else names] if header else ""
    down, across = corner_kinds(corner) if names is not None else (None, None)
    labels = [] if names is None else [cell_at(grid.rows[at], names) for at in rows]
    # The sheet's name says the most, and the corner cell the least.
    above = " ".join(cell for row in grid.rows[:first] for cell in row).strip()
    titles = (name, above, top[margin])
    units = {at: unit for at, text in enumerate(header) if (unit := unit_in(text))}
    units |= {
        at: unit for row in unit_rows for at, x in enumerate(row) if (unit := unit_seconds(x))
    }
    return Matrix(
        grid,
        next(filter(None, map(title_of, titles)), None),
        corner if names is not None else "",
        Axis(rows, labels, down),
        Axis(kept, [_bare(header[at]) for at in kept if header], across),
        next(filter(None, map(unit_in, titles)), None),
        units,
        [header[at] or str(at + 1) for at in sorted({*others} - {*kept})],
    )


def _counts(numbers: list[int | None]) -> bool:
    visits = [number for number in numbers if number != 0]
    return any(set(visits) == set(range(n, n + n * len(visits), n)) for n in (1, 10))


def _bare(name: str) -> str:
    return re.sub(r"\s*[(\[（].*", "", name) if unit_in(name) else name


def _is_header(row: list[str]) -> bool:
    names = [cell for cell in row if cell]
    named = meaning(names[0]).role and meaning(names[0]).topic not in ("reference", "department")
    coded = sum(code_of(name) in ("step", "job") for name in names)
    return bool(named) or (2 * coded >= len(names) and coded > 1)


def _data_columns(header: list[str], columns: list[int]) -> list[int]:
    """Those that are named alike, as "Step 1" and "Step 2" are, or else all but the known ones."""
    patterns = {at: re.sub(r"\d+", "#", fold(_bare(header[at]))) for at in columns}
    for pattern, count in Counter(patterns.values()).most_common(1):
        coded = (
            any(code_of(_bare(header[at])) in ("step", "job") for at in columns) or pattern == "#"
        )
        if "#" in pattern and count > len(columns) / 2 and coded:
            return [at for at in columns if patterns[at] == pattern]
    aside = ("remark", "number", "identifier", "unit")
    return [
        at
        for at in columns
        if not (concern(header[at]) or is_summary(header[at]) or meaning(header[at]).topic in aside)
    ]


def _name_column(grid: Grid, rows: list[int], header: list[str], margin: int) -> int | None:
    if not header:
        names = [fold(grid.rows[at][margin]) for at in rows]
        named = not any(is_duration(name) or code_of(name) == "machine" for name in names)
        recurs = {fold(cell) for at in rows for cell in grid.rows[at][margin + 1 :]} & set(names)
        return margin if named and not recurs and len(set(names)) == len(names) else None
    for at, name in enumerate(header):
        if not code_of(name) and meaning(name).role == "job" and meaning(name).topic != "reference":
            return at
    return None if code_of(header[margin]) else margin
