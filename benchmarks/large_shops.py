"""Memory and punctuality of `solve` as shops grow, beside the smallest of them."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks._common import print_machine, print_table
from orthoshop_solver.formats import generate, write_shop

SECONDS = 3


def measure(jobs: int, machines: int) -> tuple[float, float]:
    """Peak megabytes, and the seconds that the search took."""
    with TemporaryDirectory() as folder:
        file = Path(folder, "shop.txt")
        file.write_bytes(write_shop(generate(jobs, machines, 1, 2), "standard"))
        command = [sys.executable, "-m", "orthoshop", "solve", file, "--json", f"--time={SECONDS}"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            answer = json.load(process.stdout)
            _, _, usage = os.wait4(process.pid, 0)
    return usage.ru_maxrss / 1024, answer["wall_seconds"]


def main() -> None:
    print_machine()
    sizes = [(10, 10), (100, 100), (173, 173), (316, 316)]
    costs = [measure(*size) for size in sizes]
    rows = [
        [f"{jobs * machines:,}", f"{memory:.0f}", f"{memory / costs[0][0]:.2f}", f"{seconds:.3f}"]
        for (jobs, machines), (memory, seconds) in zip(sizes, costs, strict=True)
    ]
    print_table(["operations", "peak MB", "ratio", f"seconds of --time {SECONDS}"], rows)


if __name__ == "__main__":
    main()
