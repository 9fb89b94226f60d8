"""Makespans of the memetic solver beside CP-SAT's. Each set is an ordinary comparison.

python -m benchmarks.quality [SET ...] [--alone] [--seeds N] [--db FILE]
"""

import argparse
import math
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from benchmarks._common import instance, print_machine, print_table, use_public_instances
from benchmarks.records import PUBLISHED
from benchmarks.shapes import SKEWED, skewed_shop, tight_shop
from orthoshop import Client, Study, solve
from orthoshop.studies import ComparisonResults
from orthoshop_solver.formats import write_shop
from orthoshop_solver.instances import select_instances
from orthoshop_solver.shops import lower_bound

CORES = 2
QUICK = "ft10 ft20 la29 la40 abz7 swv06 yn1 ta01 ta11 ta21 ta31 ta41 ta51 ta71 dmu46"
# The instances of each set, and the seconds and seeds that each of them gets.
SETS: dict[str, tuple[list[str], int, int]] = {
    "flexible": (["dpp*", "behnke*", "seti*"], 10, 3),
    "mk": (["brandimarte"], 10, 3),
    "quick": (QUICK.split(), 10, 3),
    "ta": (["ta41-ta50"], 60, 1),
    "dmu": ([f"dmu{number}" for number in range(41, 77, 5)], 60, 1),
    "square": (list(PUBLISHED), 30, 3),
    "large": (["bel*", "dct-*", "tai_1000_*", "tai_100_1000_*"], 30, 1),
    "tight": ([], 30, 1),
    "skewed": ([], 10, 1),
    "ft10": (["ft10"], 60, 20),
}


def made_shops(name: str, folder: Path) -> list[str]:
    """The files of a set that is not public."""
    if name == "tight":
        shops = [tight_shop(seed, 10, 10_000, 600_000) for seed in (2, 3)]
    else:
        shops = [skewed_shop(2, *size, law) for law in SKEWED for size in ((30, 20), (50, 50))]
    files = [folder / f"{shop.name}.txt" for shop in shops]
    for shop, file in zip(shops, files, strict=True):
        file.write_bytes(write_shop(shop, "standard"))
    return list(map(str, files))


def study_of(name: str, folder: Path, seeds: int) -> dict[str, Any]:
    instances, seconds, usual_seeds = SETS[name]
    return {
        "instances": select_instances(instances, None) or made_shops(name, folder),
        "stop": {"seconds": seconds, **({"target": "best_known"} if name == "ft10" else {})},
        "replicates": seeds or usual_seeds,
    }


def compare(client: Client, name: str, keys: dict[str, Any]) -> pd.DataFrame:
    """A study that the database already has is only completed."""
    study = Study(name=name, solvers=["memetic", "cpsat"], cores=CORES, **keys)
    number = client.submit(study, study.fingerprint)
    client.resume(number)
    client.wait(number)
    results = client.results(number)
    if not (isinstance(results, ComparisonResults) and results.comparison):
        raise SystemExit(results.status.summary())
    return results.trials


def solve_alone(instances: list[str], stop: dict[str, Any], replicates: int) -> pd.DataFrame:
    rows = []
    for name, seed in product(instances, range(1, replicates + 1)):
        shop, best_known = instance(name)
        target = best_known if "target" in stop else None
        found = solve(shop, time=stop["seconds"], target=target, seed=seed, workers=CORES)
        rows.append([name, "memetic", found.makespan, found.reached, found.wall_seconds])
    columns = "instance", "solver", "makespan", "reached", "found_seconds"
    return pd.DataFrame(rows, columns=columns)


def gaps(trials: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """Percent above the record, or above the lower bound of a shop that has none."""

    def reference(name: str) -> float:
        made = folder / f"{Path(name).stem}.txt"
        shop, best_known = instance(str(made) if made.exists() else name)
        return PUBLISHED.get(name) or best_known or lower_bound(shop)

    means = trials.groupby(["instance", "solver"])["makespan"].mean().unstack().astype(float)
    return 100 * (means.div(means.index.map(reference), axis=0) - 1)


def summary(gap: pd.Series) -> list[str]:
    """A solver's mean and worst gap, and on how many instances it found no schedule."""
    if gap.isna().all():
        return ["no schedule", ""]
    missing = f" ({gap.isna().sum()} unsolved)" if gap.isna().any() else ""
    return [f"{gap.mean():.2f}{missing}", f"{gap.max():.2f}"]


def print_race(trials: pd.DataFrame) -> None:
    seconds = trials["found_seconds"].where(trials["reached"], math.inf).groupby(trials["solver"])
    times = seconds.agg(["median", "max"]).sort_values("median")
    times["ratio"] = times["median"] / times["median"].iloc[0]
    rows = ([name, *(f"{x:.2f}" for x in row)] for name, row in times.iterrows())
    print_table(["ft10 to 930", "median, s", "longest, s", "ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=list(SETS), metavar="SET")
    parser.add_argument("--alone", action="store_true", help="only `solve`, without CP-SAT or Ray")
    parser.add_argument("--seeds", type=int, default=0, help="instead of each set's own number")
    parser.add_argument("--db", type=Path, help="keep the studies, to resume or to report them")
    options, rows = parser.parse_args(), []
    solvers = ["memetic"] if options.alone else ["memetic", "cpsat"]
    use_public_instances()
    print_machine()
    with TemporaryDirectory() as folder:
        for name in options.sets:
            keys = study_of(name, Path(folder), options.seeds)
            if options.alone:
                trials = solve_alone(**keys)
            else:
                with Client(options.db or Path(folder, "quality.duckdb")) as client:
                    trials = compare(client, name, keys)
            if name == "ft10":
                print_race(trials)
                continue
            table = gaps(trials, Path(folder))
            print("", table.round(2), sep="\n", flush=True)
            figures = [cell for solver in solvers for cell in summary(table[solver])]
            size = len(table), keys["stop"]["seconds"], keys["replicates"]
            rows.append([name, *size, *figures])
    heading = [f"{solver} {figure}" for solver in solvers for figure in ("mean", "worst")]
    print_table(["set", "shops", "seconds", "seeds", *heading], rows)


if __name__ == "__main__":
    main()
