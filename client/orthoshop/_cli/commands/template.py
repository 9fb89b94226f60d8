"""`orthoshop template`"""

from orthoshop._cli.app import app
from orthoshop._cli.saving import ForceFlag
from orthoshop._cli.shop_output import OutOption, deliver
from orthoshop_core.outputs import check_outputs


@app.command()
def template(out: OutOption = None, force: ForceFlag = False) -> None:
    """Write a small shop to overwrite with your own: a CSV table, or a workbook (.xlsx)."""
    from orthoshop_solver import formats

    check_outputs([out], force=force)
    if out and out.suffix.lower() == ".xlsx":
        content = formats.workbook_template()
    else:
        formats.refuse_workbook_name(str(out or ""))
        content = formats.template()
    deliver(content, out, force=force, purpose="solves it, as it is or with your own jobs")
