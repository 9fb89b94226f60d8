"""`orthoshop import-irace`."""

from pathlib import Path
from typing import Annotated

import typer

from orthoshop._cli.app import app
from orthoshop._cli.output import JsonFlag, Step, command_line, print_json, print_next
from orthoshop._console import tell
from orthoshop_core.errors import InputError
from orthoshop_core.files import check_folder, write_file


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
        typer.Option(metavar="FILE", help="A new study file.", show_default="standard output"),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Turn an irace set-up into a study file for `tune`."""
    from orthoshop_orchestrator import studies

    if out:
        check_folder(out)
        if out.exists():
            raise InputError(f"{out} exists already. Remove it, or name another file.")
    keys = studies.import_irace(
        source,
        runner=runner,
        instances=instances,
        forbidden=forbidden,
        folder=out.parent if out else Path(),
        warn=tell,
    )
    if out:
        write_file(out, studies.study_text(keys))
        budget = [] if "budget" in keys["tune"] else ["--budget", "500"]
        tell(f"Wrote {out}.")
        print_next(Step(command_line("tune", out, *budget), "runs the tuning"), aside=True)
    if as_json:
        print_json(keys)
    elif not out:
        print(studies.study_text(keys), end="")
