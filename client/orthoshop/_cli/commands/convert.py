"""`orthoshop convert`"""

from orthoshop._cli.app import app
from orthoshop._cli.saving import ForceFlag
from orthoshop._cli.shop_options import (
    ColumnOption,
    FormatOption,
    InstanceOption,
    ShopArgument,
    StartOption,
    UnitOption,
    check_shop_outputs,
    load_instance,
    tell_reading,
)
from orthoshop._cli.shop_output import OutOption, ToOption, deliver
from orthoshop._console import tell
from orthoshop_core.files import files_read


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

    with files_read() as inputs:
        shop = load_instance(source, instance, format, column, unit, start).shop
    check_shop_outputs([out], source, inputs, force=force)
    tell_reading(source, shop)
    layout = to or layout_for(str(out or ""), shop)
    content = write_shop(shop, layout)
    if lost := losses(shop, layout):
        tell(f"Warning: the {layout} layout drops {lost}. The json layout keeps everything.")
    deliver(content, out, force=force)
