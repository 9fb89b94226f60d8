"""How large a shop is taken. Each limit is checked before the work that it guards against."""

from orthoshop_core.errors import InputError

MAX_OPERATIONS = 2_000_000
MAX_DECIMALS = 9


def check_operations(count: int, place: str) -> None:
    if count > MAX_OPERATIONS:
        raise InputError(
            f"{place}: this is past the limit of {MAX_OPERATIONS:,} operations or rows "
            "(each alternative machine counts as one)."
        )
