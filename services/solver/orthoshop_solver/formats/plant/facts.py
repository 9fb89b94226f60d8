"""Each job's quantity, release, due date and weight, from either table."""

from collections.abc import Callable, Sequence
from functools import partial

from orthoshop_core.phrases import quote
from orthoshop_core.tables import is_number, words
from orthoshop_solver.formats.choices import ROLES
from orthoshop_solver.formats.plant.columns import Unusable, is_blank, use_column
from orthoshop_solver.formats.plant.timescale import Exact, Timescale
from orthoshop_solver.formats.plant.work import Order
from orthoshop_solver.formats.tables.table import Table
from orthoshop_solver.formats.vocabulary import heads, is_word

Reader = Callable[[Table, int], list[Exact | None]]

FACTS = ("due", "release", "quantity", "weight")
_MOST_LIKELY_WEIGHT, _SIGNS_OF_A_WEIGHT = 10, 3


def read_facts(
    table: Table,
    rows: Sequence[tuple[Order, list[int]]],
    scale: Timescale,
    known: set[str],
    *,
    counts_pieces: bool,
) -> None:
    """Gives each order the facts on its rows, but for those `known` from another table."""
    readers: dict[str, Reader] = {
        "due": partial(scale.moments, ends=True),
        "release": partial(scale.moments, ends=False),
        "quantity": partial(_quantities, scale, counts_pieces),
        "weight": partial(_weights, scale, known),
    }
    for role in (each for each in FACTS if each not in known):

        def read(table: Table, column: int, role: str = role) -> list[Exact | None]:
            values = readers[role](table, column)
            for order, own in rows if role != "quantity" else ():
                if len({values[row] for row in own} - {None}) > 1:
                    raise Unusable(f"It differs between the rows of job {quote(order.label)}.")
            return values

        if values := use_column(table, role, read, "doubtful_weight" * (role == "weight")):
            known.add(role)
            for order, own in rows:
                given = [value for row in own if (value := values[row]) is not None]
                order.facts |= {role: given[0]} if given else {}
                if len(set(given)) > 1:  # as when pieces are scrapped on the way
                    for option in (x for step in order.routing.steps for x in step.options):
                        option.quantity = (
                            given[0] if values[option.row] is None else values[option.row]
                        )
                    del order.facts[role]


def _quantities(
    scale: Timescale, counts_pieces: bool, table: Table, column: int
) -> list[Exact | None]:
    if not counts_pieces:
        raise Unusable(
            "The durations are taken to be for a whole job. If they are for one piece, name their "
            "column with --column per_piece=NAME."
        )
    if is_word("values", "thousands", table.header[column]):
        raise Unusable("It counts more than single pieces. Write the pieces out.")
    return scale.numbers(table, column, "quantity")


def _weights(scale: Timescale, known: set[str], table: Table, column: int) -> list[Exact | None]:
    header, cells = table.header[column], table.column(column)
    if "weight" in table.choices.rules or heads("weight", header):
        return scale.numbers(table, column, "weight")
    beside = table.column(column + 1)[:1] if column + 1 < len(table.header) else []
    is_mass = any(is_word("values", "mass", text) for text in (header, *beside))
    names = (name for at, name in enumerate(table.header) if at != table.roles.get("duration"))
    is_plain = all(words(x.partition("(")[0]).replace(" ", "_") in ROLES for x in names if x)
    if not is_mass and all(is_blank(cell) or is_number(cell) for cell in set(cells)):
        weights = scale.numbers(table, column, "weight")
        is_small = all(x <= _MOST_LIKELY_WEIGHT for x in weights if x)
        is_whole = all(x == int(x) for x in weights if x)
        if sum([is_plain, is_small, is_whole, "due" in known]) >= _SIGNS_OF_A_WEIGHT:
            return weights
    raise Unusable(
        f"It may be a mass. If it says how much a late job counts, give "
        f"{table.option('weight', column)}."
    )
