"""The tables, as the steps that lead from an empty file to today's format."""

import duckdb

# Step n turns format n - 1 into format n. Add a step for a change; never edit a released one.
MIGRATIONS = [
    """
    CREATE TABLE studies (
        study INTEGER PRIMARY KEY,
        name VARCHAR NOT NULL,
        state VARCHAR NOT NULL,
        created TIMESTAMP NOT NULL,
        planned INTEGER NOT NULL,
        trials INTEGER NOT NULL,
        failed INTEGER NOT NULL,
        missed INTEGER NOT NULL,
        confirmation_planned INTEGER NOT NULL,
        confirmation_trials INTEGER NOT NULL,
        wall_seconds DOUBLE NOT NULL,
        engine VARCHAR NOT NULL,
        error VARCHAR,
        parent INTEGER,
        round INTEGER,
        definition VARCHAR NOT NULL,
        notes VARCHAR,
        request_id VARCHAR,
        fingerprint VARCHAR
    );
    CREATE TABLE instances (
        study INTEGER NOT NULL,
        position INTEGER NOT NULL,
        instance VARCHAR NOT NULL,
        shop VARCHAR,
        best_known DOUBLE,
        decimals INTEGER,
        job_of INTEGER[],
        PRIMARY KEY (study, position)
    );
    CREATE TABLE runs (
        study INTEGER NOT NULL,
        run INTEGER NOT NULL,
        role VARCHAR NOT NULL,
        settings VARCHAR NOT NULL,
        PRIMARY KEY (study, run)
    );
    CREATE TABLE trials (
        study INTEGER NOT NULL,
        trial INTEGER NOT NULL,
        run INTEGER NOT NULL,
        position INTEGER NOT NULL,
        replicate INTEGER NOT NULL,
        seed BIGINT NOT NULL,
        makespan DOUBLE,
        reached BOOLEAN,
        evaluations BIGINT,
        generations BIGINT,
        cpu_seconds DOUBLE,
        wall_seconds DOUBLE,
        measures VARCHAR,
        failure VARCHAR,
        error VARCHAR,
        machines INTEGER[],
        starts BIGINT[],
        ends BIGINT[],
        curve STRUCT(
            evaluations BIGINT, cpu_seconds DOUBLE, wall_seconds DOUBLE, ticks BIGINT
        )[],
        PRIMARY KEY (study, trial)
    );
    CREATE TABLE sessions (
        study INTEGER NOT NULL,
        started TIMESTAMP NOT NULL,
        engine VARCHAR NOT NULL,
        cores INTEGER NOT NULL,
        host VARCHAR NOT NULL,
        platform VARCHAR NOT NULL,
        processor VARCHAR NOT NULL,
        versions VARCHAR NOT NULL
    );
    """,
]


def format_version(connection: duckdb.DuckDBPyConnection) -> int | None:
    """The file's format: 0 if it has no tables, None if they are another program's."""
    try:
        [(version,)] = connection.execute("SELECT version FROM orthoshop_format").fetchall()
    except duckdb.CatalogException:
        return None if connection.execute("SHOW TABLES").fetchall() else 0
    return version


def migrate(connection: duckdb.DuckDBPyConnection) -> None:
    """Bring the file to today's format, wholly or not at all."""
    steps = MIGRATIONS[format_version(connection) :]
    if not steps:
        return
    connection.begin()
    for step in steps:
        connection.execute(step)
    connection.execute(
        "CREATE OR REPLACE TABLE orthoshop_format AS SELECT ?::INTEGER AS version",
        [len(MIGRATIONS)],
    )
    connection.commit()
