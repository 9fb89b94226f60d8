"""Which operation waits for which, and how early each could be if no machine were ever busy."""

from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

from orthoshop_solver.shops.shop import Shop


class Earliest(NamedTuple):
    """By operation: when it can be ready, when it can end, and when its successors can start."""

    ready: list[int]
    end: list[int]
    freed: list[int]


class Network:
    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self.job_of: list[int] = shop.job_of.tolist()
        self.choices = [range(*each) for each in pairwise(shop.choice_start.tolist())]
        firsts = set(shop.job_start.tolist())
        self.before = [
            shop.rules.after.get(operation, () if operation in firsts else (operation - 1,))
            for operation in range(shop.operations)
        ]
        self.behind: list[list[int]] = [[] for _ in self.before]
        for operation, earlier in enumerate(self.before):
            for each in earlier:
                self.behind[each].append(operation)

    @cached_property
    def order(self) -> list[int]:
        """Each operation after those that it waits for. What waits for a cycle is missing."""
        waiting = list(map(len, self.before))
        order = [operation for operation, count in enumerate(waiting) if not count]
        for operation in order:
            for later in self.behind[operation]:
                waiting[later] -= 1
                if not waiting[later]:
                    order.append(later)
        return order

    @cached_property
    def rank(self) -> dict[int, int]:
        return {operation: place for place, operation in enumerate(self.order)}

    def cycle(self) -> list[int]:
        """Operations of which each waits for the next, and the last for the first. Often none."""
        stuck = set(range(len(self.before))).difference(self.order)
        walk: dict[int, int] = {}
        operation = min(stuck, default=None)
        while operation is not None and operation not in walk:
            walk[operation] = len(walk)
            operation = next(each for each in self.before[operation] if each in stuck)
        return [] if operation is None else list(walk)[walk[operation] :]

    def release(self, operation: int) -> int:
        """Its fixed start, or else its job's release, but not before the plan starts."""
        rules = self._shop.rules
        return rules.fixed.get(operation, max(rules.release.get(self.job_of[operation], 0), 0))

    def is_last(self, operation: int) -> bool:
        """Whether no step of its own job waits for it."""
        return all(self.job_of[each] != self.job_of[operation] for each in self.behind[operation])

    @cached_property
    def earliest(self) -> Earliest:
        shop, rules = self._shop, self._shop.rules
        machines, ticks = shop.choice_machine.tolist(), shop.choice_ticks.tolist()
        ready, end, freed = ([0] * shop.operations for _ in Earliest._fields)
        for operation in self.order:
            start = max([self.release(operation), *(freed[x] for x in self.before[operation])])
            ends = {
                choice: calendar.finish(start, ticks[choice])
                if (calendar := rules.calendars.get(machines[choice]))
                else start + ticks[choice]
                for choice in self.choices[operation]
            }
            ready[operation], end[operation] = start, min(ends.values())
            freed[operation] = min(time + rules.wait.get(each, 0) for each, time in ends.items())
        return Earliest(ready, end, freed)

    @cached_property
    def tails(self) -> list[int]:
        """By operation, the least time that must pass after its end until all is done."""
        shortest, waits = self._shop.shortest_ticks.tolist(), self._shop.rules.wait
        tails = [0] * len(shortest)
        for operation in reversed(self.order):
            if later := self.behind[operation]:
                wait = min(waits.get(choice, 0) for choice in self.choices[operation])
                tails[operation] = wait + max(shortest[each] + tails[each] for each in later)
        return tails


@lru_cache(maxsize=2)
def network_of(shop: Shop) -> Network:
    """Reading, bounding, searching and explaining a shop all need the same."""
    return Network(shop)
