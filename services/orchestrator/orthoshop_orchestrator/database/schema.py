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
    # Any problem: the objective has a column of its own, and a curve holds it as it is.
    """
    ALTER TABLE studies ADD COLUMN disturbed INTEGER DEFAULT 0;
    CREATE TABLE new_trials (
        study INTEGER NOT NULL,
        trial INTEGER NOT NULL,
        run INTEGER NOT NULL,
        position INTEGER NOT NULL,
        replicate INTEGER NOT NULL,
        seed BIGINT NOT NULL,
        value DOUBLE,
        reached BOOLEAN,
        evaluations BIGINT,
        generations BIGINT,
        cpu_seconds DOUBLE,
        wall_seconds DOUBLE,
        peak_mb DOUBLE,
        delay_seconds DOUBLE,
        disturbed BOOLEAN NOT NULL DEFAULT false,
        measures VARCHAR,
        failure VARCHAR,
        error VARCHAR,
        curve STRUCT(evaluations BIGINT, cpu_seconds DOUBLE, wall_seconds DOUBLE, value DOUBLE)[],
        makespan DOUBLE,
        machines INTEGER[],
        starts BIGINT[],
        ends BIGINT[],
        PRIMARY KEY (study, trial)
    );
    INSERT INTO new_trials BY NAME
    SELECT
        trials.* EXCLUDE (curve),
        CASE WHEN decimals IS NOT NULL
            THEN coalesce((measures ->> 'value')::DOUBLE, makespan)
        END AS value,
        [
            {
                evaluations: point.evaluations,
                cpu_seconds: point.cpu_seconds,
                wall_seconds: point.wall_seconds,
                value: point.ticks / 10 ^ decimals
            }
            FOR point IN curve
        ] AS curve
    FROM trials LEFT JOIN instances USING (study, position);
    DROP TABLE trials;
    ALTER TABLE new_trials RENAME TO trials;
    ALTER TABLE instances DROP COLUMN decimals;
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
