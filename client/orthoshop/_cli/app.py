"""The typer application that commands register with."""

from typing import Annotated

import typer

from orthoshop._cli.help import Commands

app = typer.Typer(
    cls=Commands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    # Plain help needs no time to load, and names no Python types.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    epilog="For the options of a command, add --help to it.",
)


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
    """Find the best settings of a solver, the better solver, or the best schedule for a shop."""
