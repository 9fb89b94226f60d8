"""Makespans of the memetic solver beside CP-SAT's. Each set is an ordinary comparison.

python -m benchmarks.quality [SET ...], where a set is quick, ta, dmu, mk, large or ft10.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks._common import print_machine, use_public_instances
from orthoshop import Client, Study
from orthoshop.studies import Results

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
            print(f"\n{results.status.summary()}")  # TABLES


if __name__ == "__main__":
    main()
