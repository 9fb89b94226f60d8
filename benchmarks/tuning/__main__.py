"""The regret of each tuner's winner: how much its true cost exceeds the best possible."""

import argparse
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from scipy.stats import gmean
from threadpoolctl import threadpool_limits

from benchmarks._common import print_machine, print_table
from benchmarks.tuning import held_out, practice, solvers, tuners
from benchmarks.tuning.target import Chance, Target
from orthoshop_solver.engines import usable_cores

Maker = Callable[[Chance], Target]

FIRST_SEED = 2026
TUNERS = {"tune": tuners.tune, "TPE": tuners.tpe, "irace": tuners.irace}
HALVES: dict[str, list[Maker]] = {
    "held-out": [
        held_out.nested_branches,
        held_out.crashes_and_timeouts,
        held_out.hartmann,
        held_out.bent_valley,
        held_out.far_corner,
        held_out.thirty_sizes,
        held_out.three_of_twenty_mixed,
        held_out.thirty_heuristics,
        solvers.ga_on_ft10_and_ft20,
        solvers.memetic_on_ta01_and_ta02,
    ],
    "practice": [
        practice.three_branches,
        practice.slanted_cliff,
        practice.five_wells,
        practice.straight_valley,
        practice.three_ends,
        practice.six_sizes,
        practice.three_of_twenty,
        practice.forty_levels,
        solvers.ga_to_the_optimum_of_ft06,
        solvers.memetic_on_ft10,
    ],
}


def scores_of(make: Maker, tuner: str, budgets: Sequence[int], seed: int) -> list[float]:
    """Above the best possible, where that is known. NaN if there is no winner, or it fails."""
    threadpool_limits(1)
    target = make(np.random.default_rng([seed, 0]))
    winners = TUNERS[tuner](target, budgets, seed)
    return [target.score(each) - (target.best or 0) if each else np.nan for each in winners]


def print_regrets(makers: Sequence[Maker], budget: int, regrets: np.ndarray) -> None:
    """`regrets` is indexed by target, tuner and repeat."""
    means = np.nanmean(regrets, axis=2)
    errors = np.nanstd(regrets, axis=2, ddof=1) / np.sqrt(np.isfinite(regrets).sum(axis=2))
    lost, ratios = np.isnan(regrets).sum(axis=2), means[:, :1] / means[:, 1:]
    rows = []
    for row, make in enumerate(makers):
        cells = [
            f"{mean:.3g} ± {error:.2g}" + f" ({count} without a winner)" * bool(count)
            for mean, error, count in zip(means[row], errors[row], lost[row], strict=True)
        ]
        rows.append([make.__name__.replace("_", " "), *cells, *(f"{x:.2f}" for x in ratios[row])])
    rows.append(["geometric mean", "", "", "", *(f"{x:.2f}" for x in gmean(ratios))])
    print_table([f"{budget} trials", *TUNERS, "tune ÷ TPE", "tune ÷ irace"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--half", choices=HALVES, default="held-out")
    parser.add_argument("--budgets", type=int, nargs="+", default=[100, 200, 500])
    parser.add_argument("--repeats", type=int, default=10)
    options = parser.parse_args()
    if not shutil.which(tuners.rscript()):
        parser.error("irace needs R. Set IRACE_RSCRIPT, as docs/benchmarks.md describes.")
    makers, budgets = HALVES[options.half], options.budgets
    seeds = range(FIRST_SEED, FIRST_SEED + options.repeats)
    with ProcessPoolExecutor(usable_cores()) as pool:
        jobs = [
            pool.submit(scores_of, make, tuner, budgets, seed)
            for make, tuner, seed in product(makers, TUNERS, seeds)
        ]
        shape = len(makers), len(TUNERS), len(seeds), len(budgets)
        regrets = np.reshape([job.result() for job in jobs], shape)
    for make, scores in zip(makers, regrets, strict=True):
        # Nobody knows a real solver's best settings. The best winner of all stands in for them.
        if make(np.random.default_rng(0)).best is None:
            scores -= np.nanmin(scores)
    print_machine()
    for column, budget in enumerate(budgets):
        print_regrets(makers, budget, regrets[..., column])


if __name__ == "__main__":
    main()
