"""Writing a database. Each method is one transaction."""

import json
import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from tempfile import SpooledTemporaryFile, gettempdir
from typing import NamedTuple

import duckdb
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from orthoshop_analysis.design import Level
from orthoshop_core.errors import RunError
from orthoshop_orchestrator.database.reader import STATUS_COLUMNS, Reader
from orthoshop_orchestrator.database.rows import trial_rows
from orthoshop_orchestrator.database.writer import Writer
from orthoshop_orchestrator.studies.planning import Plan
from orthoshop_orchestrator.studies.status import Status
from orthoshop_orchestrator.studies.trials import Run, Trial
from orthoshop_orchestrator.targets.measurement import Measurement

_Connection = duckdb.DuckDBPyConnection
_SPOOLED_IN_MEMORY = 8 * 2**20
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
        self.path = path
        self._writer = Writer(path)
        interrupt = "UPDATE studies SET state = 'interrupted' WHERE state = 'running'"
        self._writer.transact(lambda database: database.execute(interrupt))

    def is_well(self) -> bool:
        return self._writer.is_well()

    def close(self) -> None:
        self._writer.close()

    @contextmanager
    def reader(self) -> Iterator[Reader]:
        """A view of what is committed. Its queries give way if a write needs their memory."""
        with self._writer.cursor() as cursor:
            yield Reader(cursor)

    def query(self, name: str, **parameters: Level) -> pa.Table:
        """For a study's own use, so other readers give way to it too."""

        def ask() -> pa.Table:
            with self.reader() as reader:
                return reader.query(name, **parameters)

        return self._writer.with_right_of_way(ask)

    def spooled(self, name: str, parameters: Mapping[str, Level]) -> Iterator[pa.RecordBatch]:
        """Set aside before any is given out, so that a slow taker holds none of DuckDB's memory."""
        with SpooledTemporaryFile(_SPOOLED_IN_MEMORY) as spool:
            with self.reader() as reader:
                try:
                    for rows in reader.batches(name, parameters):
                        pickle.dump(rows, spool)
                except OSError as error:
                    raise RunError(f"{gettempdir()} cannot hold the answer: {error}.") from error
            end = spool.tell()
            spool.seek(0)
            while spool.tell() < end:
                yield pickle.load(spool)

    def find_request(self, request_id: str) -> tuple[int, str] | None:
        """The study that a request made, and the fingerprint of that request."""
        found = "SELECT study, fingerprint FROM studies WHERE request_id = ?"
        rows = self._writer.look_up(found, request_id).to_pylist()
        return (rows[0]["study"], rows[0]["fingerprint"]) if rows else None

    def stored_trials(self, study: int, total: int) -> NDArray[np.bool_]:
        """Whether each of the first trials is stored, by its number."""
        found = "SELECT trial FROM trials WHERE study = ? AND trial <= ?"
        numbers = self._writer.look_up(found, study, total)
        stored = np.zeros(total + 1, dtype=np.bool_)
        stored[numbers["trial"].to_numpy()] = True
        return stored

    def quickest_success(self, study: int, run: int | None) -> int | None:
        """The number of a trial of the design that did not fail: of that run, or of any."""
        found = self._writer.look_up(
            "SELECT trial FROM trials JOIN runs USING (study, run) WHERE study = ? AND run = "
            "coalesce(?, run) AND role = 'design' AND failure IS NULL "
            "ORDER BY wall_seconds LIMIT 1",
            study,
            run,
        )
        return found["trial"][0].as_py() if found else None

    def add_study(
        self,
        status: Status,
        plan: Plan,
        request_id: str | None = None,
        notes: str | None = None,
        copies: Copies | None = None,
    ) -> None:
        row = {name: getattr(status, name) for name in STATUS_COLUMNS} | {
            "created": status.created.replace(tzinfo=None),
            "definition": plan.definition.model_dump_json(),
            "notes": notes,
            "request_id": request_id,
            "fingerprint": plan.fingerprint() if request_id else None,
        }

        def add(database: _Connection) -> None:
            _insert(database, "studies", pa.Table.from_pylist([row]))
            _insert(database, "instances", _instance_rows(status.study, plan))
            if plan.runs:
                _insert(database, "runs", _run_rows(status.study, plan.runs))
            if copies and copies.pairs:
                _copy(database, status.study, copies)

        self._writer.transact(add)

    def redefine(self, status: Status, plan: Plan) -> None:
        change = "UPDATE studies SET definition = ? WHERE study = ?"
        values = [plan.definition.model_dump_json(), status.study]
        self._save_with(status, lambda database: database.execute(change, values))

    def add_session(self, status: Status, machine: Mapping[str, object]) -> None:
        row = {"study": status.study, "started": datetime.now(UTC).replace(tzinfo=None), **machine}
        self._add(status, "sessions", pa.Table.from_pylist([row]))

    def add_runs(self, status: Status, runs: Sequence[Run]) -> None:
        self._add(status, "runs", _run_rows(status.study, runs))

    def add_trials(self, status: Status, finished: Sequence[tuple[Trial, Measurement]]) -> None:
        self._add(status, "trials", trial_rows(status.study, finished))

    def save_notes(self, study: int, notes: Mapping[str, object]) -> None:
        change = "UPDATE studies SET notes = ? WHERE study = ?"
        self._writer.transact(lambda database: database.execute(change, [json.dumps(notes), study]))

    def runs_with_trials(self, study: int, failed_too: bool) -> set[int]:
        """Those with a trial that is not disturbed and, unless `failed_too`, has not failed."""
        found = (
            "SELECT DISTINCT run FROM trials WHERE study = ? AND NOT disturbed "
            "AND (failure IS NULL OR ?)"
        )
        return set(self._writer.look_up(found, study, failed_too)["run"].to_pylist())

    def drop_trials(
        self, status: Status, only: Sequence[int] | None = None, *, failed: bool = True
    ) -> Status:
        """Drop `only` these trials, or else the disturbed and `failed` ones, to be run again."""
        values: dict[str, object] = {"study": status.study}
        if only is None:
            chosen = (
                f"study = $study AND (disturbed OR {'failure IS NOT NULL' if failed else 'false'})"
            )
        else:
            chosen, values["only"] = (
                "study = $study AND trial IN (SELECT unnest($only))",
                list(only),
            )

        def drop(database: _Connection) -> Status:
            [(design, failures, missed, disturbed, confirming)] = database.execute(
                "SELECT count() FILTER (design), count(failure) FILTER (design), "
                "count() FILTER (design AND NOT reached), count() FILTER (design AND disturbed), "
                "count() FILTER (NOT design) FROM (SELECT *, role = 'design' AS design "
                f"FROM trials JOIN runs USING (study, run) WHERE {chosen})",
                values,
            ).fetchall()
            database.execute(f"DELETE FROM trials WHERE {chosen}", values)
            rest = replace(
                status,
                state="running" if status.state == "running" else "interrupted",
                trials=status.trials - design,
                failed=status.failed - failures,
                missed=status.missed - missed,
                disturbed=status.disturbed - disturbed,
                confirmation_trials=status.confirmation_trials - confirming,
                # What is to be confirmed is open again.
                confirmation_planned=0 if design else status.confirmation_planned,
            )
            _update(database, rest)
            return rest

        return self._writer.transact(drop)

    def drop_confirmation(self, status: Status) -> Status:
        confirming = "SELECT run FROM runs WHERE study = $1 AND role != 'design'"
        status = replace(status, confirmation_planned=0, confirmation_trials=0)

        def drop(database: _Connection) -> None:
            for table in "trials", "runs":
                database.execute(
                    f"DELETE FROM {table} WHERE study = $1 AND run IN ({confirming})",
                    [status.study],
                )

        self._save_with(status, drop)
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
        self._save_with(status, lambda database: None)

    def _add(self, status: Status, table: str, rows: pa.Table) -> None:
        self._save_with(status, lambda database: _insert(database, table, rows))

    def _save_with(self, status: Status, change: Callable[[_Connection], object]) -> None:
        """In one transaction, so that the counts of `status` always match the rows."""

        def save(database: _Connection) -> None:
            change(database)
            _update(database, status)

        self._writer.transact(save)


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
    problem = plan.problem
    return pa.Table.from_pylist(
        [
            {"study": study, "position": index + 1, "instance": label}
            | {"best_known": problem.best_known[index], **problem.stored(index)}
            for index, label in enumerate(problem.labels)
        ]
    )
