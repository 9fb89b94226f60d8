"""An order of several products is several jobs."""

import operator
from collections import Counter
from itertools import groupby

from orthoshop_core.phrases import quote
from orthoshop_core.tables import Label, fold, label, unify, whole_number
from orthoshop_solver.formats.tables.candidate import Routes
from orthoshop_solver.formats.tables.table import Table
from orthoshop_solver.formats.vocabulary import says

_MAY_BE_PRODUCTS = ("", "name", "number", "remark", "kind", "department", "reference", "material")


def split_by_product(
    table: Table, jobs: list[Label], routes: Routes, steps: list[str] | None
) -> list[Label] | None:
    """The job of each row, if a column parts the orders. `steps` are given if they are numbers."""
    index = table.roles.get("product")
    if index is None:
        index = _by_repeats(table, routes, steps) if steps else None
    if index is None:
        index = _by_names(table, routes, numbered=steps is not None)
    if index is None:
        return None
    table.roles["product"] = index
    products = _products(table, index, routes)
    if all(len({products[row] for row in rows}) == 1 for rows in routes):
        return None
    job_name, name = quote(table.names[table.roles["job"]]), quote(table.names[index])
    table.warnings += unify(filter(None, table.column(index)), "product", table.body.source)[1]
    table.warn(f"each pair of {job_name} and {name} is read as a job.")
    return [f"{job} / {product}" for job, product in zip(jobs, products, strict=True)]


def find_orders(table: Table) -> None:
    """A product is the job only for want of an order. One may stand under an unknown header."""
    column = table.roles["job"]
    if "job" in table.choices.columns or table.meanings[column].topic not in (
        "product",
        "material",
    ):
        return
    products = table.filled(column)
    steps = table.cells("step") or table.cells("operation")
    codes = [table.roles["operation"]] if {"step", "operation"} <= table.roles.keys() else []
    for index in (*table.spare_columns(), *codes):
        topic = table.meanings[index].topic
        if index not in codes and topic not in ("", "name", "identifier", "number", "reference"):
            continue
        cells = table.filled(index)
        orders = set(cells)
        blocks = sum(1 for _ in groupby(cells))
        if not len(set(products)) < len(orders) == blocks < len(cells):
            continue
        if len(set(zip(cells, products, strict=True))) > blocks or not _all_numbered(orders):
            continue
        pairs = (len(set(zip(x, steps or x, strict=True))) for x in (products, cells))
        if topic == "reference" or (steps and operator.lt(*pairs)):
            table.roles = {role: at for role, at in table.roles.items() if at != index}
            table.roles["job"] = index
            return
        if not steps:
            if_not = f"all rows of one {quote(table.names[column])} are one job"
            raise table.ask_whether(index, "job", "it names the jobs", if_not)


def _all_numbered(names: set[str]) -> bool:
    return all(any(map(str.isdigit, name)) for name in names)


def _products(table: Table, index: int, routes: Routes) -> list[str]:
    """Each in its first spelling. A name holds until the next of the same job."""
    cells = table.column(index)
    first: dict[str, str] = {}
    spelling = {x: first.setdefault(fold(x), str(label(x))) for x in dict.fromkeys(cells)}
    cells = list(map(spelling.__getitem__, cells))
    for rows in routes if "" in first else ():
        name = next(filter(None, (cells[row] for row in rows)), "")
        for row in rows:
            cells[row] = name = cells[row] or name
    return cells


