"""Takes jobs from any thread, feeds them to pools, and runs them again if a pool is lost."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from itertools import count
from math import inf
from time import monotonic
from typing import Any, Protocol, Self

from orthoshop_core.errors import RunError, SetUpError
from orthoshop_solver.engines.backlog import MOST_JOBS_PER_CORE, Backlog, Ticket
from orthoshop_solver.engines.host import Failure
from orthoshop_solver.engines.job import Job
from orthoshop_solver.engines.pool import Admission, Changes, News

MOST_ERRORS = 3
MOST_LOSSES = 8
# After so long without work, cores that others could use are given back.
IDLE_SECONDS = 15.0

# Replacing a pool takes a few seconds, which is no wait to speak of.
NOTICE_SECONDS = 8.0
# How long a job waits for a pool of its size, while there are only smaller ones.
TOO_LARGE_SECONDS = 45.0

_SURVEY_SECONDS = 0.5
_CLOSE_SECONDS = 5


class PoolLostError(Exception):
    """An actor or a node died, and the state of the pool's jobs with it."""


class PoolHandle(Protocol):
    cores: int

    def run(self, changes: Changes) -> News: ...

    def close(self) -> None: ...


class Cores(Protocol):
    """Where pools come from. They are `at_home` if they run on this machine, as this user."""

    at_home: bool

    @property
    def shared(self) -> bool:
        """Whether others may be waiting for these cores."""

    def first_pools(self) -> list[PoolHandle]: ...

    def more_pools(self, wanted: bool = True) -> list[PoolHandle]:
        """Pools on cores that have joined or come free. Unless `wanted`, no more are begun."""

    def fault(self) -> str | None:
        """Why there will never be another pool. It answers even while `more_pools` hangs."""

    def obstacle(self) -> str:
        """What there is to wait for, while there is no pool."""

    def close(self) -> None: ...


