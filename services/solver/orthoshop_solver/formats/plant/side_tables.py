"""Which sheets or files stand beside the operations, and which of their columns is which."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from orthoshop_core.tables import (
    UNIT_SYMBOLS,
    Grid,
    fold,
    is_number,
    is_summary,
    parse_time_of_day,
    words,
)
from orthoshop_solver.formats.choices import Choices
from orthoshop_solver.formats.tables.detection import holds_operations
from orthoshop_solver.formats.tables.header import HEADER_DEPTH, fill_merged
from orthoshop_solver.formats.tables.table import NOTHING, Table, first_cell
from orthoshop_solver.formats.vocabulary import heads, is_word, meaning, unit_in

# The roles that the header of each kind of table may have. A name is tried in this order.
_ROLES = {
    "changeovers": ("from", "to", "machine", "time"),
    "shifts": ("days", "from", "to", "machine"),
    "downtime": ("from", "to", "date", "machine", "time"),
    "progress": ("job", "step", "machine"),
    "machines": ("count", "machine"),
    "jobs": ("job", "product"),
}
_FACTS = ("due", "release", "quantity")


@dataclass
class Side:
    """A table beside the operations. A matrix of changeovers has no `from` among its roles.

    `title` is its name, with whatever stands above or below it.
    """

    kind: str
    name: str
    title: str
    table: Table


@dataclass
class SideTables:
    """`unread` are named like such a table and are none, with the reason. `dropped` the user's."""

    tables: list[Side] = field(default_factory=list)
    unread: dict[str, str] = field(default_factory=dict)
    dropped: list[str] = field(default_factory=list)

    def of(self, kind: str) -> list[Side]:
        return [side for side in self.tables if side.kind == kind]

    def has(self, name: str) -> bool:
        return name in self.dropped or any(side.name == name for side in self.tables)

    def choices_for(self, grid: Grid, choices: Choices) -> Choices:
        """Without what the user says only of these tables."""
        own = {fold(cell) for row in grid.rows[:HEADER_DEPTH] for cell in row}
        named = [*self.dropped, *(name for side in self.tables for name in side.table.header)]
        theirs = set(map(fold, named)) - own
        columns, rules = (
            {role: name for role, name in given.items() if fold(name) not in theirs}
            for given in (choices.columns, choices.rules)
        )
        if self.of("jobs") and "product" in columns and "job" not in columns:
            columns["job"] = columns.pop("product")  # a routing, for orders to follow
        ignored = tuple(name for name in choices.ignored if fold(name) not in theirs)
        return replace(choices, columns=columns, rules=rules, ignored=ignored)


def find_side_tables(grids: Mapping[str, Grid], choices: Choices) -> SideTables:
    """`grids` are by the name of their sheet or file."""
    found = SideTables()
    if len(grids) < 2:
        return found
    plain = [name for name, grid in grids.items() if holds_operations(grid, choices.columns)]
    has_routings = any(_kind_by_name(name) == "operations" for name in plain)
    for name, grid in grids.items():
        kind = _kind_by_name(name)
        if fold(name) in map(fold, choices.ignored):
            found.dropped.append(name)
        elif name in plain and not (kind == "jobs" and has_routings):
            continue
        elif side := _side(name, grid, kind, choices, bool(plain)):
            found.tables.append(side)
        elif kind in ("changeovers", "shifts", "downtime", "progress"):
            needed = ", ".join(
                role
                for role in _ROLES[kind]
                if role not in ("machine", "date") and (role, kind) != ("time", "downtime")
            )
            found.unread[name] = f"As a table of {kind}, it needs the columns {needed}."
    named = [side for side in found.of("jobs") if _kind_by_name(side.name) == "jobs"]
    if named:
        found.tables = [side for side in found.tables if side.kind != "jobs" or side in named]
    return found


def _kind_by_name(name: str) -> str | None:
    kinds = ("changeovers", "shifts", "downtime", "progress", "operations", "machines", "jobs")
    return next((kind for kind in kinds if is_word("sheets", kind, name)), None)


def _side(
    name: str, grid: Grid, kind: str | None, choices: Choices, beside_operations: bool
) -> Side | None:
    """Only orders and shifts can be told by their headers alone."""
    for candidate in [kind] if kind in _ROLES else [] if kind else ["shifts", "jobs"]:
        for at in range(min(len(grid.rows), HEADER_DEPTH)):
            roles = _roles_in(grid.rows[at], str(candidate), choices)
            if _suffices(
                str(candidate),
                roles,
                grid,
                at,
                is_named=bool(kind),
                beside_operations=beside_operations,
            ):
                return _cut_out(str(candidate), name, grid, at, roles, choices)
    return None


def _roles_in(header: Sequence[str], kind: str, choices: Choices) -> dict[str, int]:
    given = {"time": choices.columns.get("duration"), **choices.columns, **choices.rules}
    free = [at for at, name in enumerate(header) if fold(name) not in map(fold, choices.ignored)]
    roles = {}
    for role in _ROLES[kind]:
        named = [at for at in free if fold(header[at]) == fold(given.get(role) or "\0")]
        fitting = [at for at in free if _fits(role, header[at], kind)]
        for at in (named or sorted(fitting, key=lambda at: meaning(header[at]).rank))[:1]:
            roles[role] = at
            free.remove(at)
    return roles


