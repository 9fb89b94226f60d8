"""Opening the file. DuckDB admits either one writing process or any number of reading ones."""

import time
from pathlib import Path

import duckdb

from orthoshop_core.errors import InputError, RunError, UnavailableError
from orthoshop_orchestrator.database.schema import MIGRATIONS, format_version, migrate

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
}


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
        if version:
            raise OlderFormatError(f"{path} has format {version}, and needs migrating.")
    connection = duckdb.connect(config=_CONFIG)
    migrate(connection)
    return connection


class OlderFormatError(RunError):
    """Only a writer can bring the file to today's format."""


def check_format(path: Path) -> None:
    """Refuse a file that must not be written. It stays untouched, as does its log."""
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


def _create(path: Path) -> None:
    # Made aside and moved into place, so that a kill or a full disk leaves no half of a database.
    draft = path.with_name(f"{path.name}.new")
    for leftover in (draft, draft.with_name(f"{draft.name}.wal"), Path(f"{path}.wal")):
        leftover.unlink(missing_ok=True)
    try:
        with duckdb.connect(draft, config=_CONFIG) as connection:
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
        if held_here or "Could not set lock" in str(error):
            raise UnavailableError(f"{path} is open in another program: {error}") from error
        raise InputError(f"{path} cannot be opened as an Orthoshop database: {error}") from error
