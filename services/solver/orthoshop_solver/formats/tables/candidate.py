"""A column that may number the steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

from orthoshop_solver.formats.tables.numbering import Form, Numbered, read_labels
from orthoshop_solver.formats.tables.table import Table

Routes = Sequence[list[int]]


@dataclass
class Candidate:
    """A column, seen job by job. `routes` are the rows of each job."""

    table: Table
    index: int
    routes: Routes
    # The columns that number a step together, as a stage and a step within it do.
    levels: tuple[int, ...] = ()

    @cached_property
    def cells(self) -> list[str]:
        if not self.levels:
            return self.table.filled(self.index)
        outer, inner = self.table.filled(self.levels[0]), self.table.column(self.levels[1])
        return [f"{a}-{b or 0}" for a, b in zip(outer, inner, strict=True)]

    @cached_property
    def labels(self) -> dict[str, Numbered | None]:
        return read_labels(dict.fromkeys(self.cells))

    @cached_property
    def numbered(self) -> list[list[Numbered]]:
        """The steps of each job in which all are numbered in one way."""
        routes = ([self.labels[self.cells[row]] for row in rows] for rows in self.routes)
        whole = (list(filter(None, route)) for route in routes if all(route))
        return [route for route in whole if len({step.pattern for step in route}) == 1]

    @cached_property
    def numbers(self) -> list[set[Decimal | int]]:
        return [{step.number for step in route} for route in self.numbered]

    @cached_property
    def form(self) -> Form | None:
        """None, unless most jobs are numbered. Numbers inside names must be so in all."""
        forms = {step.form for route in self.numbered for step in route}
        needed = len(self.routes) if forms & {Form.NAME, Form.LETTER} else len(self.routes) / 2
        return min(forms) if forms and len(self.numbered) >= needed else None

    @property
    def topic(self) -> str:
        return self.table.meanings[self.index].topic

    @property
    def is_coded(self) -> bool:
        return self.form in (Form.CODE, Form.STEP)

    @property
    def is_called_a_code(self) -> bool:
        return self.table.meanings[self.index].affix == "code"

    @property
    def has_digits(self) -> bool:
        """Whether most cells begin with one, so that the others are slips."""
        return self.form is None and 2 * sum(x[:1].isdigit() for x in self.cells) > len(self.cells)

    @cached_property
    def is_sorted(self) -> bool:
        return all(a.key <= b.key for route in self.numbered for a, b in pairwise(route))

    @cached_property
    def steps(self) -> int:
        return sum(len({self.cells[row] for row in rows}) for rows in self.routes)

    def is_coarser_than(self, other: "Candidate") -> bool:
        """Whether the other column changes while this one does not."""
        return self.steps < len(self.cells) and self.steps < sum(
            len({(self.cells[row], other.cells[row]) for row in rows}) for rows in self.routes
        )
