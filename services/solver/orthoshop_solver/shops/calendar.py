"""When a machine works, and the way between the clock on the wall and its working time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

Span = tuple[int, int]

NEVER = 2**61

# Beyond its table a calendar takes a division, which most plans are so spared.
_SPARE_WEEKS = 26


class WorkTable(NamedTuple):
    """The spans of working time up to a horizon, with the work that is done before each.

    After the horizon the last week repeats. The very last span stands for all that.
    """

    begin: list[int]
    end: list[int]
    before: list[int]
    horizon: int


@dataclass(frozen=True)
class Calendar:
    """In ticks. `shifts` lie in the week that starts at 0, and repeat in both directions.

    With a `week` of 0 the machine works round the clock. No plan reaches back before `since`.
    """

    shifts: tuple[Span, ...] = ()
    week: int = 0
    downtime: tuple[Span, ...] = ()
    since: int = 0

    @property
    def has_breaks(self) -> bool:
        return bool(self.week or self.downtime)

    @cached_property
    def weekly_work(self) -> int:
        return sum(end - begin for begin, end in _merged(self.shifts))

    @cached_property
    def table(self) -> WorkTable:
        horizon, shifts = NEVER, [(self.since, NEVER)]
        if week := self.week:
            last = max([0, *(end for _, end in self.downtime)]) // week + _SPARE_WEEKS
            horizon, starts = last * week, range(self.since // week * week, last * week, week)
            shifts = _merged((at + begin, at + end) for at in starts for begin, end in self.shifts)
        spans = list(_without(shifts, _merged([(-NEVER, self.since), *self.downtime])))
        spans += [(horizon, NEVER)] if week else []
        before = list(accumulate((end - begin for begin, end in spans[:-1]), initial=self.since))
        return WorkTable([begin for begin, _ in spans], [end for _, end in spans], before, horizon)

    def work_at(self, time: int) -> int:
        """What a clock shows that is set right at `since`, and runs only in working time."""
        if not self.has_breaks:
            return time
        table = self.table
        weeks = (time - table.horizon) // self.week + 1 if time >= table.horizon else 0
        time -= weeks * self.week
        span = bisect_right(table.end, time)
        return table.before[span] + max(time - table.begin[span], 0) + weeks * self.weekly_work

    def time_at(self, work: int) -> int:
        """The first time at which that clock shows a working time, after `since`."""
        if not self.has_breaks:
            return work
        table = self.table
        beyond = work - table.before[-1] if self.week else 0
        weeks = (beyond - 1) // self.weekly_work + 1 if beyond > 0 else 0
        work -= weeks * self.weekly_work
        span = bisect_left(table.before, work) - 1
        return table.begin[span] + work - table.before[span] + weeks * self.week

    def start(self, ready: int) -> int:
        """The first moment of working time from a time on."""
        return self.time_at(self.work_at(ready) + 1) - 1

    def finish(self, ready: int, work: int) -> int:
        """The end of work that starts as soon as it can."""
        return self.time_at(self.work_at(ready) + work) if work else self.start(ready)

    def breaks(self, begin: int, end: int) -> Iterator[Span]:
        """The spans between two times in which the machine is off."""
        week = self.week
        starts = range(begin // week * week, end, week) if week else ()
        shifts = _merged((at + first, at + last) for at in starts for first, last in self.shifts)
        working = _without(shifts if week else [(begin, end)], _merged(self.downtime))
        return _without([(begin, end)], list(working))


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for begin, end in sorted(spans):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        elif begin < end:
            merged.append((begin, end))
    return merged


def _without(spans: list[Span], holes: list[Span]) -> Iterator[Span]:
    """Both are sorted, and neither overlaps itself."""
    ends = [end for _, end in holes]
    for begin, end in spans:
        at = bisect_right(ends, begin)
        while at < len(holes) and holes[at][0] < end:
            if begin < holes[at][0]:
                yield begin, holes[at][0]
            begin, at = holes[at][1], at + 1
        if begin < end:
            yield begin, end
