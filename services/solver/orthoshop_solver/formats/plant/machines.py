"""Work centres of several machines, and the machines that a row of another table means."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import Label, whole_number
from orthoshop_solver.formats.plant.columns import is_blank
from orthoshop_solver.formats.plant.side_tables import Side
from orthoshop_solver.formats.plant.work import key_of
from orthoshop_solver.formats.tables.operation_rows import split_list
from orthoshop_solver.formats.vocabulary import is_word

MAX_COUNT = 1000
# How closely a row names a machine.
ALL, CENTRE, ITSELF = range(3)


class Machines:
    """`labels` are the shop's machines, and `units` those of each name in the operations."""

    def __init__(self, named: Sequence[Label], sides: Sequence[Side]) -> None:
        counts = _counts(sides, set(map(key_of, named)))
        positions: dict[str, int] = {}
        self.labels: list[Label] = []
        self.units: list[list[int]] = []
        for name in named:
            count = counts.get(key_of(name), 1)
            units = [f"{name} {number}" for number in range(1, count + 1)] if count > 1 else [name]
            for unit in (each for each in units if key_of(each) not in positions):
                positions[key_of(unit)] = len(self.labels)
                self.labels.append(unit)
            self.units.append([positions[key_of(unit)] for unit in units])
        centres = zip(map(key_of, named), self.units, strict=True)
        self._named = {key: dict.fromkeys(units, CENTRE) for key, units in centres}
        self._named |= {key: {at: ITSELF} for key, at in positions.items()}
        self._meant = cache(self._find)

    def is_known(self, name: str) -> bool:
        return key_of(name) in self._named

    def by_row(self, side: Side) -> Iterator[dict[int, int]]:
        """The machines that each row means, with how closely. Unknown ones get a warning."""
        table = side.table
        cells = table.cells("machine") or [self._in_title(side)] * len(table.body.rows)
        items = {x: [x] if self.is_known(x) else split_list(x) for x in dict.fromkeys(cells)}
        unknown = [
            (x, name) for x, names in items.items() for name in names if not self._meant(name)
        ]
        if unknown:
            names = quote_all(dict.fromkeys(name for _, name in unknown), 5)
            text = f"no operation is on machine {names}, so such rows are not used."
            table.warn(text, cells.index(unknown[0][0]), table.roles.get("machine"))
        meant = {
            cell: {at: rank for name in names or [""] for at, rank in self._meant(name).items()}
            for cell, names in items.items()
        }
        return map(meant.__getitem__, cells)

    def _in_title(self, side: Side) -> str:
        """A table for one machine may have that in its title, or in its corner."""
        parts = re.split(r"[\s_:(),-]+", side.title)
        names = [" ".join(parts[at : at + size]) for size in (3, 2, 1) for at in range(len(parts))]
        if name := next(filter(self.is_known, [side.table.header[0], *names]), ""):
            side.table.warn(f"this is read as being for machine {quote(name)} alone.")
        elif side.kind != "progress" and len(re.findall(r"[^\W\d_]{2,}", side.name)) > 1:
            side.table.warn("this names no machine that has work, and so holds for all.")
        return name

    def _find(self, name: str) -> dict[int, int]:
        if not self.is_known(name) and (
            is_blank(name) or name == "*" or is_word("values", "any", name)
        ):
            return dict.fromkeys(range(len(self.labels)), ALL)
        return self._named.get(key_of(name), {})


def _counts(sides: Sequence[Side], used: set[str]) -> dict[str, int]:
    counts: dict[str, int] = {}
    for table in (side.table for side in sides):
        column, names = table.roles["count"], table.column(table.roles["machine"])
        unknown = []
        for row, (name, cell) in enumerate(zip(names, table.column(column), strict=True)):
            count = 1 if is_blank(cell) else whole_number(cell)
            if key_of(name) not in used:
                unknown += [row] * (count != 1)
            elif count == 0:
                raise table.fault(row, column, f"machine {quote(name)} has work, but a count of 0.")
            elif count is None or not 0 < count <= MAX_COUNT:
                cause = f"count {quote(cell)} is not a whole number from 1 to {MAX_COUNT:,}."
                raise table.fault(row, column, cause)
            elif counts.setdefault(key_of(name), count) != count:
                raise table.fault(row, column, f"machine {quote(name)} has another count above.")
        if unknown:
            listed = quote_all((names[row] for row in unknown), 5)
            table.warn(
                f"no operation is on machine {listed}, so such rows are not used.", unknown[0]
            )
    return counts
