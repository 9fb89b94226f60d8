"""Machines' calendars in a kernel: from the clock on the wall to working time, and back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.jit import Array, inlined, record, unsigned
from orthoshop_solver.shops.calendar import Calendar

_CLOCK = record(i8="since horizon week weekly total shift", i4="buckets last_bucket last_week")
# `before` and `after` are working times.
_SPAN = record(i8="begin end before after")
_BUCKETS_PER_SPAN = 4


class Clocks(NamedTuple):
    """Clock 0 never stops. A bucket is a stretch of time, and names the first span in it."""

    all: Array
    spans: Array
    buckets: Array


def clocks_of(calendars: Sequence[Calendar]) -> tuple[Clocks, Array]:
    """With the number of each calendar's clock."""
    distinct = dict.fromkeys(each for each in calendars if each.has_breaks)
    numbers = {calendar: number for number, calendar in enumerate(distinct, 1)}
    clocks = np.zeros(len(numbers) + 1, _CLOCK)
    spans, buckets = [np.zeros(0, _SPAN)], [np.zeros(0, np.int64)]
    first_span = first_bucket = 0
    for calendar, number in numbers.items():
        table, since = calendar.table, calendar.since
        own = np.zeros(len(table.begin), _SPAN)
        own["begin"], own["end"], own["before"] = table.begin, table.end, table.before
        own["after"] = own["before"] + own["end"] - own["begin"]
        shift = ((table.begin[-1] - since) // (_BUCKETS_PER_SPAN * len(own))).bit_length()
        starts = np.arange(since, table.begin[-1] + 1, 1 << shift)
        total = table.before[-1] if calendar.week else own["after"][-1]
        last_week = first_span + np.searchsorted(own["after"], total - calendar.weekly_work)
        clocks[number] = (
            *(since, table.horizon, calendar.week, calendar.weekly_work, total, shift),
            *(first_bucket, len(starts) - 1, last_week),
        )
        spans.append(own)
        buckets.append(first_span + np.searchsorted(own["end"], starts, side="right"))
        first_span, first_bucket = first_span + len(own), first_bucket + len(starts)
    clock_of = np.array([numbers.get(each, 0) for each in calendars])
    return Clocks(clocks, np.concatenate(spans), np.concatenate(buckets)), clock_of


@inlined
def _locate(clocks: Clocks, number: int, time: int) -> tuple[int, int]:
    """The working time at a time, and the span in which or before which that lies."""
    clock, weeks = clocks.all[number], 0
    if time >= clock.horizon:
        weeks = (time - clock.horizon) // clock.week + 1
        time -= weeks * clock.week
    bucket = min(max(time - clock.since, 0) >> clock.shift, clock.last_bucket)
    at = clocks.buckets[unsigned(clock.buckets + bucket)]
    while time >= clocks.spans[unsigned(at)].end:
        at += 1
    span = clocks.spans[unsigned(at)]
    return span.before + max(time - span.begin, 0) + weeks * clock.weekly, at


@inlined
def work_at(clocks: Clocks, number: int, time: int) -> int:
    return _locate(clocks, number, time)[0] if number else time


@inlined
def finish(clocks: Clocks, number: int, ready: int, free: int, duration: int) -> tuple[int, int]:
    """The end, on the wall and in working time. `free` is a working time."""
    if not number:
        end = max(ready, free) + duration
        return end, end
    work, at = _locate(clocks, number, ready)
    work = max(work, free) + duration
    # Work of no time must start in working time too, so it is timed as one tick.
    instant = duration == 0
    clock, left, weeks = clocks.all[number], work + instant, 0
    if left > clock.total:
        weeks = (left - clock.total - 1) // clock.weekly + 1
        left, at = left - weeks * clock.weekly, clock.last_week
    while clocks.spans[unsigned(at)].after < left:
        at += 1
    span = clocks.spans[unsigned(at)]
    return span.begin + left - span.before + weeks * clock.week - instant, work
