"""`orthoshop export`."""

from pathlib import Path
from typing import Annotated

import typer

from orthoshop._cli import study_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import JsonFlag, Step, free_name, print_json, print_next
from orthoshop._console import tell
from orthoshop_core.files import check_folder


@app.command()
def export(
    study: options.StudyId,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .csv or .parquet file.")],
    db: options.Database = None,
    server: options.Server = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a study's trials as a table, with a row for each."""
    check_folder(out)
    with options.connect(db, server) as client:
        results = client.results(study)
    results.export(out)
    tell(f"Wrote {len(results.trials):,} trials to {out}.")
    if as_json:
        print_json({"study": study, "out": str(out), "rows": len(results.trials)})
    else:
        report = options.Place(study, db, server).command(
            "report", "--out", free_name("report.html")
        )
        print_next(Step(report, "writes the plots and tables"), aside=True)
