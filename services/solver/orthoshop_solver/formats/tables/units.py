"""What a table says about the unit and the marks of its times."""

from collections.abc import Callable, Iterator

from orthoshop_core.phrases import quote
from orthoshop_core.tables import Grid, is_number, unit_seconds, words
from orthoshop_solver.formats.draft import Draft
from orthoshop_solver.formats.marks import Custom
from orthoshop_solver.formats.tables.table import Spot, Table
from orthoshop_solver.formats.vocabulary import meaning, unit_in


def new_draft(table: Table, columns: list[int]) -> Draft[Spot]:
    """A draft that knows the unit of each cell in these columns of times."""
    stated = {column: column_unit(table, column) for column in columns}
    if len(units := set(stated.values()) - {None}) == 1:
        stated = dict.fromkeys(columns, units.pop())
    owners = {at: _owner(table, at) for at in table.spare_columns() if _holds_units(table, at)}
    sources = {column: _unit_column(table, column, columns, owners) for column in columns}
    read = {at: _row_units(table, at) for at in set(sources.values()) if at is not None}
    by_row = {column: [] if at is None else read[at] for column, at in sources.items()}

    def unit_at(spot: Spot) -> int | None:
        row, column = spot
        return (by_row[column] and by_row[column][row]) or stated[column]

    def other_numbers() -> Iterator[str]:
        for index in table.spare_columns():
            cells = set(table.column(index)[:1000]) - {""}
            if table.meanings[index].topic != "after" and all(map(is_number, cells)):
                yield from cells - body.fractions

    body = table.body
    custom = custom_of(body, other_numbers)

    def note(spots: list[Spot]) -> None:
        table.spots, table.unit_at = spots, unit_at

    draft = Draft(body.source, lambda spot: body.place(*spot), table.choices, custom, unit_at, note)
    draft.warnings = table.warnings
    return draft


def custom_of(grid: Grid, other_numbers: Callable[[], Iterator[str]] = lambda: iter(())) -> Custom:
    return Custom(grid.separator, grid.fractions.__contains__, other_numbers)


def column_unit(table: Table, column: int) -> int | None:
    """The unit below a header, in it, or in the heading above it."""
    header = table.header[column]
    if table.meanings[column].topic == "odoo_duration" and ":" in table.column(column)[0]:
        return unit_in(header) or unit_seconds("min")
    return unit_seconds(table.units[column]) or unit_in(header) or unit_in(table.headings[column])


def units_by_row(table: Table, column: int) -> list[int | None]:
    """For a time beside the durations: its own unit, or else that of its row's duration."""
    others = [at for at in range(len(table.header)) if table.shared.get(at, "unit") == "unit"]
    others = [at for at in others if at not in (*table.roles.values(), *table.ignored)]
    own = [at for at in others if _holds_units(table, at) and _owner(table, at) == column]
    stated = unit_seconds(table.units[column]) or unit_in(table.header[column], is_time=True)
    rows = range(len(table.body.rows))
    if stated or not (own or table.spots):
        return [stated for _ in rows]
    beside = {spot[0]: table.unit_at(spot) for spot in table.spots}
    units = _row_units(table, own[0]) if own else [None for _ in rows]
    return [unit or beside.get(row) for row, unit in enumerate(units)]


def _row_units(table: Table, index: int) -> list[int | None]:
    """The units in a column. A word that is no unit is refused."""
    table.shared[index] = "unit"
    cells = table.column(index)
    units = {cell: unit_seconds(cell) for cell in dict.fromkeys(cells) if cell}
    for cell in (cell for cell, unit in units.items() if unit is None):
        raise table.fault(
            cells.index(cell),
            index,
            f"{quote(cell)} is no known unit of time. Write s, min, h or d, or drop the column "
            f"with {table.option('ignore', index)}.",
        )
    only = next(iter(units.values())) if len(set(units.values())) == 1 else None
    return [units.get(cell, only) for cell in cells]


def _owner(table: Table, index: int) -> int | None:
    """The column whose name a column of units repeats, or else the numbers just before it."""
    name = f" {words(table.header[index])} "
    others = [at for at, header in enumerate(table.header) if at != index and header]
    named = [
        at for at in others if f" {words(table.header[at])} " in name and table.holds_times(at)
    ]
    before = index - 1 if index and table.holds_times(index - 1) else None
    return max(named, key=lambda at: len(table.header[at]), default=before)


def _unit_column(
    table: Table, column: int, columns: list[int], owners: dict[int, int | None]
) -> int | None:
    """Of the columns that hold units of time, the one that belongs to a column of times."""
    if "unit" in table.roles:
        return table.roles["unit"]
    if own := [at for at, owner in owners.items() if owner == column]:
        return own[0]
    # One column of units serves all times that are work, unless it is named after others.
    general = [at for at in owners if not table.meanings[at].ignored or owners[at] in columns]
    if not general:
        return None
    general = [at for at in general if len(owners) == 1 or owners[at] is None]
    if len(general) != 1:
        raise table.ask_for_columns(
            f"several columns could give the unit of {quote(table.names[column])}.",
            "Choose with --column unit=NAME.",
        )
    index, other = general[0], owners[general[0]]
    if other is None or other in columns:
        return index
    if column_unit(table, column):
        return None
    if table.meanings[other].topic in ("setup", "tools", "wait") or table.meanings[other].role:
        return index
    if len(set(table.column(index)) - {""}) == 1:
        return None
    ours, its = quote(table.names[column]), quote(table.names[other])
    raise table.ask_whether(index, "unit", f"it gives the unit of {ours}", f"only that of {its}")


def _holds_units(table: Table, index: int) -> bool:
    """One letter may be a class or a size, and so counts only where the header says "unit"."""
    cells = set(table.column(index)) - {""}
    if not 0 < len(cells) < 20:
        return False
    units = [cell for cell in cells if unit_seconds(cell)]
    header = table.header[index]
    if any(meaning(word).topic == "unit" for word in (header, *words(header).split())):
        return any(cell.lower() != "m" for cell in units) or (
            bool(units) and len(units) == len(cells) and not table.meanings[index].ignored
        )
    # Right after the times, MIN beside an unknown code is still a unit.
    after_times = index > 0 and table.meanings[index - 1].role == "duration"
    enough = len(units) == len(cells) or (after_times and all(map(str.isupper, cells)))
    return enough and any(len(cell) > 2 or not cell.isascii() for cell in units)
