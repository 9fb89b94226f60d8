"""Decides which column is the job, the step, the operation, the machine and the duration."""

import re
from collections.abc import Mapping

from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import fold, whole_number, words
from orthoshop_solver.formats.tables.table import Table
from orthoshop_solver.formats.tables.vocabulary import ROLES, Meaning, meaning


def assign_roles(table: Table, columns: Mapping[str, str]) -> None:
    """The user's choices come first. Columns that fit a role equally well are asked about."""
    for role, name in columns.items():
        table.roles[role] = _named_column(table, role, name)
    taken = [table.roles[role] for role in ("job", "machine", "duration") if role in table.roles]
    if len(set(taken)) < len(taken):
        raise table.ask_for_columns(
            "the job, the machine and the duration need a column each.", "Check --column."
        )

    meanings = {
        index: found for index in table.spare_columns() if (found := meaning(table.header[index]))
    }
    _settle_by_context(table, meanings)
    for role in ROLES:
        rivals = {index: found for index, found in meanings.items() if found.role == role}
        if role in ("step", "operation", "route"):
            rivals = {index: found for index, found in rivals.items() if any(table.column(index))}
        if rivals and role not in table.roles:
            table.roles[role] = _best(table, role, rivals)


def _named_column(table: Table, role: str, name: str) -> int:
    for spell in (str, fold, words):
        matches = [at for at, header in enumerate(table.header) if spell(header) == spell(name)]
        if len(matches) == 1:
            return matches[0]
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(table.header):
        return int(name) - 1
    raise table.ask_for_columns(
        f"there is no single column {quote(name)} for the {role}.",
        "Give a column's name, or its position from 1.",
    )


def _settle_by_context(table: Table, meanings: dict[int, Meaning]) -> None:
    """Some names mean one thing or another, depending on the other columns."""

    def having(role: str) -> list[int]:
        given = [table.roles[role]] if role in table.roles else []
        return given + [index for index, found in meanings.items() if found.role == role]

    for index in list(meanings):
        name = words(table.header[index])
        jobs = [at for at in having("job") if at != index]
        if name == "order" and jobs and _counts_steps(table.column(index), table.column(jobs[0])):
            meanings[index] = Meaning("step", 2)
        elif name == "routing" and jobs and not having("machine"):
            meanings[index] = Meaning("route", 1)
        elif name in ("sequence", "顺序") and not having("machine") and having("duration"):
            if any(re.search(r"\w\s*[-,;>→]+\s*\w", cell) for cell in table.column(index)):
                meanings[index] = Meaning("route", 1)
        elif name.startswith(("task", "任务")) and not having("job"):
            meanings[index] = Meaning("job", 3)
    # Beside "Operation name", a column of operation numbers gives the order.
    operations = having("operation")
    if len(operations) > 1 and not having("step"):
        numbered = [at for at in operations if at in meanings and not meanings[at].is_name]
        numbered = [at for at in numbered if any(map(str.isdigit, table.column(at)[0]))]
        if numbered:
            meanings[min(numbered, key=lambda at: meanings[at].rank)] = Meaning("step", 0)
    for index in having("step"):
        if index in meanings and meanings[index].is_name:
            meanings[index] = Meaning("operation", 2, is_name=True)


def _counts_steps(cells: list[str], parts: list[str]) -> bool:
    """Whether "Order" numbers the steps of each part, rather than the customers' orders."""
    numbers_of: dict[str, list[int | None]] = {}
    part = ""
    for cell, name in zip(cells, parts, strict=True):
        numbers_of.setdefault(part := name or part, []).append(whole_number(cell))
    repeats = sum(len(numbers) - len(set(numbers)) for numbers in numbers_of.values())
    starts = all({0, 1, 10} & set(numbers) for numbers in numbers_of.values())
    return starts and repeats < len(cells) / 2


def _best(table: Table, role: str, rivals: dict[int, Meaning]) -> int:
    rank = min(found.rank for found in rivals.values())
    tied = [index for index, found in rivals.items() if found.rank == rank]
    if len(tied) > 1 and role != "duration":
        # A number and a name for the same thing: the name reads better, if it is as exact.
        cells = [table.column(index) for index in tied]
        together = len(set(zip(*cells, strict=True)))
        exact = [at for at, own in zip(tied, cells, strict=True) if len(set(own)) == together]
        tied = sorted(exact, key=lambda at: not rivals[at].is_name)[:1] or tied
    if len(tied) > 1:
        raise table.ask_for_columns(
            f"each of {quote_all(table.names[index] for index in tied)} could be the {role}.",
            f"Choose with --column {role}=NAME.",
        )
    others = [table.header[index] for index in rivals if index != tied[0]]
    if role == "duration" and others:
        table.warnings.append(
            f"{table.body.source}: durations come from column {quote(table.header[tied[0]])}, "
            f"not from {quote_all(others)}. Choose another with --column duration=NAME."
        )
    return tied[0]
