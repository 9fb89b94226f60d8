"""`orthoshop template`"""

from orthoshop._cli.app import app
from orthoshop._cli.shop_output import ForceFlag, OutOption, deliver


@app.command()
def template(out: OutOption = None, force: ForceFlag = False) -> None:
    """Write a CSV table to fill in with your own jobs."""
    from orthoshop_solver import formats

    formats.refuse_workbook_name(str(out or ""))
    deliver(formats.template(), out, force=force)
