"""How much input is taken. Each limit is checked before the work that it guards against."""

from pathlib import Path

from orthoshop_solver.errors import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 400 * MEGABYTE
MAX_CELLS = 20_000_000
MAX_OPERATIONS = 2_000_000
MAX_DECIMALS = 9


def read_file(path: Path) -> bytes:
    """A file's bytes, unless there are too many."""
    try:
        check_size(path.stat().st_size, str(path))
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)  # a pipe has no size to check beforehand
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder. Name a file in it.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    check_size(len(content), str(path))
    return content


def check_size(size: int, filename: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{filename}: the file is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB."
        )


def check_operations(count: int, place: str) -> None:
    if count > MAX_OPERATIONS:
        raise InputError(
            f"{place}: this is past the limit of {MAX_OPERATIONS:,} operations or rows "
            "(each alternative machine counts as one)."
        )


def check_cells(count: int, place: str) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"{place}: the table spans more than the limit of {MAX_CELLS:,} cells. "
            "Delete any stray cells far from the data."
        )
