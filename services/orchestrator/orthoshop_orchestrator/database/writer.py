"""The writing connection, and its right of way over the readers in the same process."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import duckdb
import pyarrow as pa

from orthoshop_core.errors import BusyError, RunError
from orthoshop_orchestrator.database.connection import open_for_writing

T = TypeVar("T")

# How long readers get to let go of their memory.
_YIELD_SECONDS = 2.0
_PROBE_SECONDS = 5.0
# DuckDB's words for a commit that holds, though merging it into the file failed.
_DURABLE = "COMMIT succeeded"


class Writer:
    """Readers share its memory, and a fatal error of theirs shuts the file for it too.

    So what fails is tried once more, with no readers and on a connection that works.
    """

    def __init__(self, path: Path) -> None:
        self._failed_at: float | None = None
        self._path = path
        self._connection = open_for_writing(path)
        self._writing = threading.RLock()
        self._admission = threading.RLock()
        self._cursors: set[duckdb.DuckDBPyConnection] = set()
        self._turn, self._closed = 0, False

    def is_well(self) -> bool:
        """Whether the last write succeeded. After one that failed, it tries now and then."""
        if (failed_at := self._failed_at) and time.monotonic() > failed_at + _PROBE_SECONDS:
            with suppress(RunError):
                self.transact(lambda x: x.execute("UPDATE orthoshop_format SET version = version"))
        return self._failed_at is None

    def close(self) -> None:
        with self._writing:
            self._closed = True
            self._connection.close()

    @contextmanager
    def cursor(self) -> Iterator[duckdb.DuckDBPyConnection]:
        with self._admission:
            try:
                cursor, turn = self._connection.cursor(), self._turn
            except duckdb.Error as error:
                raise RunError(f"{self._path} could not be read: {error}") from error
            self._cursors.add(cursor)
        try:
            with cursor:
                yield cursor
        except RunError as error:
            if turn == self._turn:
                raise
            raise BusyError("the query had to give way to a study. Try again.") from error
        finally:
            self._cursors.discard(cursor)

    def transact(self, work: Callable[[duckdb.DuckDBPyConnection], T]) -> T:
        """`work` may be called twice, and only its last call counts."""
        with self._writing:
            try:
                result = self.with_right_of_way(lambda: self._transact(work))
            except RunError:
                self._failed_at = time.monotonic()
                self._recover()
                raise
            self._failed_at = None
            return result

    def look_up(self, statement: str, *values: object) -> pa.Table:
        def attempt() -> pa.Table:
            try:
                with self.cursor() as cursor:
                    return cursor.sql(statement, params=values).to_arrow_table()
            except duckdb.Error as error:
                raise RunError(f"{self._path} could not be read: {error}") from error

        return self.with_right_of_way(attempt)

    def with_right_of_way(self, attempt: Callable[[], T]) -> T:
        try:
            return attempt()
        except RunError as first:
            with self._writing, self._admission:
                self._send_readers_away()
                self._recover()
                try:
                    return attempt()
                except RunError:
                    raise first from first.__cause__

    def _transact(self, work: Callable[[duckdb.DuckDBPyConnection], T]) -> T:
        database = self._connection
        try:
            database.begin()
            try:
                result = work(database)
                database.commit()
            except BaseException:
                with suppress(duckdb.Error):
                    database.rollback()
                raise
        except duckdb.Error as error:
            if _DURABLE not in str(error):
                raise RunError(f"{self._path} could not be written: {error}") from error
            self._recover()
        return result

    def _send_readers_away(self) -> None:
        self._turn += 1
        until = time.monotonic() + _YIELD_SECONDS
        while self._cursors and time.monotonic() < until:
            for cursor in list(self._cursors):
                with suppress(duckdb.Error):
                    cursor.interrupt()
            time.sleep(0.01)

    def _recover(self) -> None:
        # After a failed checkpoint, as on a full disk, DuckDB answers nothing until it is reopened.
        try:
            self._connection.execute("SELECT 1")
        except duckdb.Error:
            self._connection.close()
            if not self._closed:
                with suppress(RunError):
                    self._connection = open_for_writing(self._path)
