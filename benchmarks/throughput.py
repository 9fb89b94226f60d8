"""ft10 trials on two cores of one Ray engine, beside two independent one-core processes."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from statistics import median
from time import perf_counter, process_time

import numpy as np
import psutil

import orthoshop
from benchmarks._common import print_machine, print_table
from orthoshop_solver.engines import Engine, start_engine
from orthoshop_solver.search import Search, Stop
from orthoshop_solver.search.parameters import GaParameters, MemeticParameters

TRIALS = 64
ROUNDS = 5
# The paper's parameters for ft10, whose epochs are short.
PAPER = GaParameters(SUBPOP=7, NIND=300, MIGR=0.4, MIGGEN=4)
WORKLOADS = {
    "memetic": (MemeticParameters(), Stop(evaluations=100_000)),
    "ga, MIGGEN 40": (replace(PAPER, MIGGEN=40), Stop(evaluations=500_000)),
    "ga, MIGGEN 4": (PAPER, Stop(evaluations=500_000)),
}


def seconds_for(engine: Engine, workload: str, seeds: range) -> float:
    shop, began = orthoshop.read("ft10"), perf_counter()
    for future in [engine.submit(Search(shop, *WORKLOADS[workload], seed)) for seed in seeds]:
        future.result()
    return perf_counter() - began


def one_core(workload: str, half: int) -> float:
    process = psutil.Process()
    cores = process.cpu_affinity()
    process.cpu_affinity([cores[half]])
    with start_engine("local", workers=1) as engine:
        seconds = seconds_for(engine, workload, range(half, TRIALS, 2))
    process.cpu_affinity(cores)
    return seconds


def routing_cpu() -> tuple[float, float]:
    """The CPU seconds so far of the migration actor and of this process."""
    children = psutil.Process().children(recursive=True)
    migration = [each for each in children if "MigrationActor" in " ".join(each.cmdline())]
    return sum(sum(each.cpu_times()[:2]) for each in migration), process_time()


def compare(pair: ProcessPoolExecutor, ray: Engine, workload: str) -> list[str]:
    """The two take turns, because the machine's speed drifts."""
    apart, together, before = [], [], routing_cpu()
    for _ in range(ROUNDS):
        apart.append(max(pair.map(one_core, [workload] * 2, range(2))))
        together.append(seconds_for(ray, workload, range(TRIALS)))
    ratios = np.divide(apart, together)
    costs = 1000 * np.subtract(routing_cpu(), before) / (ROUNDS * TRIALS)
    return [
        workload,
        *(f"{TRIALS / median(seconds):.1f}" for seconds in (apart, together)),
        f"{median(ratios):.0%} ({min(ratios):.0%} to {max(ratios):.0%})",
        *(f"{cost:.1f}" for cost in costs),
    ]


def call_cost(ray: Engine) -> float:
    """The driver's CPU milliseconds for one call to a pool. A watcher hears of each."""
    calls, began = [], process_time()
    search = Search(orthoshop.read("ft10"), MemeticParameters(), Stop(seconds=5), seed=1)
    ray.submit(search, watcher=calls.append).result()
    return 1000 * (process_time() - began) / len(calls)


def main() -> None:
    print_machine()
    with (
        ProcessPoolExecutor(2, get_context("spawn")) as pair,
        start_engine("ray", workers=2) as ray,
    ):
        heading = ["ft10 trials a second", "two processes", "Ray, two cores", "ratio"]
        costs = ["migration actor, ms a trial", "driver, ms a trial"]
        print_table([*heading, *costs], [compare(pair, ray, each) for each in WORKLOADS])
        print(f"\nA call to a pool costs the driver {call_cost(ray):.1f} ms.")


if __name__ == "__main__":
    main()
