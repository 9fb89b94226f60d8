"""Reading a file within a limit."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from orthoshop_core.errors import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 200 * MEGABYTE

_files_read: ContextVar[list[Path]] = ContextVar("files_read")


def read_file(path: Path) -> bytes:
    """A file's bytes, unless there are too many."""
    _files_read.get([]).append(path)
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


@contextmanager
def files_read() -> Iterator[list[Path]]:
    """Lists the files that are read meanwhile. A name or a folder can stand for several."""
    files: list[Path] = []
    token = _files_read.set(files)
    try:
        yield files
    finally:
        _files_read.reset(token)


def check_size(size: int, filename: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{filename}: the file is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB."
        )
