"""The options of every command that reads a shop."""

from typing import TYPE_CHECKING, Annotated

import typer

from orthoshop._console import tell
from orthoshop_core.errors import InputError

if TYPE_CHECKING:
    from orthoshop_solver.instances import Instance

_PANEL = "Reading the shop"

ShopArgument = Annotated[
    str, typer.Argument(metavar="INSTANCE", help="A file, or a name such as ft06.")
]
InstanceOption = Annotated[
    str | None,
    typer.Option(
        "--instance",
        metavar="NAME",
        help="Which of the file's instances or sheets, by name or by position from 1.",
        rich_help_panel=_PANEL,
    ),
]
FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="LAYOUT",
        help="The file's layout, if it has more than one valid reading.",
        rich_help_panel=_PANEL,
    ),
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=NAME",
        help="The column for job, step, operation, machine, duration or route. Repeatable.",
        rich_help_panel=_PANEL,
    ),
]


def load_instance(
    source: str, instance: str | None, format: str | None, column: list[str] | None
) -> "Instance":
    """Find and read the shop, and print the reader's warnings."""
    from orthoshop_solver.instances import find_instance

    columns = {}
    for pair in column or ():
        role, equals, name = pair.partition("=")
        if not equals:
            raise InputError(f'--column takes ROLE=NAME, such as job=Order, not "{pair}".')
        columns[role] = name
    found = find_instance(source, instance=instance, format=format, columns=columns)
    for warning in found.shop.warnings:
        tell(f"Warning: {warning}")
    return found
