"""The typer application that commands register with."""

import typer

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.callback()
def orthoshop() -> None:
    """Calibrate a solver with orthogonal arrays, and schedule job shops."""
