"""The typer application that commands register with."""

from typing import Annotated

import typer

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        from orthoshop_solver.engines import build

        print(build())
        raise typer.Exit


@app.callback()
def orthoshop(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Calibrate a solver with orthogonal arrays, and schedule job shops."""
