"""The two changes to a database that are not worth starting an engine for."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from orthoshop_core.errors import UnavailableError
from orthoshop_orchestrator.database.store import Store
from orthoshop_orchestrator.hosting.claim import Claim, Holder
from orthoshop_orchestrator.studies.status import Status


def cancel(database: Path, study: int) -> Status:
    with _store(database) as store, store.reader() as reader:
        return store.cancel(reader.status(study))


def upgrade(database: Path) -> None:
    """Bring a file of an older format to today's, as opening it for writing does."""
    with _store(database):
        pass


@contextmanager
def _store(database: Path) -> Iterator[Store]:
    claim = Claim.take(database)
    if claim is None:
        raise UnavailableError(f"an orchestrator is starting on {database}. Try again.")
    try:
        claim.publish(Holder(opening=True))
        with closing(Store(database)) as store:
            yield store
    finally:
        claim.release()
