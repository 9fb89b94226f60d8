"""Reading a shop."""

import os
from collections.abc import Mapping

from orthoshop_solver.instances import find_instance
from orthoshop_solver.shops import Shop


def read(
    source: str | os.PathLike[str],
    *,
    instance: str | int | None = None,
    format: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Shop:
    """Read a shop from a file in any known layout, or by a name such as "ft06".

    Args:
        source: A path, a built-in name, or a name in the folders of ORTHOSHOP_INSTANCES.
        instance: Which of a file's several instances or sheets, by name or by position from 1.
        format: The layout, for a file that has more than one valid reading.
        columns: The column for each role that is not recognised, such as `{"job": "Ticket"}`.

    Returns:
        The shop. Its `warnings` say what was ignored or assumed.

    Raises:
        ValueError: The file cannot be read. The message names the place and the cause.
    """
    return find_instance(source, instance=instance, format=format, columns=columns).shop
