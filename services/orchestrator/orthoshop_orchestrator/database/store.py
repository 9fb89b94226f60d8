"""Writing a database. Each method is one transaction."""

import json
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import duckdb
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from orthoshop_analysis.design import Level
from orthoshop_core.errors import RunError
from orthoshop_orchestrator.database.connection import open_for_writing
from orthoshop_orchestrator.database.reader import STATUS_COLUMNS, Reader
from orthoshop_orchestrator.database.rows import trial_rows
from orthoshop_orchestrator.studies.planning import Plan
from orthoshop_orchestrator.studies.status import Status
from orthoshop_orchestrator.studies.trials import Measurement, Run, Trial, curve_decimals
from orthoshop_solver.formats import write_shop

_Connection = duckdb.DuckDBPyConnection
_CHANGING = [name for name in STATUS_COLUMNS if name not in ("study", "name", "created")]


class Copies(NamedTuple):
    """Trials of an earlier study, by number, each with the trial of a new one that it becomes."""

    study: int
    pairs: Sequence[tuple[int, Trial]]
    failed: int
    missed: int


class Store:
    """The one writer of a file. Safe to share between threads."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._connection = open_for_writing(path)
        with self._transaction() as database:
            database.execute("UPDATE studies SET state = 'interrupted' WHERE state = 'running'")

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    @contextmanager
    def reader(self) -> Iterator[Reader]:
        """A view of what is committed, which neither waits for writes nor delays them."""
        with self._connection.cursor() as cursor:
            yield Reader(cursor)

    def query(self, name: str, **parameters: Level) -> pa.Table:
        with self.reader() as reader:
            return reader.query(name, **parameters)

    def find_request(self, request_id: str) -> tuple[int, str] | None:
        """The study that a request made, and the fingerprint of that request."""
        with self._transaction() as database:
            return database.execute(
                "SELECT study, fingerprint FROM studies WHERE request_id = ?", [request_id]
            ).fetchone()

    def stored_trials(self, study: int, total: int) -> NDArray[np.bool_]:
        """Whether each trial is stored, by its number."""
        stored = np.zeros(total + 1, dtype=np.bool_)
        with self._transaction() as database:
            numbers = database.sql("SELECT trial FROM trials WHERE study = ?", params=[study])
            stored[numbers.to_arrow_table()["trial"].to_numpy()] = True
        return stored

    def add_study(
        self,
        status: Status,
        plan: Plan,
        request_id: str | None = None,
        notes: str | None = None,
        copies: Copies | None = None,
    ) -> None:
        with self._transaction() as database:
            row = asdict(status) | {
                "created": status.created.replace(tzinfo=None),
                "definition": plan.definition.model_dump_json(),
                "notes": notes,
                "request_id": request_id,
                "fingerprint": plan.fingerprint() if request_id else None,
            }
            _insert(database, "studies", pa.Table.from_pylist([row]))
            _insert(database, "instances", _instance_rows(status.study, plan))
            if plan.runs:
                _insert(database, "runs", _run_rows(status.study, plan.runs))
            if copies and copies.pairs:
                _copy(database, status.study, copies)

    def redefine(self, status: Status, plan: Plan) -> None:
        with self._transaction(status) as database:
            database.execute(
                "UPDATE studies SET definition = ? WHERE study = ?",
                [plan.definition.model_dump_json(), status.study],
            )

    def add_session(self, status: Status, machine: Mapping[str, object]) -> None:
        row = {"study": status.study, "started": datetime.now(UTC).replace(tzinfo=None), **machine}
        with self._transaction(status) as database:
            _insert(database, "sessions", pa.Table.from_pylist([row]))

    def add_runs(self, status: Status, runs: Sequence[Run]) -> None:
        with self._transaction(status) as database:
            _insert(database, "runs", _run_rows(status.study, runs))

    def add_trials(self, status: Status, finished: Sequence[tuple[Trial, Measurement]]) -> None:
        rows = trial_rows(status.study, finished)
        with self._transaction(status) as database:
            _insert(database, "trials", rows)

    def retry(self, status: Status) -> Status:
        """Drop the trials of a study that failed: its user has mended it, or would not resume."""
        if status.state != "failed":
            return status
        status = replace(status, trials=status.trials - status.failed, failed=0)
        with self._transaction(status) as database:
            database.execute(
                "DELETE FROM trials WHERE study = ? AND failure IS NOT NULL", [status.study]
            )
        return status

    def cancel(self, status: Status) -> Status:
        """Mark an interrupted study as cancelled, so that no server resumes it."""
        if status.state == "interrupted":
            status = replace(status, state="cancelled", error=None)
            self.save(status)
        return status

    def end(self, status: Status) -> Status:
        """Save a study's last status, and return the one that the file then stands for."""
        try:
            self.save(status)
        except RunError as error:
            # The file still says "running", which the next to open it reads as interrupted.
            return replace(status, state="interrupted", error=status.error or str(error))
        return status

    def save(self, status: Status) -> None:
        with self._transaction(status):
            pass

    @contextmanager
    def _transaction(self, status: Status | None = None) -> Iterator[_Connection]:
        """A transaction that also saves `status`, whose counts so always match the rows."""
        with self._lock:
            database = self._connection
            try:
                database.begin()
                try:
                    yield database
                    if status:
                        _update(database, status)
                    database.commit()
                except BaseException:
                    with suppress(duckdb.Error):
                        database.rollback()
                    raise
            except duckdb.Error as error:
                self._recover()
                raise RunError(f"{self._path} could not be written: {error}") from error

    def _recover(self) -> None:
        # After a failed checkpoint, as on a full disk, DuckDB answers nothing until it is reopened.
        try:
            self._connection.execute("SELECT 1")
        except duckdb.Error:
            self._connection.close()
            with suppress(RunError):
                self._connection = open_for_writing(self._path)


