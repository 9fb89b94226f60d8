"""Where the commands that write a shop put it."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from orthoshop._cli.output import Step, command_line, print_next
from orthoshop._console import tell
from orthoshop_core.errors import InputError
from orthoshop_core.files import check_folder, write_file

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


def deliver(
    content: bytes, out: Path | None, *, force: bool, purpose: str = "finds a schedule"
) -> None:
    if out is None:
        sys.stdout.buffer.write(content)
        return
    write_new(out, content, force=force)
    print_next(Step(command_line("solve", out), purpose), aside=True)


def write_new(out: Path, content: bytes, *, force: bool) -> None:
    check_folder(out)
    if not force:
        try:
            out.touch(exist_ok=False)  # in one step, so that two commands cannot both take the name
        except FileExistsError:
            raise InputError(f"{out}: the file exists. Replace it with --force.") from None
    write_file(out, content)
    tell(f"Wrote {out}.")
