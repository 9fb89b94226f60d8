"""The jobs of a real shop: which routing each follows, how many pieces, from when and by when."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote, suggestion
from orthoshop_core.tables import is_number, label, words
from orthoshop_solver.formats.choices import ROLES
from orthoshop_solver.formats.plant.columns import Unusable, find_column, is_blank, use_column
from orthoshop_solver.formats.plant.side_tables import Side
from orthoshop_solver.formats.plant.step_rules import read_status
from orthoshop_solver.formats.plant.timescale import Exact, Timescale
from orthoshop_solver.formats.plant.work import Order, Routing, key_of
from orthoshop_solver.formats.tables.table import Table
from orthoshop_solver.formats.vocabulary import heads, is_word

Reader = Callable[[Table, int], list[Exact | None]]

_FACTS = ("due", "release", "quantity", "weight")
_MOST_LIKELY_WEIGHT, _SIGNS_OF_A_WEIGHT = 10, 3


def own_orders(routings: Sequence[Routing], table: Table | None) -> list[Order]:
    """Without a table of jobs, each routing is one."""
    products = _products(table)
    rows = [routing.steps[0].row for routing in routings]
    return [
        Order(routing.label, routing, products[row] if products else "")
        for routing, row in zip(routings, rows, strict=True)
    ]


def product_column(table: Table) -> int | None:
    found = [at for at in table.spare_columns() if table.meanings[at].topic == "product"]
    return table.roles.get("product", found[0] if len(found) == 1 else None)


def _products(table: Table | None) -> list[str]:
    column = product_column(table) if table else None
    return table.filled(column) if table and column is not None else []


def listed_orders(
    side: Side, own: list[Order], operations: Table | None
) -> list[list[Order]] | None:
    """The orders of each row of a table of jobs. None if it lists none of these routings."""
    table = side.table
    names = table.column(table.roles["job"])
    products = table.cells("product") or [""] * len(names)
    by_job: dict[str, list[Order]] = {}
    parted = operations and "product" in operations.roles and "job" in operations.roles
    jobs = operations.filled(operations.roles["job"]) if operations and parted else []
    for order in own:
        name = jobs[order.routing.steps[0].row] if jobs else order.label
        by_job.setdefault(key_of(name), []).append(order)

    hits = [sum(key_of(cell) in by_job for cell in cells) for cells in (names, products)]
    job_column = operations.roles.get("job") if operations else None
    of_products = bool(
        operations and job_column is not None and operations.meanings[job_column].rank >= 2
    )
    by_product = "product" in table.roles and (hits[1] > hits[0] or (of_products and not hits[0]))
    has_facts = any(find_column(table, role) is not None for role in _FACTS)
    made = {key_of(order.product) for order in own} - {""}
    if not by_product and not hits[0] and made.intersection(map(key_of, products)):
        hits[0] = len(names)  # its orders are refused below, rather than dropped
    if not by_product and (
        not hits[0] or (hits[0] < len(names) and not has_facts and not any(products))
    ):
        return None
    if by_product and operations and job_column is not None:
        operations.shared[job_column] = "product"

    finished = use_column(table, "status", read_status) or [False] * len(names)
    orders: list[list[Order]] = []
    for row, (name, product) in enumerate(zip(names, products, strict=True)):
        found = by_job.get(key_of(product if by_product else name), [])
        if found[1:] and product:
            found = [order for order in found if key_of(order.product) == key_of(product)]
        if not name and not (by_product and product):
            raise table.fault(row, table.roles["job"], "the job is missing.")
        if not found and not finished[row]:
            raise _no_routing(side, row, name, product if by_product else None, own)
        found = found or [Order(label(name), Routing(name, []))]
        orders.append(
            [
                replace(
                    order,
                    label=label(name or names[row - 1]) if by_product else order.label,
                    product=product or order.product,
                    facts=dict(order.facts),
                    is_finished=finished[row],
                )
                for order in found
            ]
        )
        names[row] = name or names[row - 1]
    is_of_products = table.meanings[table.roles["job"]].rank >= 2
    _tell_apart(table, orders, by_product=by_product, may_repeat=is_of_products)
    return orders


def _no_routing(
    side: Side, row: int, job: str, product: str | None, own: list[Order]
) -> InputError:
    what = f"job {quote(job)}" + ("" if product is None else f" is for {quote(product)}, which")
    close = suggestion(job if product is None else product, [str(x.label) for x in own[:10_000]])
    return side.table.fault(
        row,
        None,
        f"{what} has no routing among the operations. {close if close.startswith('Did') else ''} "
        "Add its steps, or remove the row.".replace("  ", " "),
    )


def _tell_apart(
    table: Table, orders: list[list[Order]], *, by_product: bool, may_repeat: bool
) -> None:
    """An order may have several products, and a list of products may have one twice."""
    counts = Counter(key_of(order.label) for row in orders for order in row)
    seen: Counter[str] = Counter()
    for row, order in ((row, order) for row, own in enumerate(orders) for order in own):
        if by_product and counts[key_of(order.label)] > 1:
            order.label = f"{order.label} / {order.product}"
        seen[key := key_of(order.label)] += 1
        if seen[key] > 1 and not may_repeat:
            cause = f"job {quote(order.label)} is repeated. Give each a name of its own."
            raise table.fault(row, table.roles["job"], cause)
        order.label = f"{order.label} ({seen[key]})" if seen[key] > 1 else order.label


def unlisted(listed: Sequence[Order], own: Sequence[Order]) -> list[Order]:
    followed = {id(order.routing) for order in listed}
    return [order for order in own if id(order.routing) not in followed]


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
    for role in (each for each in _FACTS if each not in known):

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