def _fits(role: str, name: str, kind: str) -> bool:
    found = meaning(name)
    if role == "time":
        is_length = found.topic not in ("some_time", "start") or kind == "changeovers"
        return (found.role == "duration" or found.topic == "setup") and is_length
    if role == "product":
        return found.role == "job" and (found.rank >= 2 or words(name) == "routing")
    if role == "step":
        return found.role in ("step", "operation")
    if role in ("job", "machine"):
        return found.role == role or (kind == "machines" and found.topic == "name")
    return "\\" not in name and "/" not in name and heads(role, name)


def _suffices(
    kind: str,
    roles: dict[str, int],
    grid: Grid,
    at: int,
    *,
    is_named: bool,
    beside_operations: bool,
) -> bool:
    header = grid.rows[at]
    if kind == "changeovers":
        if {"from", "to", "time"} <= roles.keys():
            return True
        for role in roles.keys() - {"machine"}:
            del roles[role]
        return _heads_matrix(grid, at, roles.get("machine") == 0)
    if kind == "shifts":
        return {"from", "to"} <= roles.keys() and (is_named or "days" in roles)
    if kind == "downtime":
        return "date" in roles or ("from" in roles and len(roles.keys() & {"to", "time"}) > 0)
    if kind == "progress":
        return {"job", "step"} <= roles.keys()
    if kind == "machines":
        return len(roles) == 2
    has_facts = any(heads(role, name) for role in _FACTS for name in header)
    has_work = any(meaning(name).role in ("machine", "route") for name in header)
    is_title = len(header) - header.count("") < 2 and max(map(len, grid.rows)) > 1
    has_steps = any(meaning(name).role in ("step", "operation") for name in header)
    if "job" not in roles or is_title or has_steps:
        return False
    return (is_named or (has_facts and not has_work)) and (
        beside_operations or not _has_times(grid, at)
    )


def _has_times(grid: Grid, at: int) -> bool:
    """Jobs beside routes or columns of times are a shop, and no list of orders."""
    known = [meaning(name) for name in grid.rows[at]]
    numbers = sum(
        is_number(cell) and not found.topic
        for row in grid.rows[at + 1 : at + 2]
        for cell, found in zip(row, known, strict=False)
    )
    return numbers > 1 or any(found.role in ("machine", "route") for found in known)


def _heads_matrix(grid: Grid, at: int, has_machine: bool) -> bool:
    """Whether the names in a row come again down the side."""
    across = set(map(fold, grid.rows[at][1:])) - NOTHING
    down = {fold(cell) for row in grid.rows[at + 1 :] for cell in row[: 1 + has_machine]}
    return 2 * len(across & down) > len(across) > 1


def _cut_out(
    kind: str, name: str, grid: Grid, at: int, roles: dict[str, int], choices: Choices
) -> Side:
    header = [" ".join(cell.split()) for cell in grid.rows[at]]
    around, kept = [name, *(cell for row in grid.rows[:at] for cell in row)], []
    for index, row in enumerate(grid.rows[at + 1 :], at + 1):
        first = first_cell(row)
        if first.startswith("# ") or (
            len(row) - row.count("") == 1 < len(header) and len(first.split()) > 3
        ):
            around.append(first)
        elif row != grid.rows[at] and not is_summary(first):
            kept.append(index)
    header += [""] * (max([0, *(len(grid.rows[index]) for index in kept)]) - len(header))
    blank = [""] * len(header)
    table = Table(grid.select(kept), header, blank, blank, choices, list(grid.warnings), roles)
    table.ignored = {at for at, x in enumerate(header) if fold(x) in map(fold, choices.ignored)}
    fill_merged(table, list(range(len(header))))
    if kind == "changeovers" and not (
        "time" in roles and unit_in(header[roles["time"]], is_time=True)
    ):
        units = (
            unit_in(text, is_time=True)
            for text in (*around, *header[: "time" not in roles])
            if len(text) > 2
        )
        table.units = [UNIT_SYMBOLS.get(next(filter(None, units), 0), "")] * len(header)
    if kind == "downtime":
        _join_dates_and_times(table)
    return Side(kind, name, " ".join(around), table)


def _join_dates_and_times(table: Table) -> None:
    """Such as "Start date" and "Start time"."""
    for role in {"from", "to"} & table.roles.keys():
        for other in (at for at in table.spare_columns() if heads(role, table.header[at])):
            day, time = sorted(
                (table.roles[role], other),
                key=lambda at: any(parse_time_of_day(x) for x in table.column(at)),
            )
            rows = [[*row, *[""] * (len(table.header) - len(row))] for row in table.body.rows]
            for row in rows:
                row[day] = f"{row[day]} {row[time]}".strip()
            table.body, table.roles[role], table.shared[time] = (
                replace(table.body, rows=rows),
                day,
                role,
            )
