"""Reading a database. Each file in queries/ is a named query, and clients can run no other SQL."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from datetime import UTC
from importlib.resources import files

import duckdb
import pyarrow as pa

from orthoshop_analysis.design import Level
from orthoshop_core.errors import BusyError, InputError, NotFoundError, RunError
from orthoshop_core.phrases import suggestion
from orthoshop_orchestrator.studies.status import Status

QUERIES = {
    file.name.removesuffix(".sql"): file.read_text(encoding="utf-8")
    for file in files(__package__).joinpath("queries").iterdir()
}
STATUS_COLUMNS = [field.name for field in fields(Status) if field.name != "waiting"]

_PARAMETER_TYPES = {"study": int, "trial": int, "instance": str, "axis": str}
_BATCH_ROWS = 8192
# Beyond this a query's sorts and tables go to the disk, and leave the rest to the writer.
_MEMORY = "256MB"


def no_such_study(study: object) -> NotFoundError:
    return NotFoundError(f"there is no study {study}. `orthoshop studies` lists them.")


class Reader:
    """The named queries on one connection, for one thread."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self._connection = connection
        with _plain_errors():
            connection.execute(f"SET operator_memory_limit = '{_MEMORY}'")

    def statuses(self) -> list[Status]:
        """The studies as an orchestrator finds them on opening the file: none is running."""
        with _plain_errors():
            rows = self._connection.execute(
                f"SELECT {', '.join(STATUS_COLUMNS)} FROM studies ORDER BY study"
            ).fetchall()
        return [
            replace(
                status,
                state="interrupted" if status.state == "running" else status.state,
                created=status.created.replace(tzinfo=UTC),
            )
            for status in (Status(*row) for row in rows)
        ]

    def status(self, study: int) -> Status:
        for status in self.statuses():
            if status.study == study:
                return status
        raise no_such_study(study)

    def batches(self, name: str, parameters: Mapping[str, Level]) -> Iterator[pa.RecordBatch]:
        """The result of a named query, in pieces. The last is empty, and so always there."""
        _check_request(name, parameters)
        with _plain_errors():
            study = parameters["study"]
            if not self._connection.execute("FROM studies WHERE study = ?", [study]).fetchall():
                raise no_such_study(study)
            result = self._connection.sql(QUERIES[name], params=dict(parameters))
            stream = result.to_arrow_reader(_BATCH_ROWS)
            yield from stream
            yield pa.RecordBatch.from_pylist([], schema=stream.schema)

    def query(self, name: str, **parameters: Level) -> pa.Table:
        return pa.Table.from_batches(self.batches(name, parameters))


def _check_request(name: str, parameters: Mapping[str, Level]) -> None:
    if name not in QUERIES:
        raise NotFoundError(f'unknown query "{name}". {suggestion(name, sorted(QUERIES))}')
    needed = {key: _PARAMETER_TYPES[key] for key in re.findall(r"\$(\w+)", QUERIES[name])}
    if {key: type(value) for key, value in parameters.items()} != needed:
        signature = ", ".join(f"{key} ({kind.__name__})" for key, kind in needed.items())
        raise InputError(f'the query "{name}" takes {signature}.')


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except duckdb.InvalidInputException as error:
        raise InputError(str(error).removeprefix("Invalid Input Error: ")) from error
    except (duckdb.Error, OSError) as error:
        if "Out of Memory" in str(error):
            raise BusyError("the database has no memory left for this query. Try again.") from error
        raise RunError(f"the database could not be read: {error}") from error
