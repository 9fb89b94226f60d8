"""Gives columns their roles: headers propose, and the cells decide."""

import re
from collections.abc import Sequence

from orthoshop_core.errors import ColumnsNeeded
from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import whole_number, words
from orthoshop_solver.formats.tables.table import Table
from orthoshop_solver.formats.vocabulary import Meaning

_LISTED = re.compile(r"\w\s*[-,;>→]+\s*\w")
_LAST_RESORT = 5


def take_choices(table: Table) -> None:
    for role, name in table.choices.columns.items():
        table.roles[role] = table.named(name, role)
    for role, name in table.choices.rules.items():
        if (index := table.named(name, role)) != table.roles.get("duration"):
            table.shared[index] = role
    table.ignored = {table.named(name, "ignore") for name in table.choices.ignored}
    taken = [table.roles[role] for role in ("job", "machine", "duration") if role in table.roles]
    if len(set(taken)) < len(taken):
        raise table.ask_for_columns(
            "the job, the machine and the duration need a column each.", "Check --column."
        )
    for index in table.ignored.intersection([*table.roles.values(), *table.shared]):
        cause = f"column {quote(table.names[index])} is both given a role and ignored."
        raise table.ask_for_columns(cause, "Check --column.")


def assign_roles(table: Table) -> None:
    """The step and the operation are first guesses, which the rows of each job later test."""
    _settle_by_context(table)
    for role in ("job", "machine", "route", "step", "operation"):
        if role not in table.roles and (found := rivals(table, role)):
            table.roles[role] = found[0] if role in ("step", "operation") else _best(table, found)


def rivals(table: Table, role: str) -> list[int]:
    """The free columns that are named for a role and hold something, the likeliest first."""
    found = [at for at in table.spare_columns() if table.meanings[at].role == role]
    filled = [at for at in found if any(table.column(at))]
    if role in ("job", "machine", "duration"):  # an empty one is named in the fault
        filled = filled or found
    return sorted(filled, key=lambda at: table.meanings[at].rank)


def _settle_by_context(table: Table) -> None:
    """Some names mean one thing or another, depending on the other columns."""
    meanings = table.meanings

    def having(role: str, but: int | None = None) -> list[int]:
        given = [table.roles[role]] if role in table.roles else []
        return given + [at for at in rivals(table, role) if at != but]

    for index in table.spare_columns():
        topic, name = meanings[index].topic, words(table.header[index])
        jobs = having("job", but=index) if topic in ("order", "work_order", "lot") else []
        if topic == "order" and jobs and _counts_steps(table.column(index), table.filled(jobs[0])):
            if not meanings[index].affix:
                meanings[index] = Meaning("position", "step", 2)
        elif topic == "work_order" and any(_names_steps(table, index, at) for at in jobs):
            meanings[index] = Meaning("operation", "operation", 2, affix="name")
        elif topic == "name" and any(
            meanings[at].topic == "production_order" for at in having("job")
        ):
            meanings[index] = Meaning("operation", "operation", _LAST_RESORT, affix="name")
        elif name == "routing" and jobs and not having("machine"):
            meanings[index] = Meaning("route", "route", 1)
        elif topic == "route" and having("machine") and not having("job"):
            meanings[index] = Meaning("lot", "job", _LAST_RESORT)
        elif topic == "step" and not having("machine") and having("duration"):
            if any(map(_LISTED.search, table.column(index))):
                meanings[index] = Meaning("route", "route", 1)
        elif topic == "task" and name.startswith(("ta", "任务")) and not having("job"):
            meanings[index] = Meaning("job", "job", _LAST_RESORT)
        elif topic == "machine" and having("machine", but=index) and _is_sap_time(table, index):
            meanings[index] = Meaning("time", "duration", 2)
        elif meanings[index].role == "step" and meanings[index].affix in ("name", "description"):
            meanings[index] = meanings[index]._replace(topic="operation", role="operation", rank=2)


def _counts_steps(cells: list[str], parts: list[str]) -> bool:
    """Whether "Order" numbers the steps of each part, rather than the customers' orders."""
    numbers_of: dict[str, list[int | None]] = {}
    for cell, part in zip(cells, parts, strict=True):
        numbers_of.setdefault(part, []).append(whole_number(cell.rstrip("ºª°.")))
    repeats = sum(len(numbers) - len(set(numbers)) for numbers in numbers_of.values())
    starts = all({0, 1, 10} & set(numbers) for numbers in numbers_of.values())
    return starts and repeats < len(cells) / 2


def _names_steps(table: Table, work_order: int, other: int) -> bool:
    """Whether a work order is one operation of the other column's order, as in Odoo."""
    orders, own = table.filled(other), table.filled(work_order)
    pairs = len(set(zip(orders, own, strict=True)))
    mostly_a_row_each = pairs > 0.75 * len(own) and pairs > len(set(orders))
    in_words = not any(map(str.isdigit, "".join(set(own)))) and len(max(own, key=len)) > 1
    nested = "" in table.column(other) and "" not in table.column(work_order)
    is_odoos = table.meanings[other].topic == "production_order"
    return mostly_a_row_each and (is_odoos or nested or (in_words and pairs > len(set(own))))


def _is_sap_time(table: Table, index: int) -> bool:
    """Beside the work centre, SAP heads its standard times "Setup", "Machine" and "Labor"."""
    beside = {found.topic for found in table.meanings[max(index - 2, 0) : index + 3]}
    return bool(beside & {"setup", "unit"}) and not any(
        [*map(table.holds_times, rivals(table, "duration")), not table.holds_times(index)]
    )


def _best(table: Table, found: Sequence[int]) -> int:
    """A number and a name for the same thing: the name reads better, if it is as exact."""
    best = table.meanings[found[0]]
    tied = [index for index in found if table.meanings[index].rank == best.rank]
    if len({table.header[index] for index in tied}) == len(tied) > 1:
        cells = [table.column(index) for index in tied]
        together = len(set(zip(*cells, strict=True)))
        gaps = min(own.count("") for own in cells)
        exact = [
            at
            for at, own in zip(tied, cells, strict=True)
            if own.count("") == gaps and (len(set(own)) == together or _alone_full(own, cells))
        ]
        tied = sorted(exact, key=lambda at: table.meanings[at].affix != "name")[:1] or tied
    if len(tied) > 1:
        raise ask_which(table, str(best.role), tied)
    return tied[0]


def _alone_full(own: list[str], columns: list[list[str]]) -> bool:
    return all(other is own or other.count("") > own.count("") for other in columns)


def ask_which(table: Table, role: str, tied: Sequence[int]) -> ColumnsNeeded:
    return table.ask_for_columns(
        f"each of {quote_all(table.names[index] for index in tied)} could be the {role}.",
        f"Choose with {' or '.join(table.option(role, index) for index in tied[:5])}.",
    )
