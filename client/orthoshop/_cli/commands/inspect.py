"""`orthoshop inspect`"""

from typing import TYPE_CHECKING

from rich.table import Table

from orthoshop._cli.app import app
from orthoshop._cli.output import JsonFlag, print_json
from orthoshop._cli.shop_options import (
    ColumnOption,
    FormatOption,
    InstanceOption,
    ShopArgument,
    load_instance,
)
from orthoshop._console import out

if TYPE_CHECKING:
    from orthoshop_solver.shops import Shop

_SHOWN = 10


@app.command()
def inspect(
    source: ShopArgument,
    instance: InstanceOption = None,
    format: FormatOption = None,
    column: ColumnOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show what is read from a shop's file."""
    shop, best_known = load_instance(source, instance, format, column)
    figures = {
        "jobs": shop.jobs,
        "machines": shop.machines,
        "operations": shop.operations,
        "total_time": shop.total_time,
    }
    if as_json:
        print_json(figures)
        return

    summary = Table.grid(padding=(0, 2))
    summary.add_row("name", shop.name)
    summary.add_row("kind", "flexible job shop" if shop.flexible else "job shop")
    for name, figure in {**figures, "best_known": best_known}.items():
        if figure is not None:
            summary.add_row(name.replace("_", " "), str(figure))
    routes = Table("job", "route, as machine (duration)", box=None, pad_edge=False)
    for job in range(min(shop.jobs, _SHOWN)):
        routes.add_row(str(shop.job_labels[job]), _route(shop, job))
    if shop.jobs > _SHOWN:
        routes.add_row("...", f"{shop.jobs - _SHOWN:,} more jobs")
    out.print(summary)
    out.print()
    out.print(routes)


def _route(shop: "Shop", job: int) -> str:
    from orthoshop._shops.routes import route_steps

    hidden = shop.job_start[job + 1] - shop.job_start[job] - _SHOWN
    return " -> ".join(
        route_steps(shop, job, _SHOWN) + ([f"{hidden:,} more"] if hidden > 0 else [])
    )
