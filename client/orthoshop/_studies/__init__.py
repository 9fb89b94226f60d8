"""Studies and tunings: making them, running them and reading their results."""

from typing import Literal, cast

DEFAULT_DATABASE = "orthoshop.duckdb"


class _Default(str):
    """Equal to its text, but told from a user's choice of the same by its identity."""


# Only where nobody has asked for Ray does the local engine stand in for it.
DEFAULT_ENGINE = cast(Literal["ray"], _Default("ray"))
