"""Evaluations a second of the whole genetic algorithm on ft10, on one core, beside DEAP."""

from collections.abc import Callable
from functools import partial
from math import inf
from statistics import median
from time import perf_counter

import numpy as np

import orthoshop
from benchmarks import _deap
from benchmarks._common import print_machine, print_table
from orthoshop_solver.kernels.decode import SPARE_ROWS, evaluate, new_decoder
from orthoshop_solver.kernels.routing import routing_of
from orthoshop_solver.search.islands.genetic import GeneticIsland, Nursery
from orthoshop_solver.search.islands.island import Order
from orthoshop_solver.search.islands.plan import GENE, offspring_count
from orthoshop_solver.search.parameters import GaParameters

PAPER_FT10 = {"SUBPOP": 7, "NIND": 300, "MIGR": 0.4, "MIGGEN": 4}
SHOP = orthoshop.read("ft10")
ROUNDS = 11


def deap_rate(seed: int) -> float:
    settings, generations = GaParameters(**PAPER_FT10), 20
    began = perf_counter()
    _deap.run(SHOP, settings, generations, seed)
    evaluations = settings.SUBPOP * (settings.NIND + generations * offspring_count(settings))
    return evaluations / (perf_counter() - began)


def our_rate(seed: int) -> float:
    solution = orthoshop.solve(
        SHOP, algorithm="ga", settings=PAPER_FT10, evaluations=6_000_000, workers=1, seed=seed
    )
    return solution.evaluations / solution.wall_seconds


def generation_rate(seed: int) -> float:
    """One island, with no migration and no return to Python."""
    island = GeneticIsland(Nursery(SHOP, GaParameters(**PAPER_FT10)), seed, 0, goal=-1)
    report = island.advance(Order([], 20_000, 0, inf), inf)
    return report.steps * offspring_count(GaParameters(**PAPER_FT10)) / report.wall_seconds


def decoding_rate(seed: int, vectors: bool = True) -> float:
    routing, random = routing_of(SHOP), np.random.default_rng(seed)
    genes = random.permuted(np.tile(SHOP.job_of, (2048 + SPARE_ROWS, 1)), axis=1).astype(GENE)
    decoder = new_decoder(routing)
    decoder = decoder._replace(wide=decoder.wide._replace(suits=decoder.wide.suits and vectors))
    arguments = routing, decoder, genes, 2048, np.zeros(2048, np.int64)
    evaluate(*arguments)
    began = perf_counter()
    for _ in range(1500):
        evaluate(*arguments)
    return 1500 * 2048 / (perf_counter() - began)


def main() -> None:
    print_machine()
    contenders: dict[str, Callable[[int], float]] = {
        "DEAP": deap_rate,
        "Orthoshop": our_rate,
        "generations alone": generation_rate,
        "decoding alone": decoding_rate,
        "decoding alone, without vectors": partial(decoding_rate, vectors=False),
    }
    rounds = [{name: rate(seed) for name, rate in contenders.items()} for seed in range(ROUNDS)]
    rates = {name: median(each[name] for each in rounds) for name in contenders}
    # Round by round, because the machine's speed drifts.
    ratios = {name: median(each[name] / each["DEAP"] for each in rounds) for name in contenders}
    print_table(
        ["ft10, one core", "evaluations a second", "times DEAP"],
        [[name, f"{rate:,.0f}", f"{ratios[name]:.0f}"] for name, rate in rates.items()],
    )
    share = ratios["generations alone"] / ratios["decoding alone"]
    print(f"\nDecoding takes {share:.0%} of a generation.")


if __name__ == "__main__":
    main()
