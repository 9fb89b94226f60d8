"""Tables with a row for each operation, and columns for its machine and its duration."""

import json
import re
from contextlib import suppress

from orthoshop_core.phrases import quote
from orthoshop_core.tables import fold, is_duration, words
from orthoshop_solver.formats.tables.header import fill_merged, fold_job_headings
from orthoshop_solver.formats.tables.steps import arrange
from orthoshop_solver.formats.tables.table import NOTHING, Choice, Table, cell_at
from orthoshop_solver.formats.vocabulary import heads
from orthoshop_solver.shops.shop import Shop

_LIST_SEPARATOR = re.compile(r"\s*(?:[,;/|、，；或\n]|\b(?:or|oder|ou|veya)\b|または)\s*")
_LIST_HEADER = re.compile(r"(machines|resources|options)\b")
_NO_MACHINE = NOTHING - {"x", "na"}


def read_operation_rows(table: Table) -> Shop:
    machine_column, duration_column = table.roles["machine"], table.roles["duration"]
    parts = [duration_column, *(at for at, role in table.shared.items() if role == "duration")]
    _refuse_spilled_cells(table)
    fill_merged(table, [machine_column])
    fold_job_headings(table)
    machines, durations = table.column(machine_column), table.column(duration_column)
    lists = _machine_lists(table, machines)
    # A step may have only a setup, or only a time for each piece.
    more_times = [table.column(at) for at in range(len(table.header)) if _adds_time(table, at)]
    for row in range(len(durations)) if more_times else ():
        if fold(durations[row]) in NOTHING and any(is_duration(x[row]) for x in more_times):
            durations[row] = "0"

    def choices_of(row: int) -> list[Choice]:
        machine, cells = machines[row], table.body.rows[row]
        filled = [at for at in parts if at < len(cells) and cells[at]] or [duration_column]
        duration, spot = (
            cell_at(cells, filled[0]) if parts[1:] else durations[row],
            (row, filled[0]),
        )
        options = lists.get(machine, [machine])
        if not options:
            raise table.fault(row, machine_column, "the machine is missing.")
        times = split_list(duration) if machine in lists else []
        # Where commas are decimal, "3,5" is one time for both machines.
        if len(times) != len(options) or (is_duration(duration) and table.body.decimal_comma):
            times = [duration] * len(options)
        more: list[Choice] = [(None, cells[at], (row, at)) for at in filled[1:]]
        pairs = zip(options, times, strict=True)
        return [choice for option, time in pairs for choice in ((option, time, spot), *more)]

    single = None if lists or parts[1:] else (machines, durations)
    draft = arrange(table, parts, choices_of, single)
    draft.has_whole_times = not more_times
    return draft.with_named_machines("one row per operation")


def _adds_time(table: Table, column: int) -> bool:
    if column not in table.spare_columns():
        return table.shared.get(column) in ("setup", "per_piece")
    named = any(heads(role, table.header[column]) for role in ("setup", "per_piece"))
    return named and table.holds_times(column)


def split_list(cell: str) -> list[str]:
    """The items of "M1, M2", "M1/M2" or "[1 2]"."""
    if re.fullmatch(r'\["[^\[{]*"\]|\["[^"]*"\]', cell):
        with suppress(ValueError):
            return [str(item) for item in json.loads(cell)]
    bracketed = re.fullmatch(r"[\[{](.*)[\]}]", cell, re.DOTALL)
    items = _LIST_SEPARATOR.split(bracketed[1].strip() if bracketed else cell)
    if len(items) == 1 and (bracketed or _are_codes(items[0].split())):
        items = items[0].split()
    return [item.strip("'\"") for item in items if item]


def is_one_name(cell: str) -> bool:
    """Whether a machine's name is safe from being read as a list, or as no machine at all."""
    return split_list(cell) == [cell] and fold(cell) not in _NO_MACHINE


def _are_codes(items: list[str]) -> bool:
    """Whether the items differ only in their numbers, as "M1" and "M2" do."""
    patterns = {re.sub(r"\d+", "#", fold(item)) for item in items}
    return len(patterns) == 1 and "#" in patterns.pop()


def _machine_lists(table: Table, machines: list[str]) -> dict[str, list[str]]:
    """The cells that name several machines, or none. "Cut/Weld" may well be the name of one."""
    column = table.roles["machine"]
    distinct = dict.fromkeys(machines)
    known = set(map(fold, distinct))
    eligible = table.meanings[column].topic == "eligible_machines"
    announced = eligible or _LIST_HEADER.search(words(table.header[column]))
    lists: dict[str, list[str]] = {}
    doubtful = None
    for cell in distinct:
        items = split_list(cell)
        if fold(cell) in _NO_MACHINE:
            lists[cell] = []
        elif items != [cell] and (announced or (cell[0] in "[{" and cell[-1] in "]}")):
            lists[cell] = items
        elif len(items) > 1:
            if _are_codes(items) or known.issuperset(map(fold, items)):
                lists[cell] = items
            if doubtful is None and (cell in lists or known.intersection(map(fold, items))):
                doubtful = cell
    if doubtful:
        reading = "a choice of machines" if doubtful in lists else "the name of one machine"
        table.warn(f"{quote(doubtful)} is read as {reading}.", machines.index(doubtful), column)
    return lists


def _refuse_spilled_cells(table: Table) -> None:
    """An unquoted comma, as in 2,5, pushes a row's cells past the end of the header."""
    named = max((at + 1 for at, name in enumerate(table.header) if name), default=0)
    if table.body.separator != "," or not named or max(table.roles.values()) >= named:
        return
    for index, row in enumerate(table.body.rows):
        if len(row) > named:
            raise table.fault(
                index,
                named,
                f"the row has {len(row)} cells, but the header has {named}. Put quotes around a "
                "cell with a comma in it, and write decimals with a point.",
            )
