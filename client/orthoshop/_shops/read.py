"""Reading a shop."""

import os
from collections.abc import Mapping, Sequence
from datetime import date

from orthoshop_core.phrases import quote_all
from orthoshop_solver.instances import find_instance
from orthoshop_solver.shops import Shop, when


def read(
    source: str | os.PathLike[str],
    *,
    instance: str | int | None = None,
    format: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    unit: str | None = None,
    start: str | date | None = None,
) -> Shop:
    """Read a shop from a file in any known layout, or by a name such as "ft06".

    Args:
        source: A file, a folder of tables, a built-in name, or a name in ORTHOSHOP_INSTANCES.
        instance: Which of a file's several instances or sheets, by name or by position from 1.
        format: The layout, or the words that settle questions about the file, with commas between.
        columns: The column for each role that is not recognised, such as `{"job": "Ticket"}`.
            Under "ignore" stands a column to drop, or a list of them.
        unit: "s", "min", "h" or "d": the unit of the shop, and of times that name none.
        start: The date of the plan's time 0, for a shop with dates or shifts. The default is now.

    Returns:
        The shop. Its `reading` accounts for every column and sheet, and its `warnings` say what
        was assumed.

    Raises:
        ValueError: The file cannot be read. The message names the place and the cause.
    """
    return find_instance(
        source, instance=instance, format=format, columns=columns, unit=unit, start=start
    ).shop


def reader_warnings(name: str, shop: Shop) -> list[str]:
    """What must be said of a file whose reading is not shown."""
    unused = shop.reading.unused
    notes = [f"{name}: not used: {quote_all(unused)}."] * bool(unused)
    if shop.reading.starts_now:
        notes.append(f"{name}: no start is given, so the plan starts now, on {when(shop, 0)}.")
    return [*shop.warnings, *notes]
