"""What more time and more cores gain on one hard shop. The whole run takes 40 minutes.

python -m benchmarks.scaling [time] [islands] [--instance NAME]
"""

import argparse
from statistics import mean

import orthoshop
from benchmarks._common import instance, print_machine, print_table
from benchmarks.records import PUBLISHED

# Seconds, and the seeds that they get.
BUDGETS = {1: 3, 10: 3, 60: 3, 600: 1}
ISLANDS = {2: 3, 8: 3, 64: 1}
ISLAND_SECONDS = 10


def gap(name: str, seeds: int, **options: object) -> str:
    shop, best_known = instance(name)
    makespan = mean(
        orthoshop.solve(shop, seed=seed + 1, **options).makespan for seed in range(seeds)
    )
    return f"{100 * (makespan / PUBLISHED.get(name, best_known) - 1):.2f}"


def print_time(name: str) -> None:
    rows = (
        [seconds, seeds, *(gap(name, seeds, time=seconds, workers=cores) for cores in (1, 2))]
        for seconds, seeds in BUDGETS.items()
    )
    print_table([f"{name}, seconds", "seeds", "one core", "two cores"], rows)


def print_islands(name: str) -> None:
    """Each island gets the evaluations of a core of its own, and they take turns on ours."""
    own = orthoshop.solve(instance(name).shop, time=ISLAND_SECONDS, workers=2).evaluations // 2
    rows = (
        [count, seeds, gap(name, seeds, evaluations=count * own, settings={"islands": count})]
        for count, seeds in ISLANDS.items()
    )
    print_table([f"{name}, islands of {own:,} evaluations", "seeds", "gap"], rows)


def main() -> None:
    parts = {"time": print_time, "islands": print_islands}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), metavar="PART")
    parser.add_argument("--instance", default="dmu77")
    options = parser.parse_args()
    print_machine()
    for part in options.parts:
        parts[part](options.instance)


if __name__ == "__main__":
    main()
