"""Where the commands that write a shop put it."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from orthoshop._cli.output import tell
from orthoshop_solver.errors import InputError

OutOption = Annotated[
    Path | None,
    typer.Option("--out", metavar="FILE", help="The file to write. Default: standard output."),
]
ToOption = Annotated[
    str | None,
    typer.Option(
        "--to",
        metavar="LAYOUT",
        help="standard, flexible, taillard, csv or json. Default: by the file's extension.",
    ),
]
ForceFlag = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


def deliver(content: bytes, out: Path | None, *, force: bool) -> None:
    if out is None:
        sys.stdout.buffer.write(content)
        return
    try:
        with out.open("wb" if force else "xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(f"{out}: the file exists. Replace it with --force.") from None
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{out}: there is no folder {out.parent}.") from None
    tell(f"Wrote {out}.")
