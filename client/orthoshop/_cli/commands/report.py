"""`orthoshop report`."""

from pathlib import Path
from typing import Annotated

import typer

from orthoshop._cli import study_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import (
    JsonFlag,
    Step,
    again_with,
    free_name,
    print_answer,
    print_json,
    print_next,
)
from orthoshop._cli.saving import ForceFlag, save
from orthoshop._console import tell
from orthoshop_core.outputs import check_outputs, check_suffix, write_folder


@app.command()
def report(
    study: options.StudyId,
    out: Annotated[Path, typer.Option(metavar="FILE", help="An .html file.")],
    folder: Annotated[
        Path | None,
        typer.Option(
            "--export",
            metavar="FOLDER",
            help="Also write the tables as CSV and LaTeX, and the figures as SVG and PNG.",
        ),
    ] = None,
    response: options.Response = None,
    db: options.Database = None,
    server: options.Server = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a study's report: one file that opens offline."""
    from orthoshop._cli.study_inputs import inputs_of_stored_study
    from orthoshop_analysis.reports import REPORT_SUFFIXES

    check_suffix(out, REPORT_SUFFIXES)
    with options.connect(db, server) as client:
        results = client.results(study, response)
        check_outputs([out], inputs_of_stored_study(client, study, db, out), force=force)
        page = results.to_html()
        if folder:
            inputs = inputs_of_stored_study(client, study, db, folder)
            written = write_folder(folder, results._export_files(), inputs, force=force)
            tell(f"Wrote {len(written)} files to {folder}.")
    [out] = save({out: page}, force=force)
    if as_json:
        print_json({"study": study, "out": str(out)})
        return
    print_answer(results.answer)
    steps = [Step(again_with("--export", free_name("paper")), "writes them as files for a paper")]
    trials = options.Place(study, db, server).command("export", "--out", free_name("trials.csv"))
    print_next(*([] if folder else steps), Step(trials, "writes the trials"))
