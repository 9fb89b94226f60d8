"""Runs a study on the Ray cluster that this machine belongs to, and leaves its database here.

    ray submit deploy/cluster.yaml deploy/run_study.py -- paper --replicates 50
    ray job submit --working-dir . -- python deploy/run_study.py study.toml

The arguments are those of `orthoshop run`, or begin with `resume` or `tune`. The database is
~/orthoshop.duckdb unless --db names another.
"""

import argparse
import os
import sys
from pathlib import Path

VERBS = ("run", "resume", "tune")


def main() -> None:
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--db", default="orthoshop.duckdb")
    parser.add_argument("--ray-address", default="auto")
    ours, arguments = parser.parse_known_args()
    if not arguments:
        parser.exit(2, __doc__)
    if arguments[0] not in VERBS:
        arguments.insert(0, "run")

    # A job starts in a folder that Ray later deletes, and with the node's private HOME.
    os.environ["HOME"] = os.environ.get("ORTHOSHOP_USER_HOME") or str(Path.home())
    database = Path.home() / Path(ours.db).expanduser()
    print(f"The database is {database} on {os.uname().nodename}.", file=sys.stderr, flush=True)
    arguments += ["--db", str(database), "--ray-address", ours.ray_address]
    # With -P, no folder here can pass for the package.
    os.execv(sys.executable, [sys.executable, "-P", "-m", "orthoshop", *arguments])


if __name__ == "__main__":
    main()
