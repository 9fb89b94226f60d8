"""A real shop as its tables have it, before its times become ticks."""

from dataclasses import dataclass, field
from itertools import pairwise

from orthoshop_core.tables import Label, fold, label
from orthoshop_solver.formats.plant.timescale import Exact, exact
from orthoshop_solver.formats.tables.table import Table
from orthoshop_solver.shops.shop import Shop


def key_of(name: Label) -> str:
    """Names match across tables whatever their case and spaces, and 10.0 is 10."""
    return fold(label(str(name)))


@dataclass
class Option:
    """One machine for a step. `row` is that of the operations' table, if there is one."""

    machine: int
    row: int
    duration: Exact
    per_piece: Exact = 0
    quantity: Exact | None = None
    wait: Exact = 0
    family: str = ""
    start: Exact | None = None

    def time(self, quantity: Exact | None) -> Exact:
        pieces = next(each for each in (quantity, self.quantity, 1) if each is not None)
        return self.duration + self.per_piece * pieces


@dataclass
class Step:
    """`names` are the keys by which another step can refer to it, the surest first."""

    options: list[Option]
    names: list[str]
    label: Label | None
    is_finished: bool = False
    # The machines that it is confined to, of those that its options stand for.
    only_on: set[int] | None = None

    @property
    def row(self) -> int:
        return self.options[0].row


@dataclass
class Routing:
    label: Label
    steps: list[Step]

    @property
    def rows(self) -> list[int]:
        return sorted({option.row for step in self.steps for option in step.options})


@dataclass
class Order:
    """A job. Several may follow one routing. `facts` are its quantity, release, due and weight."""

    label: Label
    routing: Routing
    product: str = ""
    family: str = ""
    facts: dict[str, Exact] = field(default_factory=dict)
    is_finished: bool = False


def routings_of(shop: Shop, table: Table | None) -> list[Routing]:
    rows = [row for row, _ in table.spots] if table else [0] * len(shop.choice_ticks)
    times = {ticks: exact(ticks, shop.decimals) for ticks in set(shop.choice_ticks.tolist())}
    durations = map(times.__getitem__, shop.choice_ticks.tolist())
    options = list(map(Option, shop.choice_machine.tolist(), rows, durations))
    roles = [role for role in ("step", "operation") if table and role in table.roles]
    columns = [table.filled(table.roles[role]) for role in roles if table]
    keys = {cell: key_of(cell) for cells in columns for cell in set(cells)}
    labels = shop.operation_labels or [None] * shop.operations
    steps = [
        Step(options[first:end], [keys[cells[rows[first]]] for cells in columns], name)
        for (first, end), name in zip(pairwise(shop.choice_start.tolist()), labels, strict=True)
    ]
    spans = pairwise(shop.job_start.tolist())
    return [Routing(x, steps[a:b]) for x, (a, b) in zip(shop.job_labels, spans, strict=True)]
