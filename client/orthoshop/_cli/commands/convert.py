"""`orthoshop convert`"""

from orthoshop._cli.app import app
from orthoshop._cli.shop_options import (
    ColumnOption,
    FormatOption,
    InstanceOption,
    ShopArgument,
    StartOption,
    UnitOption,
    load_instance,
    tell_reading,
)
from orthoshop._cli.shop_output import ForceFlag, OutOption, ToOption, deliver
from orthoshop._console import tell


@app.command()
def convert(
    source: ShopArgument,
    out: OutOption = None,
    to: ToOption = None,
    force: ForceFlag = False,
    instance: InstanceOption = None,
    format: FormatOption = None,
    column: ColumnOption = None,
    unit: UnitOption = None,
    start: StartOption = None,
) -> None:
    """Write a shop in another layout."""
    from orthoshop_solver.formats import layout_for, losses, write_shop

    shop = load_instance(source, instance, format, column, unit, start).shop
    tell_reading(source, shop)
    layout = to or layout_for(str(out or ""), shop)
    content = write_shop(shop, layout)
    if lost := losses(shop, layout):
        tell(f"Warning: the {layout} layout drops {lost}. The json layout keeps everything.")
    deliver(content, out, force=force)