class Engine:
    """With a `fault` it is of no more use: every job, then and later, ends with that cause."""

    def __init__(self, name: str, source: Cores) -> None:
        self.name, self.at_home = name, source.at_home
        self.fault: str | None = None
        self._source = source
        self._bare_since = -inf
        self._backlog = Backlog()
        self._changed = threading.Condition()
        self._closed = threading.Event()
        self._keys = count()
        self._resting = False
        self._last_cores = self._last_largest = 0
        self._feeders: dict[PoolHandle, threading.Thread] = {}
        try:
            self._adopt(source.first_pools())
        except BaseException:
            source.close()
            raise
        self._surveyor = threading.Thread(target=self._survey, name="survey", daemon=True)
        self._surveyor.start()
        threading.Thread(target=self._keep_watch, name="watch", daemon=True).start()

    @property
    def cores(self) -> int:
        """The cores that it has or, while it has none, last had."""
        with self._changed:
            return sum(pool.cores for pool in self._feeders) or self._last_cores

    @property
    def largest_pool(self) -> int:
        """The most cores that one job can have or, while there are none, last could."""
        with self._changed:
            return max((pool.cores for pool in self._feeders), default=self._last_largest)

    @property
    def capacity(self) -> int:
        """How many jobs a group should keep submitted for the cores never to wait."""
        return 2 * MOST_JOBS_PER_CORE * max(self.cores, 1)

    def waiting(self, cores: int | None = None) -> str | None:
        """What keeps a job that needs so many cores from running, unless it is just the queue."""
        with self._changed:
            if self._feeders:
                too_few = (cores or 0) > self.largest_pool
                return f"Waiting for {cores} free cores on one node." if too_few else None
            if monotonic() - self._bare_since < NOTICE_SECONDS:
                return None
        return self._source.obstacle()

    def submit(
        self,
        job: Job,
        group: Hashable = None,
        watcher: Callable[[Any], None] | None = None,
        cores: int | None = None,
    ) -> Future[Any]:
        """`watcher` is called with the job's standing, some twenty times a second.

        With `cores`, the job has just so many to itself, and waits for a pool that large.
        """
        with self._changed:
            ticket = Ticket(job, self._backlog.group(group), watcher, cores)
            if self._closed.is_set():
                _cancel(ticket)
            elif self.fault:
                _fail(ticket, SetUpError(self.fault))
            else:
                if self._resting:
                    self._bare_since = monotonic()
                ticket.group.waiting.append(ticket)
                self._resting = False
                self._changed.notify_all()
            return ticket.future

    def cancel(self, group: Hashable) -> None:
        with self._changed:
            found = self._backlog.groups.pop(group, None)
            tickets = [*found.waiting, *found.running] if found else []
        for ticket in tickets:
            _cancel(ticket)

    def wrap_up(self, group: Hashable) -> None:
        """Have a group's searches end with the best that they have."""
        with self._changed:
            found = self._backlog.group(group)
            for ticket in (*found.waiting, *found.running):
                ticket.wrapped_up = True

    def close(self) -> None:
        with self._changed:
            if self._closed.is_set():
                return
            self._closed.set()
            self._changed.notify_all()
            groups = list(self._backlog.groups)
        for group in groups:
            self.cancel(group)
        # No thread may still be using the source when it closes.
        until = monotonic() + _CLOSE_SECONDS
        self._surveyor.join(_CLOSE_SECONDS)
        with self._changed:
            feeders = list(self._feeders.values())
        for feeder in feeders:
            feeder.join(max(until - monotonic(), 0))
        self._source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def _survey(self) -> None:
        last_work = monotonic()
        while not self._closed.wait(_SURVEY_SECONDS):
            with self._changed:
                if any(group.waiting or group.running for group in self._backlog.groups.values()):
                    last_work = monotonic()
                self._resting = self._source.shared and monotonic() - last_work > IDLE_SECONDS
                if self._resting:
                    self._changed.notify_all()
            self._adopt(self._source.more_pools(wanted=not self._resting))

    def _keep_watch(self) -> None:
        while not (self._closed.wait(_SURVEY_SECONDS) or self.fault):
            fault = self._source.fault()
            with self._changed:
                self.fault = fault
                for group in self._backlog.groups.values():
                    if cause := fault or (group.waiting and self._misfit(group.waiting[0])):
                        for ticket in (*group.waiting, *group.running):
                            _fail(ticket, SetUpError(cause))
                        group.waiting.clear()

    def _misfit(self, ticket: Ticket) -> str | None:
        largest = self.largest_pool
        if not self._feeders or (ticket.cores or 0) <= largest:
            ticket.too_large_since = inf
        elif ticket.too_large_since == inf:
            ticket.too_large_since = monotonic()
        elif monotonic() - ticket.too_large_since > TOO_LARGE_SECONDS:
            return f"A trial needs {ticket.cores} cores of one node, and can get only {largest}."
        return None

    def _adopt(self, pools: list[PoolHandle]) -> None:
        with self._changed:
            for pool in pools:
                feeder = threading.Thread(target=self._feed, args=[pool], name="feed", daemon=True)
                self._feeders[pool] = feeder
                feeder.start()
                self._last_cores, self._last_largest = self.cores, self.largest_pool

    def _feed(self, pool: PoolHandle) -> None:
        held: dict[int, Ticket] = {}
        try:
            while changes := self._next_changes(pool, held):
                began = monotonic()
                news = pool.run(changes)
                with self._changed:
                    self._backlog.charge(held.values(), pool.cores, monotonic() - began)
                for key, standing in news.standings.items():
                    if standing is not None and (watcher := held[key].watcher):
                        watcher(standing)
                for key, result in news.results.items():
                    self._settle(held.pop(key), result)
        except Exception as error:
            for ticket in reversed(held.values()):
                ticket.losses += 1
                failure = Failure(f"its worker was lost: {error}")
                self._retry(ticket, ticket.losses < MOST_LOSSES, failure)
        finally:
            with self._changed:
                del self._feeders[pool]
                self._bare_since = monotonic()
            pool.close()

    def _next_changes(self, pool: PoolHandle, held: dict[int, Ticket]) -> Changes | None:
        """Wait until the pool has something to do. None means that it is no longer needed."""
        with self._changed:
            while not self._closed.is_set():
                cancelled = [key for key, ticket in held.items() if ticket.future.done()]
                for ticket in map(held.pop, cancelled):
                    ticket.group.running.discard(ticket)
                admitted = []
                for ticket in self._backlog.take(held.values(), pool.cores, self.cores):
                    held[key := next(self._keys)] = ticket
                    job, group = ticket.job, ticket.group.number
                    admitted.append(Admission(key, job, group, ticket.alone, ticket.cores))
                if held or cancelled:
                    wrapped_up = [key for key, ticket in held.items() if ticket.wrapped_up]
                    watched = [key for key, ticket in held.items() if ticket.watcher]
                    return Changes(admitted, cancelled, wrapped_up, watched)
                self._backlog.forget_idle()
                if self._resting:
                    break
                self._changed.wait()
        return None

    def _settle(self, ticket: Ticket, result: Any) -> None:
        if isinstance(result, Failure):
            ticket.errors += 1
            self._retry(ticket, ticket.errors < MOST_ERRORS, result)
            return
        with self._changed:
            ticket.group.running.discard(ticket)
        with suppress(InvalidStateError):
            ticket.future.set_result(result)

    def _retry(self, ticket: Ticket, worth_it: bool, failure: Failure) -> None:
        with self._changed:
            ticket.group.running.discard(ticket)
            if worth_it and not ticket.future.done():
                ticket.group.waiting.appendleft(ticket)
                self._changed.notify_all()
                return
        tried = f"{failure.message} (after {ticket.errors + ticket.losses} attempts)"
        _fail(ticket, SetUpError(failure.message) if failure.of_set_up else RunError(tried))


def _fail(ticket: Ticket, error: RunError) -> None:
    with suppress(InvalidStateError):
        ticket.future.set_exception(error)


def _cancel(ticket: Ticket) -> None:
    # The second call is what wakes those who wait with `concurrent.futures.wait`.
    if not ticket.future.done() and ticket.future.cancel():
        with suppress(RuntimeError):
            ticket.future.set_running_or_notify_cancel()
