"""A column becomes a rule only if its header and its cells both say so."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import fold, words
from orthoshop_solver.formats.tables.table import Table
from orthoshop_solver.formats.vocabulary import heads

Values = TypeVar("Values")

_BLANK = {"", "-", "--", "–", "—", "/", "na", "n/a", "none", "null", "无", "なし"}


class Unusable(Exception):
    """A column is not what its header suggests. The message says why."""


@lru_cache(maxsize=65_536)
def is_blank(cell: str) -> bool:
    return fold(cell) in _BLANK


def given_column(table: Table, role: str) -> int | None:
    """The one that the user names for a role."""
    name = table.choices.rules.get(role)
    marked = [at for at, own in table.shared.items() if own == role]
    named = [at for at, own in enumerate(table.header) if name and fold(own) == fold(name)]
    return next(iter(marked or named), None) if name else None


def find_column(table: Table, role: str, also: str = "") -> int | None:
    """`also` is a further list of names. Of several columns, only the plain name is taken."""
    if role in table.choices.rules:
        return given_column(table, role)
    found = [
        at
        for at in table.spare_columns()
        if any(heads(kind, table.header[at]) for kind in (role, also) if kind)
        and any(not is_blank(x) or (x and role == "after") for x in set(table.column(at)))
    ]
    plain = [at for at in found if words(table.header[at]).split()[0] == role]
    if len(found) > 1 and len(plain) != 1:
        table.ignored.update(found)
        table.warn(
            f"each of {quote_all(table.names[at] for at in found)} could be the {role}, so none is "
            f"used. Choose with {' or '.join(table.option(role, at) for at in found[:5])}."
        )
        return None
    return next(iter(plain or found), None)


def use_column(
    table: Table | None, role: str, read: Callable[[Table, int], Values], also: str = ""
) -> Values | None:
    """What `read` makes of the column for a role, if there is one and it is usable."""
    if table is None or (column := find_column(table, role, also)) is None:
        return None
    try:
        values = read(table, column)
    except Unusable as reason:
        said = f"column {quote(table.names[column])}"
        if role in table.choices.rules and not isinstance(reason, NeedsUnit):
            raise InputError(
                f"{table.body.source}: {said} cannot be the {role}. {reason}"
            ) from None
        table.shared.pop(column, None)
        table.ignored.add(column)
        table.warn(f"{said} is not used. {reason}")
        return None
    table.shared[column] = role
    return values


class NeedsUnit(Unusable):
    def __init__(self) -> None:
        super().__init__(
            "Dates and shifts need the unit of the durations: give it with --unit min or --unit h."
        )


def require_most(table: Table, column: int, fits: Callable[[str], object], what: str) -> None:
    """A few cells that do not fit are slips. With more, the column holds something else."""
    cells = [cell for cell in table.column(column) if not is_blank(cell)]
    fitting = {cell: bool(fits(cell)) for cell in set(cells)}
    if 2 * sum(map(fitting.__getitem__, cells)) < len(cells):
        odd = next(cell for cell in cells if not fitting[cell])
        raise Unusable(f"Cells such as {quote(odd)} are not {what}.")
