"""The studies that the pages show. All sessions share one client, which never holds the file."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, TypeGuard

from orthoshop._client import DEFAULT_DATABASE, Client
from orthoshop._results import Results
from orthoshop_orchestrator.status import Status
from orthoshop_solver.errors import InputError
from orthoshop_ui.options import Options

if TYPE_CHECKING:
    from orthoshop._tuning_results import TuningResults

client: Client
options: Options


def connect(chosen: Options) -> None:
    global client, options
    if chosen.workers is not None and chosen.workers < 1:
        raise InputError(f"--workers must be at least 1, not {chosen.workers}.")
    options = chosen
    # Detached, so that a study outlives the tab and the pages themselves.
    client = Client(
        chosen.db,
        server=chosen.server,
        engine=chosen.engine,
        workers=chosen.workers,
        ray_address=chosen.ray_address,
        detach=True,
        allow_commands=chosen.allow_commands,
    )


def place() -> str:
    return options.server or Path(options.db or DEFAULT_DATABASE).name


@lru_cache(maxsize=8)
def results(status: Status, response: str | None) -> Results:
    """A status changes with every stored trial, so it tells when to read again."""
    return client.results(status.study, response)


def is_tuning(results: Results) -> "TypeGuard[TuningResults]":
    tune = results._findings.definition.tune
    return bool(tune and tune.budget)
