"""Makespans of the memetic solver beside CP-SAT's. Each set is an ordinary comparison.

python -m benchmarks.quality [SET ...], where a set is quick, ta, dmu, mk, large or ft10.
"""

import argparse
import math
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from benchmarks._common import print_machine, print_table, use_public_instances
from orthoshop import Client, Study
from orthoshop.analyses import Comparison
from orthoshop.studies import ComparisonResults, Results

QUICK = "ft10 ft20 la29 la40 abz7 swv06 yn1 ta01 ta11 ta21 ta31 ta41 ta51 ta71 dmu46"
SETS: dict[str, dict[str, Any]] = {
    "quick": {"instances": QUICK.split(), "stop": {"seconds": 10}, "replicates": 3},
    "ta": {"instances": ["ta41-ta50"]},
    "dmu": {"instances": [f"dmu{number}" for number in range(41, 77, 5)]},
    "mk": {"instances": ["brandimarte"], "stop": {"seconds": 10}, "replicates": 3},
    "large": {"instances": ["bel00-bel02", "dct-long-100-10000-1"]},
    "ft10": {
        "instances": ["ft10"],
        "stop": {"seconds": 60, "target": "best_known"},
        "replicates": 20,
        "response": "wall_seconds",
    },
}
USUAL = {"solvers": ["memetic", "cpsat"], "cores": 2, "stop": {"seconds": 60}, "replicates": 1}


def run(client: Client, name: str) -> Results:
    """A study that the database already has is only completed."""
    study = Study(name=name, **USUAL | SETS[name])
    number = client.submit(study, study.fingerprint)
    client.resume(number)
    client.wait(number)
    return client.results(number)


def print_results(name: str, comparison: Comparison) -> None:
    """The study's own table, in Markdown."""
    table = comparison.tables()[0]
    rows = (
        [f"**{cell}**" if (row, at) in table.bold else cell for at, cell in enumerate(cells)]
        for row, cells in enumerate(table.text_rows())
    )
    print_table([name, *table.frame.columns[1 : len(table.headers)]], rows)
    print("", comparison.conclusion, *comparison.warnings, sep="\n")


def print_race(trials: pd.DataFrame) -> None:
    seconds = trials["found_seconds"].where(trials["reached"], math.inf).groupby(trials["solver"])
    times = seconds.agg(["median", "max"]).sort_values("median")
    times["ratio"] = times["median"] / times["median"].iloc[0]
    rows = ([name, *(f"{x:.2f}" for x in row)] for name, row in times.iterrows())
    print_table(["ft10 to 930", "median, s", "longest, s", "ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=list(SETS), metavar="SET")
    parser.add_argument("--db", type=Path, help="keep the studies, to resume or to report them")
    options = parser.parse_args()
    use_public_instances()
    print_machine()
    with TemporaryDirectory() as folder, Client(options.db or Path(folder, "q.duckdb")) as client:
        for name in options.sets:
            results = run(client, name)
            if not (isinstance(results, ComparisonResults) and results.comparison):
                raise SystemExit(results.status.summary())
            if name == "ft10":
                print_race(results.trials)
            else:
                print_results(name, results.comparison)


if __name__ == "__main__":
    main()
