"""The status of every study, in memory, so that lists and watchers never wait for the disk."""

import threading
from collections.abc import Iterable

from orthoshop_orchestrator.database.reader import no_such_study
from orthoshop_orchestrator.studies.status import Status


class Board:
    def __init__(self, statuses: Iterable[Status]) -> None:
        self._statuses = {status.study: status for status in statuses}
        self._changed = threading.Condition()

    def all(self) -> list[Status]:
        with self._changed:
            return list(self._statuses.values())

    def get(self, study: int) -> Status:
        if study not in self._statuses:
            raise no_such_study(study)
        return self._statuses[study]

    def post(self, status: Status) -> None:
        with self._changed:
            self._statuses[status.study] = status
            self._changed.notify_all()

    def after(self, seen: Status, timeout: float) -> Status:
        """The study's status as soon as it is no longer `seen`, or else after `timeout`."""
        with self._changed:
            self._changed.wait_for(lambda: self._statuses[seen.study] is not seen, timeout)
            return self._statuses[seen.study]
