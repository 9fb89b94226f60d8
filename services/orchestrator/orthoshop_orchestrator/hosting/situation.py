"""What is in use for a client's studies."""

from dataclasses import dataclass

from orthoshop_orchestrator.hosting.claim import Kind
from orthoshop_orchestrator.rpc.remote import Remote


@dataclass(frozen=True)
class Situation:
    """With no `server`, the engine and the cores are those that a study would start with."""

    database: str
    engine: str
    cores: int
    server: str | None = None
    # Known only for an orchestrator that was found through its database file.
    kind: Kind | None = None
    pid: int | None = None
    # Whether a command holds the file, and is still starting its engine.
    starting: bool = False

    @classmethod
    def behind(
        cls, remote: Remote, address: str, kind: Kind | None = None, pid: int | None = None
    ) -> "Situation":
        listing = remote.listing()
        return cls(listing.database, listing.engine, listing.cores, address, kind, pid)
