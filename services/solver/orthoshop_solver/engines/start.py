"""Starting an engine by its name."""

from collections.abc import Callable, Sequence

from orthoshop_core.errors import InputError, RunError
from orthoshop_core.phrases import suggestion
from orthoshop_solver.engines.engine import Engine
from orthoshop_solver.engines.machine import usable_cores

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
    fall_back: bool = False,
) -> Engine:
    """An engine that is ready for `algorithms`. Start Ray on the main thread, before any gRPC.

    With `fall_back`, the local engine stands in for a private Ray that cannot run.
    """
    check_engine(name)
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"workers must be from 1 to {MAX_WORKERS}, not {workers}.")
    if name == "ray":
        from orthoshop_solver.engines.ray_cluster import RayCores

        try:
            return Engine("ray", RayCores(ray_address, workers, algorithms, announce))
        except RunError as error:
            if ray_address:
                raise
            if not fall_back:
                raise RunError(f"{error} Try --engine local.") from error
            announce(f"{error} Using the local engine instead.")
    elif ray_address:
        raise InputError("a Ray address needs the ray engine, not the local one.")
    from orthoshop_solver.engines.threads import ThreadCores

    return Engine("local", ThreadCores(workers or usable_cores(), algorithms, announce))
