"""Writing files without losing a user's work.

A file that Orthoshop wrote and nobody has changed is replaced. Any other needs `--force`, and an
input is never replaced.
"""

import os
import shutil
import stat
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from uuid import uuid4

from orthoshop_core.errors import InputError
from orthoshop_core.provenance import is_as_written, record_written


def check_outputs(
    paths: Iterable[Path | None], inputs: Iterable[Path] = (), *, force: bool
) -> None:
    """Refuse any of `paths` that may not be written. Call it before the work that makes them."""
    wanted = list(filter(None, paths))
    existing = list(filter(os.path.isfile, wanted))
    # Finding the inputs can take time, and a new file is none of them.
    for source in filter(os.path.isfile, inputs if existing else ()):
        for path in filter(source.samefile, existing):
            raise InputError(f"{path}: this is an input, which is never replaced. Name another.")
    for path in wanted:
        check_writable(path)
        if not force and holds_users_work(path):
            raise InputError(
                f"{path}: Orthoshop has no record of writing this file as it is now, so it may "
                "hold your work. Name another, or replace it with --force."
            )


def holds_users_work(path: Path) -> bool:
    """Whether replacing it would lose something. A pipe or an empty file has nothing to lose."""
    return path.is_file() and path.stat().st_size > 0 and not is_as_written(path)


def check_suffix(path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        choices = f"one of {', '.join(suffixes)}" if len(suffixes) > 1 else suffixes[0]
        raise InputError(f"{path}: the name must end in {choices}.")


def check_folder(path: Path) -> None:
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")


def check_writable(path: Path) -> None:
    check_folder(path)
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written. Choose another name.")


def write_folder(
    folder: Path,
    makers: Mapping[str, Callable[[], bytes | str]],
    inputs: Iterable[Path],
    *,
    force: bool,
) -> list[Path]:
    """Make and write files by their names: all of them, or none if one may not be replaced."""
    if folder.is_file():
        raise InputError(f"{folder}: this is a file. Name a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    check_outputs([folder / name for name in makers], inputs, force=force)
    files = {folder / name: make() for name, make in makers.items()}
    for path, content in files.items():
        write_file(path, content)
    return list(files)


def write_file(file: str | os.PathLike[str], content: bytes | str) -> None:
    """Write a file, whatever it replaces, and record it as Orthoshop's."""
    path = Path(file)
    # A name from the command line keeps the bytes that the locale could not decode.
    content = content.encode(errors="surrogateescape") if isinstance(content, str) else content
    if _can_be_swapped(path):
        _swap(path, content)
    else:
        path.write_bytes(content)
    record_written(path, content)


def _swap(path: Path, content: bytes) -> None:
    """Written aside and moved into place, so that a full disk or a kill spares the old file."""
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
