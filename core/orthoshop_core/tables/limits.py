"""How large a table is taken. Each limit is checked before the work that it guards against."""

from orthoshop_core.errors import InputError
from orthoshop_core.files import MEGABYTE

MAX_UNPACKED_BYTES = 400 * MEGABYTE
MAX_ROWS = 2_000_000
MAX_CELLS = 20_000_000


def check_rows(count: int, place: str) -> None:
    if count > MAX_ROWS:
        raise InputError(f"{place}: this is past the limit of {MAX_ROWS:,} rows.")


def check_cells(count: int, place: str) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"{place}: the table spans more than the limit of {MAX_CELLS:,} cells. "
            "Delete any stray cells far from the data."
        )
