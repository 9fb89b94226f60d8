"""How the pages were started."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Options:
    """The options of `orthoshop ui`, which has checked the address and the certificate."""

    db: str | None
    server: str | None
    # The server or the file, as the pages name it.
    place: str
    host: str
    loopback: bool
    port: int
    # None for the default.
    engine: Literal["ray", "local"] | None
    ray_address: str | None
    workers: int | None
    tls_cert: str | None
    tls_key: str | None
    allow_commands: bool
