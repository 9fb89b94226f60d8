"""`orthoshop studies`."""

from orthoshop._cli import study_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import JsonFlag, Step, print_json, print_next
from orthoshop._console import out


@app.command()
def studies(
    db: options.Database = None, server: options.Server = None, as_json: JsonFlag = False
) -> None:
    """List the studies, with their state and progress."""
    from rich.table import Column, Table

    with options.connect(db, server) as client:
        statuses = client.studies()
    if as_json:
        return print_json([status.to_json() for status in statuses])
    if not statuses:
        out.print("There are no studies yet.")
        return print_next(Step("orthoshop run paper", "runs a built-in study"), options.FIRST_STEP)
    counts = [Column(title, justify="right") for title in ("trials", "failed", "missed", "seconds")]
    name = Column("name", overflow="fold")
    table = Table(Column("id", justify="right"), name, "state", *counts, "started", box=None)
    own = [status for status in statuses if status.parent is None]
    for status in own:
        table.add_row(
            str(status.study),
            status.name,
            status.state,
            f"{status.trials}/{status.planned}",
            str(status.failed),
            str(status.missed),
            f"{status.wall_seconds:.1f}",
            f"{status.created.astimezone():%Y-%m-%d %H:%M}",
        )
    out.print(table)
    if len(own) < len(statuses):
        out.print("The other ids are the rounds of tunings, which `show ID --details` lists.")
    newest = options.Place(own[-1].study, db, server)
    return print_next(Step(newest.command("show"), "gives the newest study's answer"))
