"""Reading a shop."""

import os
from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, TypeAlias

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote_all
from orthoshop_core.tables import frame_grid
from orthoshop_solver.formats import read_shop_grids
from orthoshop_solver.instances import Instance, find_instance, published_best
from orthoshop_solver.shops import Shop, when, with_objective

if TYPE_CHECKING:
    import pandas as pd

ShopSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Mapping[str, pd.DataFrame]"


def read(
    source: ShopSource,
    *,
    instance: str | int | None = None,
    format: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    unit: str | None = None,
    start: str | date | None = None,
) -> Shop:
    """Read a shop from a file in any known layout, from a DataFrame, or by a name such as "ft06".

    Args:
        source: A file, a folder of tables, a built-in name, or a name in ORTHOSHOP_INSTANCES.
            Or a DataFrame, or a dictionary of them that stands for the sheets of a workbook.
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
    return find(
        source, instance=instance, format=format, columns=columns, unit=unit, start=start
    ).shop


def find(source: ShopSource, objective: str | None = None, **how: Any) -> Instance:
    if isinstance(source, str | os.PathLike):
        return find_instance(source, objective=objective, **how)
    import pandas as pd

    tables = source if isinstance(source, Mapping) else {None: source}
    if not tables or not all(isinstance(table, pd.DataFrame) for table in tables.values()):
        raise InputError(
            "a shop is read from a path, a name, a DataFrame or a dictionary of DataFrames, and "
            f"this {type(source).__name__} is none of those."
        )
    grids = [frame_grid(x, None if name is None else str(name)) for name, x in tables.items()]
    shop = with_objective(read_shop_grids(grids, **how), objective)
    return Instance(shop, published_best(shop))


def reader_warnings(name: str, shop: Shop) -> list[str]:
    """What must be said of a file whose reading is not shown."""
    unused = shop.reading.unused
    notes = [f"{name}: not used: {quote_all(unused)}."] * bool(unused)
    if shop.reading.starts_now:
        notes.append(f"{name}: no start is given, so the plan starts now, on {when(shop, 0)}.")
    return [*shop.warnings, *notes]
