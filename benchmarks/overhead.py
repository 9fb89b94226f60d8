"""What a comparison of one-second trials costs beyond the trials' own time."""

import argparse
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks._common import print_machine, print_table
from orthoshop import Client, Study
from orthoshop_solver.engines import usable_cores

INSTANCES = 50
# It says what a schedule of any of the instances can reach.
PROGRAM = ["sh", "-c", "sleep 1; echo 9999", "{instance}"]


def bare_loop(turns: int = 20) -> float:
    began = time.perf_counter()
    for _ in range(turns):
        subprocess.run(PROGRAM, capture_output=True, check=True)
    return (time.perf_counter() - began) / turns


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--engine", choices=["ray", "local"], default="ray")
    options = parser.parse_args()
    print_machine()
    study = Study(
        instances=[f"ta01-ta{INSTANCES}"],
        replicates=options.trials // (2 * INSTANCES),
        stop={"seconds": 1},
        solvers={"ga": {}, "program": {"run": PROGRAM}},
    )
    began = time.perf_counter()
    with (
        TemporaryDirectory() as folder,
        Client(Path(folder, "bench.duckdb"), engine=options.engine) as client,
    ):
        results = client.run(study)
        results.to_json()
    whole, status = time.perf_counter() - began, results.status
    if status.state != "finished" or status.failed:
        raise SystemExit(status.summary())
    own = status.trials / usable_cores()
    times = {
        "a second each": own,
        "the program in a loop over `subprocess.run`, scaled": own * bare_loop(),
        "the study": status.wall_seconds,
        f"with the start of {options.engine}, and the analysis": whole,
    }
    rows = ([name, f"{seconds:.1f}", f"{seconds / own:.3f}"] for name, seconds in times.items())
    print_table([f"{status.trials:,} trials", "seconds", "ratio"], rows)


if __name__ == "__main__":
    main()
