"""The islands of one search that share a host, and so one message."""

from collections.abc import Mapping
from time import monotonic
from typing import Any

from orthoshop_solver.islands.island import Island, Order, Report
from orthoshop_solver.islands.plan import Plan


class Archipelago:
    """Elites that only neighbours on this host want do not travel.

    In an order, the number of an island stands for the elites that it left here.
    """

    def __init__(self, islands: Mapping[int, Island], plan: Plan) -> None:
        self._islands = islands
        self._left: dict[int, Any] = {}
        others = set(range(plan.islands)) - set(islands)
        wanted_abroad = {sender for other in others for sender in plan.senders(other)}
        # Islands that never wait for one another leave all routing to the migration.
        self._staying = set(islands) - wanted_abroad if plan.epoch_steps else set()

    def advance(self, orders: Mapping[int, Order], pause_at: float) -> dict[int, Report]:
        left, reports = self._left.copy(), {}
        for turns, (island, order) in zip(range(len(orders), 0, -1), orders.items(), strict=True):
            immigrants = [left[each] if type(each) is int else each for each in order.immigrants]
            now = monotonic()
            turn_ends = now + (min(pause_at, order.deadline) - now) / turns
            report = self._islands[island].advance(Order(immigrants, *order[1:]), turn_ends)
            self._left[island] = report.elites
            reports[island] = Report(*report[:-1], None) if island in self._staying else report
        return reports

    def close(self) -> None:
        """Islands hold nothing but memory."""
