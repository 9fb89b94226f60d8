"""Which column of a table has the durations, or which two share them."""

from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import is_summary, parse_number
from orthoshop_solver.formats.tables.roles import ask_which, rivals
from orthoshop_solver.formats.tables.table import Table, is_work
from orthoshop_solver.formats.tables.units import column_unit
from orthoshop_solver.formats.vocabulary import heads

_OTHER_TIMES = ("per_piece", "setup", "wait")


def choose_duration(table: Table) -> None:
    """Give the role to the likeliest column that holds times. Another may add its minutes."""
    if "duration" in table.roles or not (found := rivals(table, "duration")):
        return
    timed = [index for index in found if table.holds_times(index)] or found
    found = [at for at in timed if any(map(is_work, table.column(at)))] or timed
    tied = [at for at in found if table.meanings[at].rank == table.meanings[found[0]].rank]
    if len(tied) > 1 and _are_parts(table, timed := _by_unit(table, tied)):
        table.shared |= dict.fromkeys(timed[1:], "duration")
        tied = timed
    elif any(_seconds(table, at) != _seconds(table, tied[0]) for at in tied[1:]):
        raise ask_which(table, "duration", tied)
    if heads("per_piece", table.header[tied[0]]):
        totals = [at for at in table.spare_columns() if is_summary(table.header[at])]
        if totals := list(filter(table.holds_times, totals)):
            raise ask_which(table, "duration", [tied[0], *totals])
    table.roles["duration"] = tied[0]
    rest = [at for at in found if not any(heads(role, table.header[at]) for role in _OTHER_TIMES)]
    if others := [table.names[at] for at in rest if at not in tied]:
        table.warn(
            f"durations come from column {quote(table.names[tied[0]])}, not from "
            f"{quote_all(others)}. Choose another with --column duration=NAME."
        )


def _by_unit(table: Table, columns: list[int]) -> list[int]:
    return sorted(columns, key=lambda index: -(column_unit(table, index) or 0))


def _are_parts(table: Table, columns: list[int]) -> bool:
    """Whether the columns are the hours and the minutes of one time, and not two times."""
    units = [column_unit(table, index) for index in columns]
    if None in units or len(set(units)) < len(units):
        return False
    rows = list(zip(*(_seconds(table, index) for index in columns), strict=True))
    # Two named times, such as of drying and of work, are never parts.
    alike = len({table.meanings[index].topic for index in columns} - {"some_time"}) == 1
    return alike and all(
        isinstance(large, float) and isinstance(small, float)
        and (not large or not small or (small < unit and large % unit == 0))
        for row in rows
        for large, small, unit in zip(row, row[1:], filter(None, units), strict=False)
    )  # fmt: skip


def _seconds(table: Table, column: int) -> list[float | str]:
    unit = column_unit(table, column) or 1
    numbers = {cell: parse_number(cell.replace(",", ".") or "0") for cell in table.column(column)}
    return [
        cell if (number := numbers[cell]) is None else float(number * unit)
        for cell in table.column(column)
    ]
