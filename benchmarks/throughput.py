"""ft10 trials on two cores of one Ray engine, beside two independent one-core processes."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median
from time import perf_counter, process_time

import psutil

import orthoshop
from benchmarks._common import print_machine, print_table
from orthoshop_solver.engines import Engine, start_engine
from orthoshop_solver.parameters import GaParameters, MemeticParameters
from orthoshop_solver.search import Search
from orthoshop_solver.stop import Stop

TRIALS = 128
WORKLOADS = {
    "ga": (GaParameters(SUBPOP=7, NIND=300, MIGR=0.4, MIGGEN=4), Stop(evaluations=500_000)),
    "memetic": (MemeticParameters(), Stop(evaluations=100_000)),
}


def seconds_for(engine: Engine, algorithm: str, seeds: range) -> float:
    shop, began = orthoshop.read("ft10"), perf_counter()
    for future in [engine.submit(Search(shop, *WORKLOADS[algorithm], seed)) for seed in seeds]:
        future.result()
    return perf_counter() - began


def one_core(algorithm: str, half: int) -> float:
    process = psutil.Process()
    cores = process.cpu_affinity()
    process.cpu_affinity([cores[half]])
    with start_engine("local", workers=1, algorithms=[algorithm]) as engine:
        seconds = seconds_for(engine, algorithm, range(half, TRIALS, 2))
    process.cpu_affinity(cores)
    return seconds


def routing_cpu() -> tuple[float, float]:
    """The CPU seconds so far of the migration actor and of this process."""
    children = psutil.Process().children(recursive=True)
    migration = [each for each in children if "MigrationActor" in " ".join(each.cmdline())]
    return sum(sum(each.cpu_times()[:2]) for each in migration), process_time()


def main() -> None:
    print_machine()
    rows = []
    with (
        ProcessPoolExecutor(2, get_context("spawn")) as pair,
        start_engine("ray", workers=2) as ray,
    ):
        for algorithm in WORKLOADS:
            apart, together, before = [], [], routing_cpu()
            for _ in range(3):
                apart.append(max(pair.map(one_core, [algorithm] * 2, range(2))))
                together.append(seconds_for(ray, algorithm, range(TRIALS)))
            rates = TRIALS / median(apart), TRIALS / median(together)
            costs = [
                (now - then) / (3 * TRIALS) for then, now in zip(before, routing_cpu(), strict=True)
            ]
            figures = [f"{rate:.1f}" for rate in rates] + [f"{rates[1] / rates[0]:.0%}"]
            rows.append([algorithm, *figures, *(f"{1000 * cost:.1f}" for cost in costs)])
    heading = ["ft10 trials a second", "two processes", "Ray, two cores", "ratio"]
    print_table([*heading, "migration actor, ms a trial", "driver, ms a trial"], rows)


if __name__ == "__main__":
    main()
