"""Leads running jobs: places their parts on hosts, and routes orders and reports."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from time import monotonic
from typing import Any, NamedTuple, Protocol

from orthoshop_solver.engines.host import Batch, Failure, Letter, Tenant, solo_lane
from orthoshop_solver.engines.job import Job, Leader

# The engine hears of a pool this often while someone watches or a host is idle, and else less.
_PROMPT_NEWS_SECONDS, _NEWS_SECONDS = 0.05, 0.4
# While a host works on one batch the next is on its way, if it has enough work to pay for that.
_BATCHES_IN_FLIGHT = 2
_WORTH_A_MESSAGE_SECONDS = 0.005


class Hosts(Protocol):
    """The way to a pool's hosts. Each answers its batches in order."""

    def __len__(self) -> int: ...

    def send(self, host: int, batch: Batch) -> None: ...

    def receive(self, timeout: float) -> Iterable[tuple[int, list[Letter]]]: ...

    def close(self) -> None: ...


class Admission(NamedTuple):
    key: int
    job: Job
    group: int
    alone: bool
    cores: int | None


class Changes(NamedTuple):
    """What the engine tells a pool."""

    admitted: list[Admission]
    cancelled: list[int]
    wrapped_up: list[int]
    watched: list[int]


class News(NamedTuple):
    """What a pool answers, by the key of the job."""

    results: dict[int, Any]
    standings: dict[int, Any]


@dataclass(eq=False)
class _Station:
    """What the pool knows of one host."""

    outbox: Batch = field(default_factory=Batch)
    outbox_seconds: float = 0.0
    in_flight: int = 0
    unanswered: set[int] = field(default_factory=set)
    owner: int | None = None
    load: float = 0.0

    def take_batch(self) -> Batch:
        """With all jobs in one batch, the host would stand idle while their reports are routed."""
        batch, seconds = self.outbox, self.outbox_seconds
        self.outbox, self.outbox_seconds = Batch(), 0.0
        batch.only = self.owner
        most = -(-len(self.unanswered) // _BATCHES_IN_FLIGHT)
        share = most / max(len(batch.orders), 1)
        if self.owner is None and share < 1 and seconds * share >= _WORTH_A_MESSAGE_SECONDS:
            batch.orders, self.outbox.orders = batch.orders[:most], batch.orders[most:]
            self.outbox_seconds = seconds * (1 - share)
        return batch


@dataclass
class _Running:
    job: Job
    stations: list[_Station]
    spans: list[range]
    seconds: list[float]
    leader: Leader | None = None


class Pool:
    """No barrier joins different jobs: each goes on as soon as its own reports are in."""

    def __init__(self, hosts: Hosts) -> None:
        self._hosts = hosts
        self._stations = [_Station() for _ in range(len(hosts))]
        self._running: dict[int, _Running] = {}
        self._unbegun: dict[int, None] = {}
        self._results: dict[int, Any] = {}

    def run(self, changes: Changes) -> News:
        """Apply the engine's changes, then route messages until there is news, or for a while."""
        for key in changes.cancelled:
            self._release(key)
        for admission in changes.admitted:
            self._place(admission)
        began = monotonic()
        while True:
            self._begin_jobs()
            self._send()
            if (wait := began + self._time_to_news(changes) - monotonic()) <= 0:
                break
            for host, reports in self._hosts.receive(wait):
                self._route(self._stations[host], reports)
        for key in changes.wrapped_up:
            if leader := self._leader(key):
                leader.wrap_up()
        leaders = {key: self._leader(key) for key in changes.watched}
        results, self._results = self._results, {}
        return News(results, {key: each.standing() for key, each in leaders.items() if each})

    def close(self) -> None:
        self._hosts.close()

    def _leader(self, key: int) -> Leader | None:
        return self._running[key].leader if key in self._running else None

    def _time_to_news(self, changes: Changes) -> float:
        hungry = any(not station.unanswered for station in self._stations)
        if not self._running or (self._results and hungry):
            return 0.0
        # Each job that ends makes the batches thinner, until the engine sends another.
        thinning = 3 * len(self._results) >= len(self._running)
        return _PROMPT_NEWS_SECONDS if hungry or thinning or changes.watched else _NEWS_SECONDS

    def _place(self, admission: Admission) -> None:
        key, job, group, alone, cores = admission
        free = [station for station in self._stations if station.owner is None]
        stations = sorted(free if alone else self._stations, key=lambda station: station.load)
        # Each further host costs a letter a round, which a short round does not repay.
        repaid = max(int(job.round_seconds / _WORTH_A_MESSAGE_SECONDS), 2)
        stations = stations[: cores or (job.width if alone else min(job.width, repaid))]
        spans = _spans(job.width, len(stations))
        seconds = [job.round_seconds * len(span) / job.width for span in spans]
        for station, span, load in zip(stations, spans, seconds, strict=True):
            station.outbox.jobs[key] = Tenant(job, span, solo_lane(key) if alone else group)
            station.load += load
            if alone:
                station.owner = key
        self._running[key] = _Running(job, stations, spans, seconds)
        self._unbegun[key] = None

    def _begin_jobs(self) -> None:
        for key in list(self._unbegun):
            running = self._running[key]
            # A job's clock starts only when others have left the cores that it owns.
            if not any(each.owner == key and each.in_flight for each in running.stations):
                del self._unbegun[key]
                # A job that is narrower than its cores has no part on the last ones.
                running.leader = running.job.leader([span for span in running.spans if span])
                self._post(key, running, running.leader.begin())

    def _post(self, key: int, running: _Running, orders: Sequence[tuple[int, Any]]) -> None:
        for index, order in orders:
            station = running.stations[index]
            station.outbox.orders.append((key, order))
            station.outbox_seconds += running.seconds[index]
            station.unanswered.add(key)

    def _send(self) -> None:
        for host, station in enumerate(self._stations):
            while self._should_send(station):
                station.in_flight += 1
                self._hosts.send(host, station.take_batch())

    def _should_send(self, station: _Station) -> bool:
        if station.owner is not None:
            return not station.in_flight and station.owner in station.unanswered
        fair_share = 3 * len(station.outbox.orders) >= len(station.unanswered)
        if fair_share and station.outbox_seconds >= _WORTH_A_MESSAGE_SECONDS:
            return station.in_flight < _BATCHES_IN_FLIGHT
        if station.unanswered:
            return not station.in_flight
        return bool(station.outbox.dropped)

    def _route(self, station: _Station, reports: list[Letter]) -> None:
        station.in_flight -= 1
        for key, report in reports:
            running = self._running.get(key)
            if running is None or running.leader is None:
                continue
            station.unanswered.remove(key)
            result = report
            if not isinstance(report, Failure):
                orders = running.leader.receive(running.stations.index(station), report)
                self._post(key, running, orders)
                result = running.leader.result
            if result is not None:
                self._results[key] = result
                self._release(key)

    def _release(self, key: int) -> None:
        if (running := self._running.pop(key, None)) is None:
            return
        self._unbegun.pop(key, None)
        for station, load in zip(running.stations, running.seconds, strict=True):
            station.load -= load
            # The news that it is dropped may overtake orders that are held back.
            station.outbox.orders = [each for each in station.outbox.orders if each[0] != key]
            station.unanswered.discard(key)
            station.outbox.dropped.append(key)
            if station.owner == key:
                station.owner = None


def _spans(width: int, count: int) -> list[range]:
    """Neighbours stay together, and the first spans are the larger ones."""
    sizes = [(width + count - 1 - index) // count for index in range(count)]
    return [range(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