def _insert(database: _Connection, table: str, rows: pa.Table) -> None:
    database.register("new_rows", rows)
    database.execute(f"INSERT INTO {table} BY NAME FROM new_rows")
    database.unregister("new_rows")


def _copy(database: _Connection, study: int, copies: Copies) -> None:
    """The sessions come along, so that a study lists every machine that its trials ran on."""
    places = [
        (old, trial.number, trial.run.number, trial.instance, trial.replicate)
        for old, trial in copies.pairs
    ]
    names = ["old", "trial", "run", "position", "replicate"]
    database.register("places", pa.table(list(map(pa.array, zip(*places, strict=True))), names))
    numbers = {"study": study, "earlier": copies.study}
    database.execute(
        "INSERT INTO trials BY NAME SELECT $study AS study, places.* EXCLUDE (old), "
        "trials.* EXCLUDE (study, trial, run, position, replicate) "
        "FROM trials JOIN places ON trials.trial = places.old WHERE trials.study = $earlier",
        numbers,
    )
    database.unregister("places")
    database.execute(
        "INSERT INTO sessions SELECT * REPLACE ($study AS study) FROM sessions "
        "WHERE sessions.study = $earlier",
        numbers,
    )


def _update(database: _Connection, status: Status) -> None:
    database.execute(
        f"UPDATE studies SET {', '.join(f'{name} = ?' for name in _CHANGING)} WHERE study = ?",
        [*(getattr(status, name) for name in _CHANGING), status.study],
    )


def _run_rows(study: int, runs: Sequence[Run]) -> pa.Table:
    return pa.Table.from_pylist(
        [
            {"study": study, "run": number, "role": role, "settings": json.dumps(settings)}
            for number, role, settings in runs
        ]
    )


def _instance_rows(study: int, plan: Plan) -> pa.Table:
    rows = []
    names = zip(plan.instance_names, plan.instance_labels, strict=True)
    for position, (name, label) in enumerate(names, start=1):
        row: dict[str, object] = {"study": study, "position": position, "instance": label}
        if name in plan.shops:
            shop, best_known = plan.shops[name].shop, plan.shops[name].best_known
            row["shop"] = write_shop(shop, "json").decode()
            row |= {
                "best_known": best_known,
                "decimals": curve_decimals(shop),
                "job_of": shop.job_of,
            }
        rows.append(row)
    return pa.Table.from_pylist(rows)
