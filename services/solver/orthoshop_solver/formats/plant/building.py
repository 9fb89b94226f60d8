"""Reads a real shop's tables one after another, and accounts for each."""

from dataclasses import replace

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote, quote_all
from orthoshop_solver.formats.choices import RULE_ROLES, Choices
from orthoshop_solver.formats.plant import step_rules
from orthoshop_solver.formats.plant.calendars import read_downtime, read_shifts
from orthoshop_solver.formats.plant.changeovers import name_families, read_entries
from orthoshop_solver.formats.plant.columns import NeedsUnit, use_column
from orthoshop_solver.formats.plant.facts import FACTS, read_facts
from orthoshop_solver.formats.plant.machines import Machines
from orthoshop_solver.formats.plant.orders import (
    listed_orders,
    lists_products,
    own_orders,
    unlisted,
)
from orthoshop_solver.formats.plant.precedence import read_after
from orthoshop_solver.formats.plant.progress import read_progress
from orthoshop_solver.formats.plant.side_tables import Side, SideTables
from orthoshop_solver.formats.plant.ticks import Factory, to_shop
from orthoshop_solver.formats.plant.timescale import Timescale
from orthoshop_solver.formats.plant.work import Order, routings_of
from orthoshop_solver.formats.tables.table import Table
from orthoshop_solver.formats.vocabulary import heads, is_word
from orthoshop_solver.shops.shop import Shop

_OF_JOBS = (*FACTS, "status")
_DATED = ("due", "release", "start", "from", "to", "date")


def with_rules(
    shop: Shop, table: Table | None, sides: SideTables, choices: Choices, source: str
) -> Shop:
    """`shop` has the routes and durations of the operations' `table`, if that is a plain table."""
    names = table.header if table else []
    kinds = (*RULE_ROLES, "doubtful_weight")
    if not (sides.tables or choices.rules or any(heads(x, name) for x in kinds for name in names)):
        return table.account(shop) if table else shop
    known = len(table.warnings) if table else 0
    reader = _Reader(shop, table, sides, choices)
    shop = to_shop(reader.factory(), shop, source, reader.place)
    if table:
        shop = table.account(replace(shop, warnings=(*shop.warnings, *table.warnings[known:])))
    used = [side for side in sides.tables if side not in reader.unused]
    warnings = [text for side in used for text in (*side.table.warnings, *_concerns(side))]
    for role, name in choices.rules.items():
        if not any(
            role in x.uses().values() for x in filter(None, [table, *(x.table for x in used)])
        ):
            warnings.append(
                f"{source}: no table that has {quote(name)} could use it as the {role}."
            )
    reading = replace(
        shop.reading,
        tables={side.name: side.table.uses() for side in used},
        starts_now=shop.rules.origin is not None and choices.start is None,
    )
    return replace(shop, reading=reading, warnings=(*shop.warnings, *warnings, *reader.warnings))


def _concerns(side: Side) -> list[str]:
    """Beside a calendar, any column but a remark may change what its rows mean."""
    table = side.table
    if side.kind not in ("shifts", "downtime"):
        return table.concerns(_OF_JOBS if side.kind == "jobs" else ())
    return [
        f"{table.body.source}: column {quote(table.names[at])} is ignored, and every row holds as "
        "its other cells say."
        for at in table.spare_columns()
        if any(table.column(at)) and not is_word("values", "remark", table.header[at])
    ]


class _Reader:
    def __init__(
        self, shop: Shop, table: Table | None, sides: SideTables, choices: Choices
    ) -> None:
        self._table, self._sides = table, sides
        self._scale = Timescale(shop, table, choices)
        self._routings = routings_of(shop, table)
        self._steps = [step for routing in self._routings for step in routing.steps]
        self._by_step = table if step_rules.has_a_row_a_step(self._steps) else None
        self._machines = Machines(shop.machine_labels, sides.of("machines"))
        self.unused: list[Side] = []
        self.warnings: list[str] = []
        for each in filter(None, [table, *(side.table for side in sides.tables)]):
            for at, name in enumerate(each.header):
                if any(heads(role, name) or choices.rules.get(role) == name for role in _DATED):
                    self._scale.may_hold_dates(each, at)

    def place(self, row: int) -> str:
        body = self._table.body if self._table else None
        return body.place(row).removeprefix(body.filename).lstrip(", ") if body else "its route"

    def factory(self) -> Factory:
        table, steps, scale = self._by_step, self._steps, self._scale
        if table:
            step_rules.read_times(table, steps, scale)
            step_rules.mark_finished(table, steps)
        orders, jobs, listed = self._orders()
        factory = Factory(orders, self._machines, scale)
        factory.after = use_column(table, "after", lambda *at: read_after(orders, *at)) or {}
        for side in self._sides.of("changeovers"):
            factory.changeovers += read_entries(side, self._machines, scale)
        if factory.changeovers:
            name_families(factory.changeovers, self._table, steps, jobs, listed, orders)
        if table:
            step_rules.read_starts(table, steps, scale)
            step_rules.warn_of_unfixed_running(table, steps)
        for side in self._sides.of("progress"):
            read_progress(side, orders, self._machines, scale)
        self._read_calendars(factory)
        return factory

    def _orders(self) -> tuple[list[Order], Table | None, list[tuple[Order, list[int]]]]:
        """With the table of jobs, if there is one, and the row of each order in it."""
        own = own_orders(self._routings, self._table)
        found = []
        for side in self._sides.of("jobs"):
            if (rows := listed_orders(side, own, self._table)) is None:
                self._leave([side], "It lists other jobs than the operations have.")
            else:
                found.append((side, rows))
        if found[1:]:
            raise InputError(
                f"{found[0][0].table.body.filename}: each of {quote_all(x.name for x, _ in found)} "
                "lists the jobs. Put them in one table, or drop one with --column ignore=NAME."
            )
        jobs, listed, orders = None, [], own
        for side, rows in found:
            jobs, listed = side.table, [(x, [row]) for row, each in enumerate(rows) for x in each]
            orders = [order for order, _ in listed]
            by_product = self._table and "product" in self._table.shared.values()
            if (others := unlisted(orders, own)) and not (by_product or lists_products(jobs)):
                names = quote_all((order.label for order in others), 5)
                jobs.warn(f"there is no row for job {names}, which is planned all the same.")
                orders += others

        counts_pieces = any(x.per_piece for step in self._steps for x in step.options)
        known: set[str] = set()
        by_routing = [(order, order.routing.rows) for order in orders]
        for table, rows_of in (jobs, listed), (self._table, by_routing):
            if table:
                read_facts(table, rows_of, self._scale, known, counts_pieces=counts_pieces)
        if self._table and counts_pieces and "quantity" not in known:
            self._table.warn(
                "the times are for one piece, and each job is taken to be one. If a column has the "
                "quantities, name it with --column quantity=NAME."
            )
        return orders, jobs, listed

    def _read_calendars(self, factory: Factory) -> None:
        machines, scale = self._machines, self._scale
        if sides := self._sides.of("shifts"):
            try:
                factory.shifts = read_shifts(sides, machines, scale)
                factory.shifts_source = sides[0].table.body.source
            except NeedsUnit as reason:
                self._leave(sides, str(reason))
        for side in self._sides.of("downtime"):
            try:
                for machine, spans in read_downtime(side, machines, scale).items():
                    factory.downtime.setdefault(machine, []).extend(spans)
            except NeedsUnit as reason:
                self._leave([side], str(reason))

    def _leave(self, sides: list[Side], reason: str) -> None:
        self.unused += sides
        self.warnings += [f"{side.table.body.source} is not used. {reason}" for side in sides]
