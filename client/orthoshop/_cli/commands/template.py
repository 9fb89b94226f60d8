"""`orthoshop template`"""

from orthoshop._cli.app import app
from orthoshop._cli.shop_output import ForceFlag, OutOption, deliver


@app.command()
def template(out: OutOption = None, force: ForceFlag = False) -> None:
    """Write a CSV table to fill in or, with --out shop.xlsx, a workbook for a real shop."""
    from orthoshop_solver import formats

    if out and out.suffix.lower() == ".xlsx":
        deliver(formats.workbook_template(), out, force=force)
        return
    formats.refuse_workbook_name(str(out or ""))
    deliver(formats.template(), out, force=force)
