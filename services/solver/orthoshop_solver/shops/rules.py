"""What a real shop has beyond routes and durations."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from orthoshop_solver.shops.calendar import Calendar

# In place of a family: the state of a machine before its first operation, and any other family.
FIRST, ANY = -1, -2
ROUND_THE_CLOCK = Calendar()


class Changeovers(NamedTuple):
    """The ticks between two families, for some machines."""

    machines: frozenset[int]
    ticks: Mapping[tuple[int, int], int]


@dataclass(frozen=True)
class Rules:
    """Times are in ticks from the plan's start. Each mapping holds only the exceptions.

    Attributes:
        release, due, weight: By job. A weight of 1 is `weight_scale`.
        after: By operation, those that must end first, where that is not just the one before.
        fixed: By operation, its start. Such an operation has one choice, and may be running.
        wait: By choice, the least time from its end to the start of a successor.
        family: By choice, if there are changeovers.
        changeovers: The most specific come first.
        calendars: By machine.
        origin: The date of time 0.
        job_numbers, step_numbers: The positions in the file, if finished work was left out.
    """

    release: Mapping[int, int] = field(default_factory=dict)
    due: Mapping[int, int] = field(default_factory=dict)
    weight: Mapping[int, int] = field(default_factory=dict)
    weight_scale: int = 1
    after: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    fixed: Mapping[int, int] = field(default_factory=dict)
    wait: Mapping[int, int] = field(default_factory=dict)
    family: tuple[int, ...] = ()
    changeovers: tuple[Changeovers, ...] = ()
    calendars: Mapping[int, Calendar] = field(default_factory=dict)
    origin: datetime | None = None
    job_numbers: tuple[int, ...] = ()
    step_numbers: tuple[int, ...] = ()

    @property
    def constraints(self) -> list[str]:
        """In words, the rules that a textbook schedule could break."""
        kinds = {
            "release dates": any(time > 0 for time in self.release.values()),
            "changeovers": self.changeovers,
            "shifts": any(each.week for each in self.calendars.values()),
            "downtime": any(each.downtime for each in self.calendars.values()),
            "waits": self.wait,
            "assembly": self.after,
            "fixed starts": self.fixed,
        }
        return [kind for kind, present in kinds.items() if present]

    def weight_of(self, job: int) -> int:
        return self.weight.get(job, self.weight_scale)

    def calendar(self, machine: int) -> Calendar:
        return self.calendars.get(machine, ROUND_THE_CLOCK)

    def is_running(self, operation: int) -> bool:
        """Whether it starts no later than the plan, so that its changeover is done."""
        return self.fixed.get(operation, 1) <= 0

    def changeover(self, machine: int, before: int, after: int) -> int:
        """The ticks from one family, or from `FIRST`, to another."""
        pairs = [(before, after)]
        if before != after:
            pairs.append((before, ANY))
            pairs += [(ANY, after), (ANY, ANY)] if before != FIRST else []
        tables = (table.ticks for table in self.changeovers if machine in table.machines)
        return next((ticks[pair] for ticks in tables for pair in pairs if pair in ticks), 0)
