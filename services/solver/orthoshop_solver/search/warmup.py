"""Compiling or loading the kernels before any clock runs."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from math import inf

from orthoshop_solver.cache import kernel_cache
from orthoshop_solver.search.islands.island import Order
from orthoshop_solver.search.islands.plan import FEWEST_TO_PACK
from orthoshop_solver.search.islands.score import NO_SCORE
from orthoshop_solver.search.job import PLANT_KERNELS, Search
from orthoshop_solver.search.parameters import GaParameters, MemeticParameters, Parameters
from orthoshop_solver.search.stop import Stop
from orthoshop_solver.shops.rules import Rules
from orthoshop_solver.shops.schedule import Earlier
from orthoshop_solver.shops.shop import Shop

_SMALL: dict[str, list[Parameters]] = {
    "ga": [GaParameters(NIND=4)],
    # An island that anneals does not get as far as path relinking.
    "memetic": [MemeticParameters(population=2, patience=2, annealing=each) for each in (0, 1)],
}


def compile_kernels(algorithms: Iterable[str], announce: Callable[[str], None]) -> None:
    """Fill the cache, if this is the first run on the machine."""
    for name in algorithms:
        ready = kernel_cache() / f"{name}.ready"
        if not ready.exists():
            announce(f"Compiling the {name} kernels. This happens once, and takes 10 to 30 s.")
            warm_up([name])
            ready.touch()


def warm_up(algorithms: Iterable[str]) -> None:
    """Run each algorithm through all of its kernels."""
    for search, steps in (each for name in algorithms for each in _small_searches(name)):
        search.lower_bound = 0
        (island,) = search.islands(range(1))
        report = island.advance(Order([], steps, NO_SCORE, inf), inf)
        island.advance(Order([report.elites], steps * 3 // 2, NO_SCORE, inf), inf)


def _small_searches(name: str) -> list[tuple[Search, int]]:
    """Each with the steps that take it far enough."""
    stop, route = Stop(evaluations=10**6), [[(0, 1)], [(1, 2)]]
    if name == PLANT_KERNELS:
        shop = replace(Shop.from_routes("warm-up", [route] * 2, 2), rules=Rules(release={0: 1}))
        starts: list[Earlier | None] = [None, {0: (0, 0, 1)}]
        return [(Search(shop, MemeticParameters(), stop, 0, each), 1000) for each in starts]
    shop = Shop.from_routes("warm-up", [route * (FEWEST_TO_PACK // 4)] * 2, 2)
    return [(Search(shop, parameters, stop, seed=0), 100) for parameters in _SMALL[name]]
