"""Tells a table's layout from its header and its cells."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from orthoshop_core.errors import ColumnsNeeded, InputError
from orthoshop_core.tables import Grid, fold
from orthoshop_solver.formats.choices import DIRECTIONS, TABLE_LAYOUTS, Choices
from orthoshop_solver.formats.tables import machine_columns, pairs, routes
from orthoshop_solver.formats.tables.axes import corner_kinds, kind_of, turn
from orthoshop_solver.formats.tables.duration_columns import choose_duration
from orthoshop_solver.formats.tables.header import (
    HEADER_DEPTH,
    alternating,
    find_table,
    known_roles,
)
from orthoshop_solver.formats.tables.operation_rows import read_operation_rows
from orthoshop_solver.formats.tables.roles import assign_roles, rivals, take_choices
from orthoshop_solver.formats.tables.table import Table, cell_at
from orthoshop_solver.formats.vocabulary import Meaning
from orthoshop_solver.shops.shop import Shop

_ESSENTIAL = ("job", "machine", "duration")
_TURNED = {"row": "column", "column": "row"}


def has_known_header(grid: Grid) -> bool:
    return any(
        alternating(row)
        or ("job" in (roles := known_roles(row, {})) and (len(roles) > 1 or len(row) > 2))
        for row in grid.rows[:HEADER_DEPTH]
        if not row[0].startswith("# ") and (grid.separator != " " or len(row) < 7 or "" in row)
    )


def has_jobs_in_columns(grid: Grid) -> bool:
    return _lies_sideways(grid) or any(kind_of(row[1:]) == "job" for row in grid.rows[:3])


def essential_roles(grid: Grid, columns: Mapping[str, str]) -> int:
    """How many of job, machine and duration a header names."""
    rows = grid.rows[:HEADER_DEPTH]
    return max(len(known_roles(row, columns).intersection(_ESSENTIAL)) for row in rows)


def holds_operations(grid: Grid, columns: Mapping[str, str]) -> bool:
    """Whether a sheet is plainly a whole shop."""
    return essential_roles(grid, columns) == len(_ESSENTIAL)


def read_table(grid: Grid, choices: Choices, finish: Callable[[Shop, Table], Shop]) -> Shop:
    """`finish` gets the shop of routes and durations, and reads the other columns."""
    layout = choices.layout if choices.layout in TABLE_LAYOUTS else None
    table = find_table(grid, choices)
    across = None
    if turned := _turned(grid, table):
        table, across = turned
    try:
        shop = finish(_read(table, layout, across), table)
    except InputError as error:
        error.columns = table.uses()
        raise
    if turned:
        turned_words = re.sub("row|column", lambda word: _TURNED[word[0]], shop.reading.layout)
        shop = replace(shop, reading=replace(shop.reading, layout=turned_words))
    return shop


def _turned(grid: Grid, table: Table) -> tuple[Table, str | None] | None:
    """The table the other way round, if its jobs are in columns, and what its header then lists."""
    word = table.choices.among(DIRECTIONS)
    if word == "jobs-in-rows" or pairs.has_pairs(table):
        return None
    first = next(at for at in range(len(table.header)) if any(table.column(at)))
    down, across = corner_kinds(table.header[first])
    across = kind_of(table.header[first + 1 :]) or across
    if down != "job" or across == "job":
        down = kind_of(table.column(first)) or down
    roles = known_roles(table.header[first + 1 :], {})
    told = any(
        name.isdecimal() or fold(name) in map(fold, table.header)
        for name in table.choices.columns.values()
    )
    by_labels = (across == "job" or (down in ("machine", "step") and "job" not in roles)) and not (
        down == "job" or across == "machine" or roles & {"machine", "duration"}
    )
    if not word and (told or not (by_labels or _lies_sideways(grid))):
        return None
    other = find_table(turn(grid), table.choices)
    if alternating(other.header) or (other.header[0] == table.header[first] and down != "job"):
        other.header[0] = ""  # the corner named what is now the header, or the headings above it
    return other, down


def _lies_sideways(grid: Grid) -> bool:
    """Whether one of the first columns is a header, and no row is."""
    head = grid.rows[:HEADER_DEPTH]
    columns = ([cell_at(row, at) for row in head] for at in range(3))
    by_row, by_column = (
        any(known_roles(line, {}) >= {"machine", "duration"} for line in lines)
        for lines in (head, columns)
    )
    return by_column and not by_row


def _read(table: Table, layout: str | None, across: str | None) -> Shop:
    take_choices(table)
    paired = layout in (None, "routes") and not {"machine", "duration"} & table.roles.keys()
    found = pairs.find_pairs(table) if paired else []
    _take_corner(table)
    assign_roles(table)
    if found:
        return pairs.read_pairs(table, found)
    if layout not in ("machine-columns", "flow") and {"machine", "route"} & table.roles.keys():
        choose_duration(table)
    if layout in (None, "routes") and routes.holds_lists(table):
        return routes.read_lists(table)
    if layout in (None, "operations") and table.roles.keys() >= set(_ESSENTIAL):
        return read_operation_rows(table)
    if layout != "operations" and (shop := _read_wide(table, layout, across)):
        return shop
    choose_duration(table)
    raise _missing_columns(table)


def _take_corner(table: Table) -> None:
    """Under "Job \\ Machine" stand the jobs."""
    for index in table.spare_columns()[:1]:
        is_corner = corner_kinds(table.header[index]) in (("job", "machine"), ("job", "step"))
        if is_corner and not rivals(table, "duration") and not rivals(table, "job"):
            table.meanings[index] = Meaning("job", "job")


def _read_wide(table: Table, layout: str | None, across: str | None) -> Shop | None:
    """The layouts that have no single column for the machine and for the duration."""
    if not layout and table.roles.keys() >= {"machine", "duration"}:
        return None
    first = next(at for at in range(len(table.header)) if any(table.column(at)))
    unnamed_job = "job" not in table.roles and first in table.spare_columns()
    if layout in (None, "routes") and (steps := routes.route_columns(table)):
        if unnamed_job and first not in steps:
            table.roles["job"] = first
        return routes.read_routes(table, steps)
    if layout == "routes" or (not layout and {"machine", "duration"} & table.roles.keys()):
        return None

    if unnamed_job and (layout or not table.header[first]):
        table.roles["job"] = first
    if "duration" in table.roles:  # the user says that it is a machine, whatever its name
        table.meanings[table.roles.pop("duration")] = Meaning()
    columns = machine_columns.time_columns(table)
    if "job" not in table.roles or not columns:
        return None
    if not layout and across != "machine":
        # One column called "Time" lacks its machine, and is none itself.
        lone = len(rivals(table, "duration")) == 1 and rivals(table, "duration")[0] in columns
        if lone or across == "step" or not machine_columns.look_like_machines(table, columns):
            return None
    table.keep_roles("job", "step", "operation", "product", "unit")
    return machine_columns.read_wide(table, columns)


def _missing_columns(table: Table) -> ColumnsNeeded:
    missing = [role for role in _ESSENTIAL if role not in table.roles] or ["route"]
    options = " ".join(f"--column {role}=NAME" for role in missing)
    advice = f"Say which to use with {options}"
    if not {"step", "operation"} & table.roles.keys():
        advice += ", and --column step=NAME if the rows are not in order"
    advice += "."
    if not any(table.header):
        advice += " If each row is a job's pairs of machine and duration, use --format standard."
    elif {"machine", "duration"} <= set(missing):
        advice += " If each machine has a column of times, use --format machine-columns or flow."
    return table.ask_for_columns(f"found no {' or '.join(missing)} column.", advice)
