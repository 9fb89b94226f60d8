"""`orthoshop new`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from orthoshop._cli.app import app
from orthoshop._cli.output import Step, command_line, print_next
from orthoshop._cli.saving import ForceFlag, save
from orthoshop_core.errors import InputError
from orthoshop_core.outputs import check_outputs, check_suffix


@app.command()
def new(
    kind: Annotated[
        Literal["study", "comparison", "tuning"],
        typer.Argument(
            metavar="KIND",
            help="study tries a few levels of each setting, tuning searches whole ranges, and "
            "comparison ranks solvers.",
        ),
    ] = "study",
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The file to write.", show_default="KIND.toml"),
    ] = None,
    program: Annotated[
        bool,
        typer.Option("--program", help="Also write a small program, to replace with your own."),
    ] = False,
    command: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TEXT",
            help='Your own program, as in "./solver --alpha {alpha} --seed {seed} {instance}". '
            "For a comparison, repeat it for each of your job shop solvers.",
        ),
    ] = None,
    factor: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=LEVELS",
            help="With --command: a setting to vary, as in alpha=0.1,1,5, or for a tuning "
            "alpha=0.1..5. Repeat it.",
        ),
    ] = None,
    instance: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="An instance, or a pattern of files. Repeat it."),
    ] = None,
    force: ForceFlag = False,
) -> None:
    """Write a commented study, comparison or tuning that runs as it is."""
    from orthoshop._cli.starters import starter_files

    out = out or Path(f"{kind}.toml")
    check_suffix(out, (".toml",))
    if program and command:
        raise InputError("--program writes an example, and --command names your own. Give one.")
    files = starter_files(kind, out, program, command or [], factor or [], instance or [])
    check_outputs(files, map(Path, instance or ()), force=force)
    save(files, force=force)
    run = command_line("tune" if kind == "tuning" else "run", out)
    print_next(Step(run, "runs it, as it is or after your changes"), aside=True)
