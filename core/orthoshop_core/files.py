"""Reading a file within a limit, and writing one without losing what it replaces."""

import os
import shutil
import stat
from pathlib import Path
from uuid import uuid4

from orthoshop_core.errors import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 200 * MEGABYTE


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


def check_folder(path: Path) -> None:
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")


def writable(file: str | os.PathLike[str], suffixes: tuple[str, ...]) -> Path:
    """The path for a result, checked before the work that makes it."""
    path = Path(file)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}.")
    check_folder(path)
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written. Choose another name.")
    return path


def write_file(file: str | os.PathLike[str], content: bytes | str) -> None:
    """Written aside and moved into place, so that a full disk or a kill spares the old file."""
    path = Path(file)
    content = content.encode() if isinstance(content, str) else content
    if not _can_be_swapped(path):
        path.write_bytes(content)
        return
    draft = path.with_name(f".orthoshop-{uuid4().hex[:8]}")
    try:
        with draft.open("xb") as opened:
            if path.exists():
                shutil.copymode(path, draft)
            opened.write(content)
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def _can_be_swapped(path: Path) -> bool:
    """A link, a pipe, a mounted file or someone else's would not be the same thing afterwards."""
    if not os.access(path.parent, os.W_OK):
        return False
    try:
        file, folder = path.lstat(), path.parent.stat()
    except FileNotFoundError:
        return True
    ours = not hasattr(os, "geteuid") or file.st_uid == os.geteuid()
    plain = stat.S_ISREG(file.st_mode) and file.st_nlink == 1 and file.st_dev == folder.st_dev
    return ours and plain and os.access(path, os.W_OK)
