"""Where the commands that write a shop put it."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from orthoshop._cli.output import Step, command_line, print_next
from orthoshop._cli.saving import save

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


def deliver(
    content: bytes, out: Path | None, *, force: bool, purpose: str = "finds a schedule"
) -> None:
    if out is None:
        sys.stdout.buffer.write(content)
        return
    [written] = save({out: content}, force=force)
    print_next(Step(command_line("solve", written), purpose), aside=True)
