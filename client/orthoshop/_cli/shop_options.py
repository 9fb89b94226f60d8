"""The options of every command that reads a shop."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orthoshop._console import tell
from orthoshop_core.errors import InputError
from orthoshop_core.outputs import check_outputs

if TYPE_CHECKING:
    from orthoshop_solver.instances import Instance
    from orthoshop_solver.shops import Shop

ShopArgument = Annotated[
    str,
    typer.Argument(metavar="INSTANCE", help="A file, a folder of tables, or a name such as ft06."),
]
InstanceOption = Annotated[
    str | None,
    typer.Option(
        "--instance",
        metavar="NAME",
        help="Which of the file's instances or sheets, by name or by position from 1.",
    ),
]
FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="WORDS",
        help="The layout, or what settles a question about the file. Commas join several words.",
    ),
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=NAME",
        help="The column for a role, such as job, step, machine, duration, per_piece or due. "
        "ignore=NAME drops a column or a sheet. Repeatable.",
    ),
]
UnitOption = Annotated[
    str | None,
    typer.Option(
        "--unit",
        metavar="UNIT",
        help="s, min, h or d: the unit of the results, and of times for which the file names none.",
    ),
]
StartOption = Annotated[
    str | None,
    typer.Option(
        "--start",
        metavar="DATE",
        help="The plan's time 0, such as 2027-01-04T06:00, for dates and shifts. Default: now.",
    ),
]


def load_instance(
    source: str,
    instance: str | None,
    format: str | None,
    column: list[str] | None,
    unit: str | None,
    start: str | None = None,
    objective: str | None = None,
) -> "Instance":
    """Find and read the shop, and print the reader's warnings."""
    from orthoshop_solver.instances import find_instance

    columns: dict[str, list[str]] = {}
    for pair in column or ():
        role, equals, name = pair.partition("=")
        if not equals:
            raise InputError(f'--column takes ROLE=NAME, such as job=Order, not "{pair}".')
        earlier = columns.get(role, []) if role.strip().lower() == "ignore" else []
        columns[role] = [*earlier, name]
    found = find_instance(
        source,
        instance=instance,
        format=format,
        columns=columns,
        unit=unit,
        start=start,
        objective=objective,
    )
    for warning in found.shop.warnings:
        tell(f"Warning: {warning}")
    return found


def check_shop_outputs(
    paths: Sequence[Path | None], source: str, inputs: Sequence[Path], *, force: bool
) -> None:
    """As `check_outputs`. A new table in a shop's folder would also change that shop."""
    from orthoshop_solver.instances import file_of

    check_outputs(paths, inputs, force=force)
    folder = file_of(source)
    for path in filter(None, paths):
        if folder and path.suffix.lower() in (".csv", ".tsv") and folder.samefile(path.parent):
            raise InputError(f"{path}: this is among the shop's own tables. Choose another folder.")


def tell_reading(source: str, shop: "Shop") -> None:
    if shop.reading.layout:
        tell(f"Read {source} as {shop.reading}")
