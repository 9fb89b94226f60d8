"""Queries at the limit of a million trials, beside a study that is running."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import duckdb
import numpy as np
import pytest

from orthoshop_core.errors import BusyError, RunError
from orthoshop_orchestrator.database.reader import QUERIES
from orthoshop_orchestrator.database.writer import Writer
from orthoshop_orchestrator.limits import MAX_TRIALS

OTHERS = {"axis": "evaluations", "trial": 1, "instance": "ft06"}


def test_the_quartiles_of_the_curves_are_numpys(client, small):
    trials = client.run(small(replicates=6, design={"confirm": False})).trials
    curves = client.query("curves", study=1, axis="evaluations")
    own = {x: client.query("curve", study=1, trial=x) for x in trials.query("run == 2")["trial"]}
    rows = curves.query("run == 2")
    assert rows["median"].nunique() > 2
    for row in rows.itertuples():
        best = [x[x["evaluations"] <= row.budget + 1e-6]["makespan"].min() for x in own.values()]
        assert [row.lower, row.median, row.upper] == list(np.quantile(best, [0.25, 0.5, 0.75]))


def test_every_query_answers_at_the_limit_while_a_study_runs(db, client, small, gated, tmp_path):
    client.run(small(design={"confirm": False}))
    client.close()
    with duckdb.connect(db) as file:
        file.execute(
            "INSERT INTO trials SELECT trials.* REPLACE (n AS trial, [] AS machines, [] AS starts, "
            "[] AS ends) FROM range(13, ? + 1) AS more(n) JOIN trials ON trial = n % 12 + 1",
            [MAX_TRIALS],
        )
    client.submit(gated)
    store = client._site._host.orchestrator.store
    stalled = [store.spooled("trials", {"study": 1}) for _ in range(2)]
    assert all(len(next(rows)) for rows in stalled) and not store._writer._cursors
    (tmp_path / "go").touch()
    rows = {}
    for name, text in QUERIES.items():
        parameters = {key: value for key, value in OTHERS.items() if f"${key}" in text}
        rows[name] = client.query(name, study=1, **parameters)
    assert len(rows["trials"]) == rows["curves"].groupby("run")["trials"].max().sum() == MAX_TRIALS
    assert client.wait(2).state == "finished"


def test_a_write_that_fails_beside_a_reader_ends_the_query_and_then_succeeds(db, until):
    def read():
        with writer.cursor() as cursor:
            reading.append(cursor)
            try:
                cursor.execute("SELECT sum(hash(range)) FROM range(1_000_000_000_000)").fetchall()
            except duckdb.Error as error:
                raise RunError(error) from error
            finally:
                reading.clear()

    def write(database):
        database.execute("CREATE TABLE kept AS SELECT 7")
        if reading:
            raise duckdb.OutOfMemoryException("failed to pin block")

    reading = []
    with closing(Writer(db)) as writer, ThreadPoolExecutor() as pool:
        query = pool.submit(read)
        until(lambda: reading)
        writer.transact(write)
        assert writer.transact(lambda database: database.sql("FROM kept").fetchall()) == [(7,)]
        with pytest.raises(BusyError, match="give way"):
            query.result()


def test_a_commit_that_holds_is_not_repeated_though_its_checkpoint_fails(db):
    def write(database):
        database.execute(
            "SET debug_checkpoint_abort = 'before_header'; SET wal_autocheckpoint = '1B'"
        )
        database.execute("INSERT INTO kept VALUES (7)")

    with closing(Writer(db)) as writer:
        writer.transact(lambda database: database.execute("CREATE TABLE kept (value INTEGER)"))
        writer.transact(write)
        assert writer.look_up("FROM kept").to_pylist() == [{"value": 7}]
