"""`orthoshop inspect`"""

import sys
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

from rich.table import Table

from orthoshop._cli.app import app
from orthoshop._cli.output import (
    JsonFlag,
    Step,
    command_line,
    harmless,
    print_answer,
    print_json,
    print_next,
)
from orthoshop._cli.shop_options import (
    ColumnOption,
    FormatOption,
    InstanceOption,
    ShopArgument,
    StartOption,
    UnitOption,
    load_instance,
)
from orthoshop._console import out
from orthoshop_core.phrases import quote, quote_all

if TYPE_CHECKING:
    from orthoshop_solver.shops import Reading, Shop

_SHOWN = 10


@app.command()
def inspect(
    source: ShopArgument,
    instance: InstanceOption = None,
    format: FormatOption = None,
    column: ColumnOption = None,
    unit: UnitOption = None,
    start: StartOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show what is read from a shop's file."""
    from orthoshop_solver.shops import when

    shop, best_known = load_instance(source, instance, format, column, unit, start)
    figures = {
        "jobs": shop.jobs,
        "machines": shop.machines,
        "operations": shop.operations,
        "total_time": shop.total_time,
    }
    reading = shop.reading
    if as_json:
        understood = {"columns": dict(reading.columns), "unused": reading.unused}
        print_json({**figures, **understood, "unit": reading.unit, "routes": _machines(shop)})
        return

    summary = Table.grid(padding=(0, 2))
    summary.add_row("name", harmless(shop.name))
    summary.add_row("kind", "flexible job shop" if shop.flexible else "job shop")
    about = {"best_known": best_known, "unit": reading.unit or "not stated"}
    rules = [*["due dates"] * bool(shop.rules.due), *shop.rules.constraints]
    about |= {
        "rules": ", ".join(rules) or None,
        "start": when(shop, 0) if shop.rules.origin else None,
    }
    for name, figure in {**figures, **about, "read_as": reading.layout or None}.items():
        if figure is not None:
            summary.add_row(name.replace("_", " "), str(figure))
    routes = Table("job", "route, as machine (duration)", box=None, pad_edge=False)
    for job in range(min(shop.jobs, _SHOWN)):
        routes.add_row(str(shop.job_labels[job]), _route(shop, job))
    if shop.jobs > _SHOWN:
        routes.add_row("...", f"{shop.jobs - _SHOWN:,} more jobs")
    out.print(summary)
    if reading.columns or reading.unused_sheets:
        out.print()
        out.print(_uses(reading))
    out.print()
    out.print(routes)
    print_answer(
        f"{shop.name} was read as {shop.jobs:,} jobs with {shop.operations:,} operations on "
        f"{shop.machines:,} machines."
    )
    solve = command_line("solve", *sys.argv[2:])
    print_next(Step(solve, "finds a schedule"))


def _uses(reading: "Reading") -> Table:
    """Neighbours with the same role share a line, as the machines of a wide table do."""
    uses = Table("column or sheet", "role", box=None, pad_edge=False)
    for role, names in groupby(reading.columns, reading.columns.__getitem__):
        uses.add_row(quote_all(names), role or "not used")
    for table, columns in reading.tables.items():
        for role, names in groupby(columns, columns.__getitem__):
            uses.add_row(f"{quote_all(names)} in {quote(table)}", role or "not used")
    for sheet in reading.unused_sheets:
        uses.add_row(f"sheet {quote(sheet)}", "not used")
    return uses


def _machines(shop: "Shop") -> dict[str, list[list[int | str]]]:
    machines = [shop.machine_labels[machine] for machine in shop.choice_machine.tolist()]
    steps = [machines[first:end] for first, end in pairwise(shop.choice_start.tolist())]
    routes = (steps[first:end] for first, end in pairwise(shop.job_start.tolist()))
    return dict(zip(map(str, shop.job_labels), routes, strict=True))


def _route(shop: "Shop", job: int) -> str:
    from orthoshop._shops.routes import route_steps

    hidden = shop.job_start[job + 1] - shop.job_start[job] - _SHOWN
    return " -> ".join(
        route_steps(shop, job, _SHOWN) + ([f"{hidden:,} more"] if hidden > 0 else [])
    )
