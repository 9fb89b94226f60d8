"""Opening the file. DuckDB admits either one writing process or any number of reading ones."""

import atexit
import os
import shutil
import tempfile
import time
from functools import cache
from pathlib import Path

import duckdb

from orthoshop_core.errors import InputError, RunError, UnavailableError
from orthoshop_orchestrator.database.schema import MIGRATIONS, format_version, migrate
from orthoshop_solver.engines import usable_cores

# How long a writer waits for readers to finish their queries.
PATIENCE_SECONDS = 20.0

_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    # Extensions come from the network, and no query has reason to touch another file.
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "enable_external_access": False,
    # The default is most of the machine's memory, which belongs to the trials.
    "memory_limit": "512MB",
    # Otherwise each checkpoint merges the new trials with all earlier ones, in memory.
    "max_vacuum_tasks": 0,
    # Each thread needs memory of its own, and the cores belong to the trials too.
    "threads": min(usable_cores(), 4),
}
# A new file is written so that this release of DuckDB, and every later one, can open it.
_OLDEST_READER = "v1.2.0"
# How DuckDB says that another process holds a file: on Windows, and elsewhere.
_HELD = ("already open in", "used by another process", "Could not set lock")


def open_for_reading(path: Path) -> duckdb.DuckDBPyConnection:
    """A read-only connection, which keeps writers out until it is closed.

    A file that does not exist yet reads as one without studies.
    """
    if path.exists():
        connection = _connect(path, read_only=True)
        try:
            version = _known_format(connection, path)
        except BaseException:
            connection.close()
            raise
        if version == len(MIGRATIONS):
            return connection
        connection.close()
        if version and not all(os.access(each, os.W_OK) for each in (path, path.parent)):
            return _connect(_upgraded_copy(path, path.stat().st_mtime_ns), read_only=True)
        if version:
            raise OlderFormatError(f"{path} has format {version}, and needs migrating.")
    connection = duckdb.connect(config=_CONFIG)
    migrate(connection)
    return connection


class OlderFormatError(RunError):
    """Only a writer can bring the file to today's format."""


def check_format(path: Path) -> None:
    """Refuse a file that must not be written. It stays untouched, as does its log."""
    _check_name(path)
    if path.exists():
        with _connect_patiently(path, read_only=True) as connection:
            _known_format(connection, path)


def open_for_writing(path: Path) -> duckdb.DuckDBPyConnection:
    """The one writing connection, to a file in today's format. The caller holds the claim."""
    check_format(path)
    try:
        if not path.exists():
            _create(path)
        connection = _connect_patiently(path, read_only=False)
        migrate(connection)
    except duckdb.Error as error:
        raise RunError(f"{path} could not be written: {error}") from error
    return connection


@cache
def _upgraded_copy(path: Path, changed_at: int) -> Path:
    """For a file that may only be read, such as one in an archive. A change makes a new copy."""
    folder = Path(tempfile.mkdtemp(prefix="orthoshop-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for file in filter(Path.exists, [path, Path(f"{path}.wal")]):
        shutil.copyfile(file, folder / file.name)
    open_for_writing(folder / path.name).close()
    return folder / path.name


def _check_name(path: Path) -> None:
    # DuckDB takes what follows it for a URL's query, and would put the log in another place.
    if "?" in str(path):
        raise InputError(
            f'{path}: DuckDB cannot use a path with "?" in it. Rename that file or folder, or '
            "choose another place with --db."
        )


def _create(path: Path) -> None:
    # Made aside and moved into place, so that a kill or a full disk leaves no half of a database.
    draft = path.with_name(f"{path.name}.new")
    for leftover in (draft, draft.with_name(f"{draft.name}.wal"), Path(f"{path}.wal")):
        leftover.unlink(missing_ok=True)
    try:
        config = _CONFIG | {"storage_compatibility_version": _OLDEST_READER}
        with duckdb.connect(draft, config=config) as connection:
            migrate(connection)
            connection.execute("CHECKPOINT")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _known_format(connection: duckdb.DuckDBPyConnection, path: Path) -> int:
    version = format_version(connection)
    if version is None:
        raise InputError(f"{path} is not an Orthoshop database. Name another file with --db.")
    if version > len(MIGRATIONS):
        raise InputError(
            f"{path} has format {version}, which is newer than this Orthoshop's "
            f"({len(MIGRATIONS)}). The file is untouched. Upgrade Orthoshop to use it."
        )
    return version


def _connect_patiently(path: Path, *, read_only: bool) -> duckdb.DuckDBPyConnection:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return _connect(path, read_only=read_only)
        except UnavailableError as error:
            if time.monotonic() > deadline:
                raise RunError(str(error)) from error
            time.sleep(0.02)


def _connect(path: Path, *, read_only: bool) -> duckdb.DuckDBPyConnection:
    try:
        return duckdb.connect(path, read_only=read_only, config=_CONFIG)
    except duckdb.Error as error:
        # DuckDB has one exception for a holder in this process, and only words for one in another.
        held_here = isinstance(error, duckdb.ConnectionException) or "Unique file" in str(error)
        if held_here or any(words in str(error) for words in _HELD):
            raise UnavailableError(f"{path} is open in another program: {error}") from error
        _check_name(path)
        raise InputError(f"{path} cannot be opened as an Orthoshop database: {error}") from error
