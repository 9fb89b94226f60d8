"""`orthoshop inspect`"""

from itertools import pairwise
from typing import TYPE_CHECKING

from rich.table import Table

from orthoshop._cli.app import app
from orthoshop._cli.output import JsonFlag, out, print_json
from orthoshop._cli.shop_options import (
    ColumnOption,
    FormatOption,
    InstanceOption,
    ShopArgument,
    load_instance,
)

if TYPE_CHECKING:
    from orthoshop_solver.shop import Shop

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
    first, end = shop.job_start[job : job + 2]
    steps = [
        " or ".join(
            f"{shop.machine_labels[shop.choice_machine[choice]]} "
            f"({shop.to_time(int(shop.choice_ticks[choice]))})"
            for choice in range(*choices)
        )
        for choices in pairwise(shop.choice_start[first : min(end, first + _SHOWN) + 1])
    ]
    more = [f"{end - first - _SHOWN:,} more"] if end - first > _SHOWN else []
    return " -> ".join(steps + more)
