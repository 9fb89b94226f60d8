"""A lock on a file, which the system drops when its holder dies, however that dies."""

import os
from collections.abc import Callable
from pathlib import Path

try:
    import fcntl
except ImportError:
    fcntl = None  # type: ignore[assignment]

Unlock = Callable[[], None]


def try_lock(file: Path, descriptor: int, *, shared: bool = False) -> Unlock | None:
    """None if someone else has the lock. Closing the descriptor may end it too."""
    if fcntl is None:
        return _lock_beside(file, shared)
    try:
        fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except BlockingIOError:
        return None
    return lambda: None


def _lock_beside(file: Path, shared: bool) -> Unlock | None:
    """Windows lets nobody read a locked file, so another is locked, by SQLite's portable means."""
    import sqlite3

    beside = f"{file}-held"
    if shared and not os.path.exists(beside):  # noqa: PTH110
        return lambda: None
    database = sqlite3.connect(beside, timeout=0, isolation_level=None, check_same_thread=False)
    try:
        database.execute("PRAGMA journal_mode = OFF")
        database.execute("PRAGMA schema_version" if shared else "BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        database.close()
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise OSError(0, str(error), beside) from error
        return None
    return database.close
