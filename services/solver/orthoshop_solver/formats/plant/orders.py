"""The jobs of a real shop, and which routing each follows."""

from collections import Counter
from collections.abc import Container, Sequence
from difflib import get_close_matches

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import label
from orthoshop_solver.formats.plant.columns import find_column, use_column
from orthoshop_solver.formats.plant.facts import FACTS
from orthoshop_solver.formats.plant.side_tables import Side
from orthoshop_solver.formats.plant.step_rules import read_status
from orthoshop_solver.formats.plant.work import Order, Routing, key_of
from orthoshop_solver.formats.tables.table import Table

# Headers of this rank and higher name a product, and a job only for want of a better one.
_PRODUCT_RANK = 2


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


def lists_products(table: Table) -> bool:
    """Whether its jobs go by the names of products."""
    return "job" in table.roles and table.meanings[table.roles["job"]].rank >= _PRODUCT_RANK


def listed_orders(
    side: Side, own: list[Order], operations: Table | None
) -> list[list[Order]] | None:
    """The orders of each row of a table of jobs. None if it is no list of these routings."""
    table, by_name = side.table, _by_name(own, operations)
    if (key := _joining_role(table, own, by_name.keys(), operations)) is None:
        return None
    by_product = key == "product"
    if by_product and operations and "job" in operations.roles:
        operations.shared[operations.roles["job"]] = "product"
    # The products of one order may stand under its merged name.
    names = (table.filled if by_product else table.column)(table.roles["job"])
    products = table.cells("product") or [""] * len(names)
    finished = use_column(table, "status", read_status) or [False] * len(names)
    orders: list[list[Order]] = []
    for row, (name, product) in enumerate(zip(names, products, strict=True)):
        if not name:
            raise table.fault(row, table.roles["job"], "the job is missing.")
        found = by_name.get(key_of(product if by_product else name), [])
        if found[1:] and product:
            found = [order for order in found if key_of(order.product) == key_of(product)]
        if not found and not finished[row]:
            raise _no_routing(table, row, name, product if by_product else None, own)
        orders.append(
            [
                Order(
                    label(name) if by_product else x.label,
                    x.routing,
                    product or x.product,
                    is_finished=finished[row],
                )
                for x in found or [Order(label(name), Routing(name, []))]
            ]
        )
    _tell_apart(table, orders, by_product=by_product)
    return orders


def _by_name(own: list[Order], operations: Table | None) -> dict[str, list[Order]]:
    """An order of several products has a routing for each."""
    is_parted = operations and {"job", "product"} <= operations.roles.keys()
    jobs = operations.filled(operations.roles["job"]) if operations and is_parted else []
    by_name: dict[str, list[Order]] = {}
    for order in own:
        name = jobs[order.routing.steps[0].row] if jobs else order.label
        by_name.setdefault(key_of(name), []).append(order)
    return by_name


def _joining_role(
    table: Table, own: list[Order], routings: Container[str], operations: Table | None
) -> str | None:
    """The column of a table of jobs that names their routings, if it is about this shop at all."""
    names, products = ([key_of(x) for x in table.cells(role) or ()] for role in ("job", "product"))
    named, made = (sum(x in routings for x in keys) for keys in (names, products))
    if products and (made > named or (operations and lists_products(operations) and not named)):
        return "product"
    says_more = products or any(find_column(table, role) is not None for role in FACTS)
    shares_products = not {key_of(x.product) for x in own if x.product}.isdisjoint(products)
    return "job" if 0 < named == len(names) or (named and says_more) or shares_products else None


def _no_routing(
    table: Table, row: int, job: str, product: str | None, own: list[Order]
) -> InputError:
    what = f"job {quote(job)}" + ("" if product is None else f" is for {quote(product)}, which")
    close = get_close_matches(product or job, [str(order.label) for order in own[:10_000]], n=1)
    hint = f" The nearest is {quote(close[0])}." if close else ""
    cause = f"{what} has no routing among the operations.{hint} Add its steps, or remove the row."
    return table.fault(row, None, cause)


def _tell_apart(table: Table, orders: list[list[Order]], *, by_product: bool) -> None:
    """An order may have several products, and a list of products may have one twice."""
    counts = Counter(key_of(order.label) for row in orders for order in row)
    seen: Counter[str] = Counter()
    for row, order in ((row, order) for row, own in enumerate(orders) for order in own):
        if by_product and counts[key_of(order.label)] > 1:
            order.label = f"{order.label} / {order.product}"
        seen[key := key_of(order.label)] += 1
        if seen[key] > 1 and not lists_products(table):
            cause = f"job {quote(order.label)} is repeated. Give each a name of its own."
            raise table.fault(row, table.roles["job"], cause)
        order.label = f"{order.label} ({seen[key]})" if seen[key] > 1 else order.label


def unlisted(listed: Sequence[Order], own: Sequence[Order]) -> list[Order]:
    followed = {id(order.routing) for order in listed}
    return [order for order in own if id(order.routing) not in followed]
