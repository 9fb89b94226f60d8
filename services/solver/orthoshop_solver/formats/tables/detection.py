"""Tells a table's layout from its header and its cells."""

from collections.abc import Mapping

from orthoshop_core.errors import ColumnsNeeded, FormatNeeded, InputError
from orthoshop_core.tables import Grid
from orthoshop_solver.formats.tables import machine_columns, matrices, routes
from orthoshop_solver.formats.tables.operation_rows import read_operation_rows
from orthoshop_solver.formats.tables.roles import assign_roles
from orthoshop_solver.formats.tables.table import HEADER_DEPTH, Table, find_table, known_roles
from orthoshop_solver.shops.shop import Shop

LAYOUTS = ("operations", "machine-columns", "flow", "routes", "matrices")

_ESSENTIAL = ("job", "machine", "duration")


def has_known_header(grid: Grid) -> bool:
    return any(
        "job" in (roles := known_roles(row, {})) and (len(roles) > 1 or len(row) > 2)
        for row in grid.rows[:HEADER_DEPTH]
        if not row[0].startswith("# ") and (grid.separator != " " or len(row) < 7)
    )


def holds_operations(grid: Grid, columns: Mapping[str, str]) -> bool:
    """Whether a sheet is plainly a whole shop."""
    return any(known_roles(row, columns).issuperset(_ESSENTIAL) for row in grid.rows[:HEADER_DEPTH])


def read_grid(grid: Grid, layout: str | None, columns: Mapping[str, str]) -> Shop:
    if not grid.rows:
        raise InputError(f"{grid.source}: the table is empty.")
    layout = layout if layout in LAYOUTS else None
    if layout == "matrices" or not (layout or columns or holds_operations(grid, columns)):
        if pair := matrices.find_pair(matrices.stacked(grid)):
            return matrices.read_matrices(*pair)
        if layout:
            raise InputError(f"{grid.source}: found no pair of tables for machines and times.")

    table = find_table(grid, columns)
    pairs = routes.column_pairs(table.header) if layout in (None, "routes") else []
    if pairs and not {"machine", "duration"} & columns.keys():
        for machine, duration in pairs:
            table.header[machine] = table.header[duration] = ""
    else:
        pairs = []
    assign_roles(table, columns)
    table.warn_of_ignored()
    if not (pairs or columns or layout) and (pairs := routes.bare_pairs(table)):
        table.roles["job"] = 0
    if pairs:
        return routes.read_pairs(table, pairs)
    if layout in (None, "routes") and routes.holds_lists(table):
        return routes.read_lists(table)
    if layout in (None, "operations") and table.roles.keys() >= set(_ESSENTIAL):
        return read_operation_rows(table)
    if layout != "operations" and (shop := _read_wide(table, layout)):
        return shop
    raise _missing_columns(table)


def _read_wide(table: Table, layout: str | None) -> Shop | None:
    """The layouts that have no single column for the machine and for the duration."""
    if not layout and table.roles.keys() >= {"machine", "duration"}:
        return None
    first = next(at for at in range(len(table.header)) if any(table.column(at)))
    unnamed_job = "job" not in table.roles and first not in table.roles.values()
    if layout in (None, "routes") and (steps := routes.route_columns(table)):
        if unnamed_job and first not in steps:
            table.roles["job"] = first
        return routes.read_routes(table, steps)
    if layout == "routes" or (not layout and {"machine", "duration"} & table.roles.keys()):
        return None

    if unnamed_job and (layout or not table.header[first]):
        table.roles["job"] = first
    columns = machine_columns.time_columns(table)
    if "job" not in table.roles or not columns:
        return None
    if layout == "flow":
        return machine_columns.read_flow(table, columns)
    if not layout:
        if not machine_columns.look_like_machines(table, columns):
            return None
        if table.has_a_row_a_job():
            raise FormatNeeded(
                f"{table.body.source}: each job has one row of times. It could visit these "
                "machines from left to right (--format flow), or need just one of them "
                "(--format machine-columns).",
                ("flow", "machine-columns"),
            )
    return machine_columns.read_machine_columns(table, columns)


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
        advice += " If each machine has a column of times, use --format machine-columns."
    return table.ask_for_columns(f"found no {' or '.join(missing)} column.", advice)
