"""Which waiting job goes next, so that groups share the cores fairly."""

import math
from collections import Counter, deque
from collections.abc import Callable, Collection, Hashable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from orthoshop_solver.engines.host import TURN_SECONDS
from orthoshop_solver.engines.job import Job

# Jobs with short rounds run many at a time, so that one message carries enough work.
MOST_JOBS_PER_CORE = 32
_FEWEST_JOBS_PER_CORE = 2
_MEMORY_PER_CORE = 256 * 2**20
# A job that saw this many pools die runs alone, so that it can take no others down.
_LOSSES_BEFORE_QUARANTINE = 3


@dataclass(eq=False)
class Group:
    """`usage` is the core time that was set aside for the group, whether it used it or not."""

    name: Hashable
    number: int
    usage: float
    waiting: deque["Ticket"] = field(default_factory=deque)
    running: set["Ticket"] = field(default_factory=set)


@dataclass(eq=False)
class Ticket:
    job: Job
    group: Group
    watcher: Callable[[Any], None] | None
    # Exactly so many whole cores, however many the job could use.
    cores: int | None = None
    future: Future[Any] = field(default_factory=Future)
    errors: int = 0
    losses: int = 0
    wrapped_up: bool = False
    too_large_since: float = math.inf

    @property
    def quarantined(self) -> bool:
        return self.losses >= _LOSSES_BEFORE_QUARANTINE

    @property
    def alone(self) -> bool:
        return bool(self.cores) or self.job.needs_whole_cores or self.quarantined

    def cores_owned(self, cores: int) -> int:
        if self.quarantined:
            return cores
        return (self.cores or min(self.job.width, cores)) if self.alone else 0

    @property
    def weight(self) -> float:
        """The share of a core's queue that the job fills."""
        by_time = min(self.job.round_seconds / TURN_SECONDS, 1 / _FEWEST_JOBS_PER_CORE)
        return max(by_time, 1 / MOST_JOBS_PER_CORE, self.job.memory / _MEMORY_PER_CORE)


class Backlog:
    """The groups that have work. The engine's lock guards it."""

    def __init__(self) -> None:
        self.groups: dict[Hashable, Group] = {}
        self._numbered = 0

    def group(self, name: Hashable) -> Group:
        if name not in self.groups:
            # A newcomer starts level with the others: it has no arrears to claim.
            usage = min((group.usage for group in self.groups.values()), default=0.0)
            self._numbered += 1
            self.groups[name] = Group(name, self._numbered, usage)
        return self.groups[name]

    def forget_idle(self) -> None:
        self.groups = {name: g for name, g in self.groups.items() if g.waiting or g.running}

    def take(self, held: Collection[Ticket], cores: int, all_cores: int) -> list[Ticket]:
        """The tickets that a pool with so many cores should add to those that it holds."""
        taken: list[Ticket] = []
        free = cores - sum(ticket.cores_owned(cores) for ticket in held)
        sharing = {ticket.group for ticket in held if not ticket.alone}
        for group in sorted(self.groups.values(), key=lambda group: group.usage):
            own = [ticket for ticket in held if ticket.group is group]
            count, weight = len(own), sum(ticket.weight for ticket in own if not ticket.alone)
            portion = math.ceil((len(group.waiting) + len(group.running)) * cores / all_cores)
            while group.waiting and count < portion:
                ticket = group.waiting[0]
                if (ticket.cores or 0) > cores:
                    break  # it is for a larger pool
                if ticket.alone:
                    if any(other.usage < group.usage for other in sharing - {group}):
                        break
                    free -= ticket.cores_owned(cores)
                    if free < 0:
                        break  # with `free` below zero, later groups cannot jump the queue
                elif weight < cores:
                    weight += ticket.weight
                    sharing.add(group)
                else:
                    break
                count += 1
                group.running.add(group.waiting.popleft())
                taken.append(ticket)
        return taken

    @staticmethod
    def charge(held: Collection[Ticket], cores: int, seconds: float) -> None:
        owned: Counter[Group] = Counter()
        for ticket in held:
            owned[ticket.group] += ticket.cores_owned(cores)
        for group, count in owned.items():
            group.usage += count * seconds
        sharing = {ticket.group for ticket in held if not ticket.alone}
        for group in sharing:
            group.usage += (cores - owned.total()) * seconds / len(sharing)
