"""The islands of one search that share a host, and so one message."""

import math
from collections.abc import Mapping
from operator import itemgetter
from time import monotonic
from typing import Any, NamedTuple

from orthoshop_solver.search.islands.clock import waiting_seconds
from orthoshop_solver.search.islands.island import Island, Order
from orthoshop_solver.search.islands.plan import Plan

# The number of an island, and elites that it sent.
Parcel = tuple[int, Any]

# In each round a host may wait for the engine's own messages, but not for longer than this.
_MESSAGE_SECONDS = 0.001


class Orders(NamedTuple):
    """For the islands that `to_beat` names. `parcels` come from other hosts."""

    parcels: list[Parcel]
    until_step: int
    to_beat: dict[int, int]
    deadline: float


class Reports(NamedTuple):
    """The fields of each island's `Report` but its elites: plain tuples pickle much faster."""

    fields: dict[int, tuple[Any, ...]]
    parcels: list[Parcel]
    # For how long the host was kept from its core meanwhile, in a search against the clock.
    delay_seconds: float = 0.0


class Archipelago:
    """Elites that only neighbours on this host want do not travel."""

    def __init__(self, islands: Mapping[int, Island], plan: Plan) -> None:
        self._islands, self._in_step = islands, plan.epoch_steps is not None
        self._senders = {index: plan.senders_to([index]) for index in islands}
        self._wanted_abroad = plan.senders_to(set(range(plan.islands)) - set(islands))
        self._kept: list[Parcel] = []
        self._until_step = 0
        self._waited = waiting_seconds()

    def advance(self, orders: Orders, pause_at: float) -> Reports:
        parcels, reports = self._due(orders), Reports({}, [])
        pause_at = min(pause_at, orders.deadline)
        for done, (index, to_beat) in enumerate(orders.to_beat.items()):
            island, senders, now = self._islands[index], self._senders[index], monotonic()
            immigrants = [elites for sender, elites in parcels if sender in senders]
            order = Order(immigrants, orders.until_step, to_beat, orders.deadline)
            report = island.advance(order, now + (pause_at - now) / (len(orders.to_beat) - done))
            reports.fields[index] = report[:-1]
            if report.elites:
                self._kept.append((index, report.elites))
                if index in self._wanted_abroad:
                    reports.parcels.append((index, island.for_travel(report.elites)))
        if orders.deadline == math.inf:
            return reports
        before, self._waited = self._waited, waiting_seconds()
        delay = self._waited - before
        return reports._replace(delay_seconds=delay if delay > _MESSAGE_SECONDS else 0.0)

    def close(self) -> None:
        """Islands hold nothing but memory."""

    def _due(self, orders: Orders) -> list[Parcel]:
        """Islands in step take in elites as an epoch begins, in an order that no host affects."""
        if self._in_step and orders.until_step <= self._until_step:
            return []
        kept, self._kept, self._until_step = self._kept, [], orders.until_step
        return sorted(kept + orders.parcels, key=itemgetter(0))
