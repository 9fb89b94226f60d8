import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import duckdb
import pytest

from orthoshop import Client
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.database.schema import MIGRATIONS


def test_reading_a_missing_file_makes_none(db, client):
    assert client.studies() == []
    assert list(db.parent.iterdir()) == []


def test_a_newer_format_is_refused_untouched(db, client, small):
    client.run(small())
    client.close()
    with duckdb.connect(db) as newer:
        # As after a kill: the change is only in the log, which a writer would replay.
        newer.execute("PRAGMA disable_checkpoint_on_shutdown")
        newer.execute("UPDATE orthoshop_format SET version = version + 1")
    before = {file: file.read_bytes() for file in db.parent.glob("orthoshop.*")}
    assert len(before) == 2
    for attempt in (client.studies, lambda: client.submit(small()), lambda: client.cancel(1)):
        with pytest.raises(InputError, match="newer"):
            attempt()
    assert {file: file.read_bytes() for file in db.parent.glob("orthoshop.*")} == before


def test_another_programs_file_is_refused_untouched(db, client, small):
    with duckdb.connect(db) as other:
        other.execute("CREATE TABLE accounts AS SELECT 1")
    for content in (db.read_bytes(), b"job,machine\n1,2\n"):
        db.write_bytes(content)
        with pytest.raises(InputError, match="an Orthoshop database"):
            client.submit(small())
        assert db.read_bytes() == content


def test_an_older_format_is_migrated(db, client, small, repeatable):
    before = client.run(small())
    client.close()
    MIGRATIONS.append("ALTER TABLE trials ADD COLUMN added INTEGER DEFAULT 7")
    try:
        assert repeatable(client.results(1)) == repeatable(before)
    finally:
        MIGRATIONS.pop()
    with duckdb.connect(db, read_only=True) as file:
        assert file.execute("SELECT DISTINCT added FROM trials").fetchall() == [(7,)]
        assert file.execute("FROM orthoshop_format").fetchall() == [(len(MIGRATIONS) + 1,)]


def test_readers_neither_fail_nor_keep_a_study_out(db, client, small):
    client.run(small())
    client.close()
    done = Event()

    def keep_reading():
        reader, reads = Client(db), 0
        while not done.is_set():
            assert reader.results(1).status.trials == 12
            reads += 1
        return reads

    with ThreadPoolExecutor() as pool:
        readers = [pool.submit(keep_reading) for _ in range(3)]
        try:
            for _ in range(2):
                assert client.run(small()).status.state == "finished"
                client.close()
        finally:
            done.set()
    assert all(reader.result() for reader in readers)


def test_a_writer_waits_for_a_reader_in_another_process(db, client, small):
    client.run(small())
    client.close()
    hold = (
        "import duckdb, sys, time; file = duckdb.connect(sys.argv[1], read_only=True);"
        "print(flush=True); time.sleep(1)"
    )
    with subprocess.Popen([sys.executable, "-c", hold, db], stdout=subprocess.PIPE) as reader:
        reader.stdout.readline()
        assert client.run(small()).status.state == "finished"


def test_a_new_database_opens_in_duckdb_1_2(db, client, small):
    if not (old := Path(sys.prefix, "old-duckdb")).is_dir():
        pytest.skip("DuckDB 1.2 is not installed, as `make test` would")
    for _ in range(2):
        client.run(small(design={"confirm": False}))
        client.close()
    read = (
        "import duckdb, sys; file = duckdb.connect(sys.argv[1], read_only=True);"
        "print(duckdb.__version__, len(file.sql('FROM trials NATURAL JOIN runs').fetchall()))"
    )
    printed = subprocess.check_output([sys.executable, "-c", read, db], env={"PYTHONPATH": old})
    assert printed == b"1.2.0 24\n"


@pytest.mark.parametrize("name", ["why?.duckdb", "why?/a.duckdb"])
def test_a_path_that_duckdb_would_misread_is_refused(tmp_path, small, name):
    (tmp_path / "why?").mkdir()
    with pytest.raises(InputError, match=r'a path with "\?" in it. Rename'):
        Client(tmp_path / name, engine="local").submit(small())
    assert [file.name for file in tmp_path.rglob("*")] == ["why?"]
