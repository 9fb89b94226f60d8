"""`orthoshop import-irace`."""

from pathlib import Path
from typing import Annotated

import typer

from orthoshop._cli.app import app
from orthoshop._cli.output import JsonFlag, Step, command_line, print_json, print_next
from orthoshop._cli.saving import ForceFlag, save
from orthoshop._console import tell
from orthoshop_core.files import files_read
from orthoshop_core.outputs import check_outputs


@app.command("import-irace")
def import_irace(
    source: Annotated[
        Path, typer.Argument(metavar="FILE", help="irace's scenario.txt or parameters.txt.")
    ],
    runner: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The program to call.", show_default="target-runner"),
    ] = None,
    instances: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="A folder, or a list.", show_default="Instances"),
    ] = None,
    forbidden: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Forbidden combinations.", show_default="forbidden.txt"),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The study file.", show_default="standard output"),
    ] = None,
    force: ForceFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Turn an irace set-up into a study file for `tune`."""
    from orthoshop._cli.study_inputs import inputs_of_study_file
    from orthoshop_orchestrator import studies

    with files_read() as inputs:
        keys = studies.import_irace(
            source,
            runner=runner,
            instances=instances,
            forbidden=forbidden,
            folder=out.parent if out else Path(),
            warn=tell,
        )
    if out:
        inputs += inputs_of_study_file(studies.make_definition(keys), out.parent)
        check_outputs([out], inputs, force=force)
        save({out: studies.study_text(keys)}, force=force)
        budget = [] if "budget" in keys["tune"] else ["--budget", "500"]
        print_next(Step(command_line("tune", out, *budget), "runs the tuning"), aside=True)
    if as_json:
        print_json(keys)
    elif not out:
        print(studies.study_text(keys), end="")
