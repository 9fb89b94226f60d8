"""The studies that the pages show. All sessions share one client, which never holds the file."""

from functools import lru_cache
from typing import Any

from orthoshop import Client
from orthoshop.errors import InputError
from orthoshop.studies import Results, Status
from orthoshop_ui.options import Options

client: Client
options: Options


def connect(chosen: Options) -> None:
    global client, options
    if chosen.workers is not None and chosen.workers < 1:
        raise InputError(f"--workers must be at least 1, not {chosen.workers}.")
    options = chosen
    engine: dict[str, Any] = {"engine": chosen.engine} if chosen.engine else {}
    # Detached, so that a study outlives the tab and the pages themselves.
    client = Client(
        chosen.db,
        server=chosen.server,
        workers=chosen.workers,
        ray_address=chosen.ray_address,
        detach=True,
        allow_commands=chosen.allow_commands,
        **engine,
    )


@lru_cache(maxsize=8)
def results(status: Status, response: str | None) -> Results:
    """A status changes with every stored trial, so it tells when to read again."""
    return client.results(status.study, response)
