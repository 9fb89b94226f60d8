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
from orthoshop._console import tell
from orthoshop_core.files import check_folder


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
    as_json: JsonFlag = False,
) -> None:
    """Write a study's report: one file that opens offline."""
    check_folder(out)
    with options.connect(db, server) as client:
        results = client.results(study, response)
    results.report(out)
    tell(f"Wrote {out}. Open it in a browser for the plots and tables.")
    if folder:
        results._export_exhibits(folder)
        tell(f"Wrote the tables and figures to {folder}.")
    if as_json:
        print_json({"study": study, "out": str(out)})
        return
    print_answer(results.answer)
    steps = [Step(again_with("--export", free_name("paper")), "writes them as files for a paper")]
    trials = options.Place(study, db, server).command("export", "--out", free_name("trials.csv"))
    print_next(*([] if folder else steps), Step(trials, "writes the trials"))