def _by_repeats(table: Table, routes: Routes, steps: list[str]) -> int | None:
    """The column within whose values the steps are not repeated any more."""
    repeating = [rows for rows in routes if len({steps[row] for row in rows}) < len(rows)]
    if not repeating:
        return None

    def parted(index: int) -> int:
        cells = _products(table, index, repeating)
        return sum(len({(steps[r], cells[r]) for r in rows}) for rows in repeating)

    whole = sum(len({steps[row] for row in rows}) for rows in repeating)
    spare = table.spare_columns()
    named = [at for at in spare if table.meanings[at].role == "job"]
    named += [at for at in spare if table.meanings[at].topic == "position"]
    named = [at for at in named if _may_part(table, at, repeating)]
    counts = {index: parted(index) for index in named}
    if max(counts.values(), default=0) > whole:
        return max(counts, key=counts.__getitem__)
    for index in spare:
        topic = table.meanings[index].topic
        if topic not in _MAY_BE_PRODUCTS:
            continue
        cells = _products(table, index, repeating)
        if any(says("alternative", cell) or says("setup", cell) for cell in set(cells)):
            continue
        in_blocks = all(_starts_again(rows, cells, steps) for rows in repeating)
        # A word such as "first choice" would open every job.
        firsts = _products(table, index, routes) if in_blocks else []
        if in_blocks and (topic == "reference" or len({firsts[rows[0]] for rows in routes}) > 1):
            return index
        if in_blocks or (topic == "material" and parted(index) > whole):
            raise table.ask_whether(
                index,
                "product",
                "it parts an order into products, each with its own steps",
                "rows with the same step are alternative machines",
            )
    for rows in repeating:
        runs = [step for step, _ in groupby(steps[row] for row in rows)]
        if rows[-1] - rows[0] < len(rows) and runs.count(runs[0]) > 1 and runs[-1] != runs[0]:
            again = next(row for row in reversed(rows) if steps[row] == runs[0])
            table.warn(
                "the steps of a job start again, and are read as alternatives to those above. "
                "If this is another product, give it a job of its own.",
                again,
            )
            break
    return None


def _starts_again(rows: list[int], cells: list[str], steps: list[str]) -> bool:
    """Whether the rows come in blocks, each a route from the first step."""
    blocks = [[steps[row] for row in block] for _, block in groupby(rows, cells.__getitem__)]
    return (
        len(blocks) == len({cells[row] for row in rows}) > 1
        and len({block[0] for block in blocks}) == 1
        and any(len(set(block)) > 1 for block in blocks[:-1])
    )


def _by_names(table: Table, routes: Routes, *, numbered: bool) -> int | None:
    """A column of products that changes within a job, though no step is repeated."""
    for index in table.spare_columns():
        if table.meanings[index].topic not in ("product", "component", "material"):
            continue
        cells = _products(table, index, routes)
        mixed = [rows for rows in routes if len({cells[row] for row in rows}) > 1]
        if not mixed or all(whole_number(cells[rows[0]]) in (1, 10) for rows in routes):
            continue
        blocks = [len(list(b)) for rows in mixed for _, b in groupby(rows, cells.__getitem__)]
        is_product = table.meanings[index].topic == "product"
        of_order = table.meanings[table.roles["job"]].topic != "job"
        if not numbered and (max(blocks) > 1 if is_product else of_order and min(blocks) > 1):
            return index
        if_so, if_not = "each of an order's products is a job", "all rows of an order are one route"
        if not numbered and is_product and of_order:
            raise table.ask_whether(index, "product", if_so, if_not)
        table.warn(
            f"column {quote(table.names[index])} changes within a job, yet {if_not}. "
            f"With {table.option('product', index)}, {if_so}.",
            mixed[0][0],
        )
    return None


def _may_part(table: Table, index: int, routes: Routes) -> bool:
    """Whether a column's name and cells allow that each of its values has a route."""
    topic, cells = table.meanings[index].topic, _products(table, index, routes)
    sizes = [size for rows in routes for size in Counter(cells[row] for row in rows).values()]
    if topic == "material":
        blocks = sum(1 for rows in routes for _ in groupby(rows, cells.__getitem__))
        return blocks == len(sizes) or min(sizes) > 1
    # A lot or an order that differs on every row is only the row's number.
    return topic == "product" or (topic != "reference" and max(sizes) > 1)
