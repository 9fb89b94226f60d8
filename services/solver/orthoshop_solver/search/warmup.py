"""Compiling or loading the kernels before any clock runs."""

from collections.abc import Callable, Collection, Iterable
from math import inf

from orthoshop_core.errors import SetUpError
from orthoshop_solver.cache import CACHE_VARIABLE, kernel_cache, processor, usual_root
from orthoshop_solver.search.islands.island import Order
from orthoshop_solver.search.islands.plan import FEWEST_TO_PACK
from orthoshop_solver.search.islands.score import NO_SCORE
from orthoshop_solver.search.job import PLANT_KERNELS, Search
from orthoshop_solver.search.parameters import GaParameters, MemeticParameters, Parameters
from orthoshop_solver.search.stop import Stop
from orthoshop_solver.shops.shop import Shop

_SMALL: dict[str, list[Parameters]] = {
    "ga": [GaParameters(NIND=4)],
    # The first island packs, and the second anneals or else gets as far as breeding.
    "memetic": [MemeticParameters(population=2, patience=2, annealing=each) for each in (0, 1)],
}


def compile_kernels(algorithms: Iterable[str], announce: Callable[[str], None]) -> None:
    """Fill the cache, if this is the first run on the machine."""
    folder = kernel_cache()
    advice = f"Set {CACHE_VARIABLE} to another folder."
    for name in algorithms:
        ready = folder / f"{name}.{processor()}.ready"
        if ready.exists():
            continue
        announce(f"Compiling the {name} kernels. This happens once, and takes 10 to 30 s.")
        if folder.parent != usual_root():
            announce(f"{usual_root()} cannot be written, so they go to {folder.parent}. {advice}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            warm_up([name])
            ready.touch()
        except OSError as error:
            cause = f"The kernels cannot be kept in {folder}: {error.strerror or error}."
            raise SetUpError(f"{cause} {advice}") from error


def warm_up(algorithms: Collection[str]) -> None:
    """Run each algorithm through all of its kernels."""
    shop = Shop.from_routes("warm-up", [[[(0, 1)], [(1, 2)]] * (FEWEST_TO_PACK // 4)] * 2, 2)
    if PLANT_KERNELS in algorithms:
        from orthoshop_solver.search.islands.plant import load_kernels

        load_kernels()
    for parameters in (each for name in algorithms for each in _SMALL.get(name, ())):
        search = Search(shop, parameters, Stop(evaluations=10**6), seed=0)
        search.lower_bound = 0
        for island in search.islands(range(2)):
            report = island.advance(Order([], 20, NO_SCORE, inf), inf)
            island.advance(Order([report.elites], 30, NO_SCORE, inf), inf)
