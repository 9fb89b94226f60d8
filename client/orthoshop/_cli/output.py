"""Results go to standard output, everything else to standard error."""

import json
from typing import Annotated

import typer
from rich.console import Console

# Markup is off because users' names pass through here.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON value.")]


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False))


def tell(message: str) -> None:
    """A remark on standard error."""
    err.print(message, soft_wrap=True)
