"""`orthoshop generate`"""

from typing import Annotated

import typer

from orthoshop._cli.app import app
from orthoshop._cli.saving import ForceFlag
from orthoshop._cli.shop_output import OutOption, ToOption, deliver
from orthoshop_core.outputs import check_outputs


@app.command()
def generate(
    jobs: Annotated[int, typer.Argument(metavar="JOBS", help="The number of jobs.")],
    machines: Annotated[int, typer.Argument(metavar="MACHINES", help="The number of machines.")],
    time_seed: Annotated[
        int, typer.Option(metavar="N", help="The seed of the durations.")
    ] = 840612802,
    machine_seed: Annotated[
        int, typer.Option(metavar="N", help="The seed of the routes.")
    ] = 398197754,
    out: OutOption = None,
    to: ToOption = None,
    force: ForceFlag = False,
) -> None:
    """Make a random shop with Taillard's generator. The default seeds are those of ta01."""
    from orthoshop_solver import formats

    check_outputs([out], force=force)
    shop = formats.generate(jobs, machines, time_seed, machine_seed)
    deliver(
        formats.write_shop(shop, to or formats.layout_for(str(out or ""), shop)), out, force=force
    )
