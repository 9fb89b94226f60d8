"""Verifies the kept schedules. With --search it first tries to shorten them.

python -m benchmarks.records [NAME ...] [--search SECONDS] [--seed SEED]
"""

import argparse

import numpy as np

import orthoshop
from benchmarks._common import instance, print_table
from benchmarks.records import PUBLISHED, file_of, verified_makespan


def search(name: str, seconds: float, seed: int) -> None:
    shop, file = instance(name).shop, file_of(name)
    solution = orthoshop.solve(shop, time=seconds, seed=seed)
    print(f"{name}: {solution.makespan} in {seconds:g} s with seed {seed}", flush=True)
    if solution.makespan < (verified_makespan(shop, file) if file.exists() else PUBLISHED[name]):
        slots = sorted(
            (slot["job"], slot["operation"], slot["start"]) for slot in solution.schedule
        )
        starts = np.array(slots)[:, 2].reshape(shop.jobs, -1)
        header = f"{name}, makespan {solution.makespan}: a line of start times for each job"
        np.savetxt(file, starts, "%d", header=header)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(PUBLISHED), metavar="NAME")
    parser.add_argument("--search", type=float, metavar="SECONDS")
    parser.add_argument("--seed", type=int, default=1)
    options, rows = parser.parse_args(), []
    for name in options.names:
        if options.search:
            search(name, options.search, options.seed)
        if file_of(name).exists():
            ours, theirs = verified_makespan(instance(name).shop, file_of(name)), PUBLISHED[name]
            rows.append([name, f"{theirs:,}", f"{ours:,}", f"{100 * (1 - ours / theirs):.2f}"])
    print_table(["instance", "published record", "verified here", "% below"], rows)


if __name__ == "__main__":
    main()
