"""python -m benchmarks.plants [SET ...], where a set is table, twt or large."""

import argparse
import csv
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks._common import ROOT, instance, print_machine, print_table
from benchmarks.plants.factory import START, write_factory, write_weighted_tardiness
from benchmarks.plants.peers import dispatch, solve_with_pyjobshop
from orthoshop import read, solve
from orthoshop_solver.shops import with_objective

PLANTS = ROOT.parent / "shared" / "plants"
SECONDS, CORES = 10, 2
TABLE = [
    *("plant-1", "plant-4", "twt-la21", "twt-la31", "setup-mk10", "public/setup-fattahi20"),
    *("public/dag-dafjs21", "public/dag-dafjs27", "public/dag-yfjs19"),
]


def beside_peers(folder: Path) -> tuple[int, int, int]:
    """The values of the dispatching rule, of PyJobShop and of Orthoshop."""
    shop = read(folder)
    shop = with_objective(shop, "tardiness" if shop.rules.due else "makespan")
    start = dispatch(shop)
    peer = solve_with_pyjobshop(shop, start, SECONDS, CORES)
    ours = solve(shop, time=SECONDS, workers=CORES)
    return start.value(shop), peer.value(shop), int(ours.objective["value"])


def table() -> None:
    def row(name: str) -> list[str]:
        rule, peer, ours = beside_peers(PLANTS / name)
        return [
            Path(name).name,
            *(f"{x:,}" for x in (rule, peer, ours)),
            f"{ours / max(peer, 1):.3f}",
        ]

    print_table(["shop", "dispatching", "PyJobShop", "Orthoshop", "ratio"], map(row, TABLE))


def weighted_tardiness() -> None:
    with (PLANTS / "best_known.csv").open() as file:
        known = {row["case"]: int(row["best_known"]) for row in csv.DictReader(file)}
    gaps = []
    for number in range(1, 41):
        with TemporaryDirectory() as folder:
            shop = instance(name := f"la{number:02}").shop
            _, *values = beside_peers(write_weighted_tardiness(shop, Path(folder)))
        gaps.append([100 * (value / known[f"twt-{name}"] - 1) for value in values])
        print(name, known[f"twt-{name}"], *values, file=sys.stderr)
    groups = {f"la{at + 1:02}–{at + 5:02}": gaps[at : at + 5] for at in range(0, 40, 5)}
    rows = (
        [name, *(f"{mean(each):.2f}" for each in zip(*own, strict=True))]
        for name, own in (groups | {"all": gaps}).items()
    )
    print_table(["% above best known", "PyJobShop", "Orthoshop"], rows)


def large() -> None:
    """The whole command is timed and weighed, with its start-up and its reading."""

    def run(folder: Path, *budget: str) -> tuple[float, float, float]:
        options = ["--objective=tardiness", f"--start={START}", f"--workers={CORES}", "--json"]
        command, began = [sys.executable, "-m", "orthoshop", "solve", folder], time.monotonic()
        with subprocess.Popen([*command, *options, *budget], stdout=subprocess.PIPE) as process:
            answer = json.load(process.stdout)
            _, _, usage = os.wait4(process.pid, 0)
        return answer["objective"]["value"], time.monotonic() - began, usage.ru_maxrss / 1024

    def row(seed: int) -> list[str]:
        with TemporaryDirectory() as name:
            folder = write_factory(10_000, seed, Path(name))
            shop = with_objective(read(folder, start=START), "tardiness")
            rule, first = dispatch(shop).value(shop), solve(shop, evaluations=2, workers=CORES)
            _, command, _ = run(folder, "--evaluations=2")
            value, _, megabytes = run(folder, "--time=60")
        times = f"{first.wall_seconds:.2f}", f"{command:.2f}", f"{megabytes:.0f}"
        return [str(seed), *times, f"{rule:,}", f"{value:,}", f"{value / rule:.3f}"]

    heading = [
        "seed",
        "first plan, s",
        "whole command, s",
        "peak MB",
        "dispatching",
        "at 60 s",
        "ratio",
    ]
    print_table(heading, map(row, (1, 2)))


SETS = {"table": table, "twt": weighted_tardiness, "large": large}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=list(SETS), metavar="SET")
    print_machine()
    for chosen in parser.parse_args().sets:
        SETS[chosen]()
