"""Makespans of the memetic solver beside CP-SAT's, on the same cores and for the same time.

python -m benchmarks.quality [SET ...], where a set is quick, ta, dmu, mk, large or ft10.
"""

import argparse
import json
import os
import subprocess
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import altair as alt
import numpy as np
import pandas as pd

import orthoshop
from benchmarks._common import ROOT, instance, print_machine, print_table
from orthoshop_analysis.charts import save_chart
from orthoshop_analysis.charts.theme import themed
from orthoshop_solver.shops import Shop

WORKERS = 2
Curve = list[tuple[float, int]]


class Suite(NamedTuple):
    names: list[str]
    seconds: float
    seeds: int


QUICK = "ft10 ft20 la29 la40 abz7 swv06 yn1 ta01 ta11 ta21 ta31 ta41 ta51 ta71 dmu46"
SUITES = {
    "quick": Suite(QUICK.split(), 10, 3),
    "ta": Suite([f"ta{number}" for number in range(41, 51)], 60, 1),
    "dmu": Suite([f"dmu{number}" for number in range(41, 77, 5)], 60, 1),
    "mk": Suite([f"mk{number:02}" for number in range(1, 16)], 10, 3),
    "large": Suite(["bel00", "bel01", "bel02", "dct-long-100-10000-1"], 60, 1),
}


def ours(shop: Shop, seconds: float, seed: int, target: int | None = None) -> Curve:
    """The curve, with the time at which the search ended as its last point."""
    solution = orthoshop.solve(shop, time=seconds, seed=seed, target=target, workers=WORKERS)
    curve = [(point.wall_seconds, point.makespan) for point in solution._outcome.curve]
    return [*curve, (solution.wall_seconds, solution._outcome.makespan)]


def cp_sat(shop: Shop, seconds: float, seed: int, target: int | None = None) -> Curve:
    python = os.environ.get("CPSAT_PYTHON", ROOT / ".peers" / "bin" / "python")
    request = {"routes": shop.routes(), "seconds": seconds, "workers": WORKERS}
    answer = subprocess.check_output(
        [python, "-I", Path(__file__).with_name("_cpsat.py")],
        input=json.dumps(request | {"seed": seed, "target": target}).encode(),
    )
    return json.loads(answer)


def gap_at(curve: Curve, seconds: float, best_known: float) -> float:
    found = [makespan for when, makespan in curve if when <= seconds]
    return 100 * (min(found) - best_known) / best_known if found else np.nan


def compare(title: str, suite: Suite, with_peer: bool) -> pd.DataFrame:
    """Print a suite's table, and return the gaps over time. CP-SAT runs with one seed."""
    rows, gaps, finals = [], [], []
    for name in suite.names:
        shop, best = instance(name)
        own = [ours(shop, suite.seconds, seed) for seed in range(1, suite.seeds + 1)]
        peer = cp_sat(shop, suite.seconds, 1) if with_peer else []
        finals.append([mean(gap_at(c, np.inf, best) for c in own), gap_at(peer, np.inf, best)])
        makespans = " ".join(str(curve[-1][1]) for curve in own)
        first = orthoshop.solve(shop, evaluations=1).wall_seconds
        times = f"{first:.2f}", f"{max(c[-1][0] for c in own):.2f}"
        theirs = peer[-1][1] if peer else "none"
        rows.append([name, f"{best:.0f}", makespans, theirs, *map(percent, finals[-1]), *times])
        for when in np.geomspace(0.1, suite.seconds, 30):
            gaps.append(("Orthoshop", when, mean(gap_at(curve, when, best) for curve in own)))
            gaps.append(("CP-SAT", when, gap_at(peer, when, best)))
    rows.append(["mean", "", "", "", *map(percent, np.mean(finals, axis=0)), "", ""])
    heading = [f"{title}, {suite.seconds:g} s", "best known", "Orthoshop", "CP-SAT"]
    print_table([*heading, "our gap %", "its gap %", "our first, s", "our end, s"], rows)
    table = pd.DataFrame(gaps, columns=["solver", "seconds", "gap"])
    return table.groupby(["solver", "seconds"]).mean(skipna=False).reset_index().assign(set=title)


def percent(gap: float) -> str:
    return "" if np.isnan(gap) else f"{gap:.2f}"


def race_on_ft10() -> None:
    shop, best = instance("ft10")

    def times(solver: Callable[..., Curve]) -> list[float]:
        curves = [solver(shop, 60, seed, best) for seed in range(1, 21)]
        return [curve[-1][0] if curve[-1][1] <= best else np.inf for curve in curves]

    own, peer = times(ours), times(cp_sat)
    rows = [
        [name, f"{median(each):.2f}", f"{max(each):.2f}", f"{median(each) / median(own):.1f}"]
        for name, each in (("Orthoshop", own), ("CP-SAT", peer))
    ]
    print_table(["ft10 to 930, 20 seeds", "median, s", "longest, s", "ratio"], rows)


def plot(gaps: pd.DataFrame, file: Path) -> None:
    chart = (
        alt.Chart(gaps.dropna())
        .mark_line()
        .encode(
            alt.X("seconds", title="time (s)")
            .scale(type="log", nice=False)
            .axis(values=[0.1, 1, 10]),
            alt.Y("gap", title="mean gap to best known (%)").scale(type="symlog"),
            alt.Color("solver", title=None, sort=["Orthoshop", "CP-SAT"]),
        )
        .properties(width=200, height=200)
        .facet(alt.Facet("set", title=None, sort=list(SUITES)), columns=3)
        .resolve_scale(x="independent", y="independent")
    )
    save_chart(themed(chart), file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=[*SUITES, "ft10"], metavar="SET")
    parser.add_argument("--plot", type=Path, help="draw gap against time")
    parser.add_argument("--no-peer", action="store_true", help="leave CP-SAT out")
    parser.add_argument("--seconds", type=float, help="another budget for each search")
    parser.add_argument("--gaps", type=Path, help="a CSV file that collects the plot's data")
    options = parser.parse_args()
    print_machine()
    chosen = [name for name in options.sets if name != "ft10"]
    gaps = [pd.read_csv(options.gaps)] if options.gaps and options.gaps.exists() else []
    for name in chosen:
        suite = SUITES[name]._replace(seconds=options.seconds or SUITES[name].seconds)
        gaps.append(compare(name, suite, not options.no_peer))
        if options.gaps:
            pd.concat(gaps).to_csv(options.gaps, index=False)
    if "ft10" in options.sets:
        race_on_ft10()
    if options.plot:
        plot(pd.concat(gaps), options.plot)


if __name__ == "__main__":
    main()
