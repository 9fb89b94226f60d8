"""Changeovers, from rows or from a matrix."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import count
from typing import NamedTuple

from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import words
from orthoshop_solver.formats.plant.columns import Unusable, is_blank, use_column
from orthoshop_solver.formats.plant.machines import Machines
from orthoshop_solver.formats.plant.orders import product_column
from orthoshop_solver.formats.plant.side_tables import Side
from orthoshop_solver.formats.plant.timescale import Exact, Timescale
from orthoshop_solver.formats.plant.work import Order, Step, key_of
from orthoshop_solver.formats.tables.table import Table
from orthoshop_solver.formats.vocabulary import heads, is_word
from orthoshop_solver.shops.rules import ANY, FIRST


class Entry(NamedTuple):
    """`machines` has how closely the row names each."""

    machines: dict[int, int]
    before: str
    after: str
    time: Exact
    table: Table
    row: int


def read_entries(side: Side, machines: Machines, scale: Timescale) -> list[Entry]:
    table = side.table
    try:
        if "from" not in table.roles:
            return list(_matrix(side, machines, scale))
        times = scale.lengths(table, table.roles["time"], "changeover")
    except Unusable as reason:
        raise table.fault(0, None, str(reason)) from None
    for row in (row for row, cell in enumerate(table.column(table.roles["time"])) if not cell):
        raise table.fault(row, table.roles["time"], "the time is missing.")
    names = (table.column(table.roles[role]) for role in ("from", "to"))
    rows = zip(machines.by_row(side), *names, times, count())
    return [Entry(on, old, new, time or 0, table, row) for on, old, new, time, row in rows]


def _matrix(side: Side, machines: Machines, scale: Timescale) -> Iterator[Entry]:
    table = side.table
    across = set(map(key_of, table.header[1:])) - {""}
    if table.roles.get("machine") == 0 and across.intersection(map(key_of, table.column(0))):
        del table.roles["machine"]
    side_column = 1 if table.roles.get("machine") == 0 else 0
    corner = table.header[side_column]
    is_turned = heads("to", re.split(r"[\\/]", corner)[0])
    table.shared[side_column] = "to" if is_turned else "from"
    on = list(machines.by_row(side))
    # A header is a family here, whatever unit it may look like.
    headless = replace(table, header=[""] * len(table.header))
    for column in (at for at in table.spare_columns() if at > side_column and table.header[at]):
        table.shared[column], name = "time", table.header[column]
        times = scale.lengths(headless, column, "changeover")
        for row, (family, time) in enumerate(zip(table.column(side_column), times, strict=True)):
            if time is not None:
                pair = (name, family) if is_turned else (family, name)
                yield Entry(on[row], *pair, time, table, row)


def name_families(
    entries: Sequence[Entry],
    operations: Table | None,
    steps: Sequence[Step],
    jobs: Table | None,
    listed: Sequence[tuple[Order, list[int]]],
    orders: Sequence[Order],
) -> None:
    """From a column `family`, or else from the only one that holds the changeovers' names."""
    names = {key_of(name) for entry in entries for name in (entry.before, entry.after)} - {""}
    by_step, by_job = (use_column(table, "family", Table.column) for table in (operations, jobs))
    is_default = any(key_of(order.product or order.label) in names for order in orders)
    if not (by_step or by_job or is_default):
        by_step, by_job = (_holding(table, names) for table in (operations, jobs))
    if operations and not by_step and (column := product_column(operations)) is not None:
        operations.shared[column] = "product"
    for order, (row,) in listed if by_job else ():
        order.family = "" if not by_job or is_blank(by_job[row]) else by_job[row]
    if operations and by_step:
        named = operations.cells("job") or by_step
        # Where the job's cell is merged with that above, so is the family's.
        for row in range(1, len(by_step)):
            by_step[row] = by_step[row] or ("" if named[row] else by_step[row - 1])
        for step in steps:
            given = [by_step[x.row] for x in step.options if not is_blank(by_step[x.row])]
            for option in step.options if given else ():
                option.family = given[0] if is_blank(by_step[option.row]) else by_step[option.row]


def _holding(table: Table | None, names: set[str]) -> list[str] | None:
    if table is None:
        return None
    found = [
        at
        for at in table.spare_columns()
        if (cells := set(map(key_of, set(table.column(at)))) - {""})
        and 2 * len(cells & names) > len(cells)
        and not all(map(str.isdecimal, cells))
    ]
    if len(found) != 1:
        return None
    table.shared[found[0]] = "family"
    table.warn(f"column {quote(table.names[found[0]])} is the family, as the changeovers go by it.")
    return table.column(found[0])


def changeover_tables(
    entries: Sequence[Entry], families: dict[str, int]
) -> list[tuple[frozenset[int], dict[tuple[int, int], Exact]]]:
    """The machines and the times of each table, the most specific first."""
    tables: dict[tuple[int, frozenset[int]], dict[tuple[int, int], Exact]] = defaultdict(dict)
    unknown: dict[str, Entry] = {}
    for entry in entries:
        pair = _number(entry.before, families, FIRST), _number(entry.after, families, ANY)
        if pair[0] is None or pair[1] is None:
            unknown.setdefault(entry.before if pair[0] is None else entry.after, entry)
            continue
        for rank in set(entry.machines.values()):
            on = frozenset(at for at, own in entry.machines.items() if own == rank)
            if tables[rank, on].setdefault((pair[0], pair[1]), entry.time) != entry.time:
                cause = (
                    f"from {quote(entry.before)} to {quote(entry.after)} has another time above."
                )
                raise entry.table.fault(entry.row, None, cause)
    # A table may well know more families than there is work for, but not instead of them.
    named = {key_of(name) for entry in entries for name in (entry.before, entry.after)}
    slips = (
        get_close_matches(key_of(x), families, cutoff=0.55) for x in unknown if not x[-1].isdigit()
    )
    is_suspect = not tables or not named.issuperset(families) or any(slips)
    for first in list(unknown.values())[:is_suspect]:
        others = "" if tables else ' Nor is any other, so add a column "family" to the operations.'
        text = f"no work is of the family {quote_all(unknown, 5)}, so such times are not used."
        first.table.warn(text + others, first.row)
    ranked = sorted(tables.items(), key=lambda item: (-item[0][0], len(item[0][1])))
    return [(on, times) for (_, on), times in ranked]


def _number(name: str, families: dict[str, int], blank: int) -> int | None:
    if key_of(name) in families:
        return families[key_of(name)]
    if name == "*" or is_word("values", "any", name):
        return ANY
    return (
        blank
        if is_blank(name) or (blank == FIRST and is_word("values", "first", words(name)))
        else None
    )
