"""`orthoshop export`."""

from pathlib import Path
from typing import Annotated

import typer

from orthoshop._cli import study_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import JsonFlag, Step, free_name, print_json, print_next
from orthoshop._cli.saving import ForceFlag, save
from orthoshop_core.outputs import check_outputs, check_suffix


@app.command()
def export(
    study: options.StudyId,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .csv or .parquet file.")],
    db: options.Database = None,
    server: options.Server = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a study's trials as a table, with a row for each."""
    from orthoshop._cli.study_inputs import inputs_of_stored_study
    from orthoshop._studies.results import TRIALS_SUFFIXES

    check_suffix(out, TRIALS_SUFFIXES)
    with options.connect(db, server) as client:
        results = client.results(study)
        check_outputs([out], inputs_of_stored_study(client, study, db, out), force=force)
    [out] = save({out: results._trials_file(out)}, force=force)
    if as_json:
        print_json({"study": study, "out": str(out), "rows": len(results.trials)})
    else:
        report = options.Place(study, db, server).command(
            "report", "--out", free_name("report.html")
        )
        print_next(Step(report, "writes the plots and tables"), aside=True)
