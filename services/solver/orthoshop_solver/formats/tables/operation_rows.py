"""Tables with a row for each operation, and columns for its machine and its duration."""

import json
import re
from contextlib import suppress

from orthoshop_core.phrases import quote
from orthoshop_core.tables import UNIT_SECONDS, fold, is_duration, words
from orthoshop_solver.formats.tables.steps import arrange
from orthoshop_solver.formats.tables.table import NOTHING, Choice, Table
from orthoshop_solver.shops.shop import Shop

_LIST_SEPARATOR = re.compile(r"\s*(?:[,;/|、，；或\n]|\bor\b)\s*")
_LIST_HEADER = re.compile(r"(machines|resources|options)\b|可选|可用")
_NO_MACHINE = NOTHING - {"x", "na"}
_UNIT_HEADERS = {"unit", "uom", "time unit", "duration unit", "单位", "时间单位", "einheit"}


def read_operation_rows(table: Table) -> Shop:
    machine_column, duration_column = table.roles["machine"], table.roles["duration"]
    _refuse_spilled_cells(table)
    table.fold_job_headings()
    machines, durations = table.column(machine_column), _durations(table)
    lists = _machine_lists(table, machines)

    def choices_of(row: int) -> list[Choice]:
        machine, duration, spot = machines[row], durations[row], (row, duration_column)
        if machine not in lists:
            return [(machine, duration, spot)]
        options = lists[machine]
        if not options:
            raise table.fault(row, machine_column, "the machine is missing.")
        times = split_list(duration)
        # Where commas are decimal, "3,5" is one time for both machines.
        if len(times) != len(options) or (is_duration(duration) and table.body.decimal_comma):
            times = [duration] * len(options)
        return [(option, time, spot) for option, time in zip(options, times, strict=True)]

    single = None if lists else (machines, durations)
    return arrange(table, choices_of, single).with_named_machines()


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
    announced = _LIST_HEADER.search(words(table.header[column]))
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
        table.warnings.append(
            f"{table.body.place(machines.index(doubtful), column)}: "
            f"{quote(doubtful)} is read as {reading}."
        )
    return lists


def _durations(table: Table) -> list[str]:
    """The durations, each with its unit if a column gives different ones."""
    durations = table.column(table.roles["duration"])
    for index in table.spare_columns():
        if words(table.header[index]) in _UNIT_HEADERS:
            units = table.column(index)
            if len({UNIT_SECONDS.get(unit.lower()) for unit in set(units)} - {None}) > 1:
                pairs = zip(durations, units, strict=True)
                return [f"{time} {unit}".strip() if time else "" for time, unit in pairs]
    return durations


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
