"""How the pages were started."""

from dataclasses import dataclass
from typing import Literal

from orthoshop_solver.formats.limits import MAX_FILE_BYTES, MEGABYTE

MAX_UPLOAD_MEGABYTES = MAX_FILE_BYTES // MEGABYTE


@dataclass(frozen=True)
class Options:
    """The options of `orthoshop ui`."""

    db: str | None
    server: str | None
    host: str
    port: int
    engine: Literal["ray", "local"]
    ray_address: str | None
    workers: int | None
    tls_cert: str | None
    tls_key: str | None
    no_tls: bool
    allow_commands: bool
