"""Starting an engine by its name."""

from collections.abc import Callable, Sequence

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import suggestion
from orthoshop_solver.engines.engine import Engine
from orthoshop_solver.engines.environment import usable_cores

ENGINES = ("ray", "local")
MAX_WORKERS = 256


def check_engine(name: str) -> None:
    if name not in ENGINES:
        raise InputError(f'unknown engine "{name}". {suggestion(name, ENGINES)}')


def start_engine(
    name: str,
    *,
    workers: int | None = None,
    ray_address: str | None = None,
    algorithms: Sequence[str] = ("ga", "memetic"),
    announce: Callable[[str], None] = lambda message: None,
) -> Engine:
    """An engine that is ready for `algorithms`. Start Ray on the main thread, before any gRPC."""
    check_engine(name)
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"workers must be from 1 to {MAX_WORKERS}, not {workers}.")
    if name == "local":
        if ray_address:
            raise InputError("a Ray address needs the ray engine, not the local one.")
        from orthoshop_solver.engines.threads import ThreadCores

        return Engine(ThreadCores(workers or usable_cores(), algorithms, announce))
    from orthoshop_solver.engines.ray_cluster import RayCores

    return Engine(RayCores(ray_address, workers, algorithms, announce))
