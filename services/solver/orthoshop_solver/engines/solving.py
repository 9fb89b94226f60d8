"""One search, from starting an engine to a verified schedule."""

from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from dataclasses import replace
from time import monotonic

from orthoshop_solver.engines.engine import Engine
from orthoshop_solver.engines.start import start_engine
from orthoshop_solver.search.islands.migration import Standing
from orthoshop_solver.search.job import MAX_MEMORY, Search
from orthoshop_solver.search.outcome import Outcome
from orthoshop_solver.search.parameters import MemeticParameters, make_parameters
from orthoshop_solver.search.stop import Stop
from orthoshop_solver.shops.schedule import Earlier
from orthoshop_solver.shops.shop import Shop

_WATCH_SECONDS = 0.1


def solve_shop(
    shop: Shop,
    algorithm: str,
    settings: Mapping[str, object],
    stop: Stop,
    seed: int,
    *,
    earlier: Earlier | None = None,
    engine: str = "local",
    workers: int | None = None,
    ray_address: str | None = None,
    announce: Callable[[str], None] = lambda message: None,
    watcher: Callable[[Standing], object] = lambda standing: None,
) -> tuple[Outcome, bool]:
    """The outcome, and whether Ctrl-C, or a watcher that returned True, cut the search short."""
    search = Search(shop, make_parameters(algorithm, settings), stop, seed, earlier)
    kernels = [search.kernels]
    with start_engine(
        engine, workers=workers, ray_address=ray_address, algorithms=kernels, announce=announce
    ) as running:
        # Under an evaluation budget the result must not depend on the machine.
        if stop.evaluations is None and "islands" not in settings:
            search = _on_every_core(search, running.largest_pool)
        began = monotonic()
        outcome, interrupted = _follow(running, search, watcher, announce)
        outcome = replace(outcome, wall_seconds=monotonic() - began)
    outcome.check(shop)
    return outcome, interrupted


def _on_every_core(search: Search, cores: int) -> Search:
    if not isinstance(search.parameters, MemeticParameters):
        return search
    islands = max(min(cores, MAX_MEMORY * search.width // search.memory), 1)
    return replace(search, parameters=replace(search.parameters, islands=islands))


def _follow(
    engine: Engine,
    search: Search,
    watcher: Callable[[Standing], object],
    announce: Callable[[str], None],
) -> tuple[Outcome, bool]:
    """Call the watcher on the caller's own thread, which is where it may draw or raise."""
    latest: deque[Standing] = deque(maxlen=1)
    future: Future[Outcome] = engine.submit(search, watcher=latest.append)
    told = None
    try:
        while not wait([future], _WATCH_SECONDS).done:
            if (waiting := engine.waiting()) not in (None, told):
                announce(told := str(waiting))
            if latest and watcher(latest[0]) is True:
                break
        else:
            return future.result(), False
    except KeyboardInterrupt:
        if engine.waiting():
            raise
    engine.wrap_up(None)
    return future.result(), True
