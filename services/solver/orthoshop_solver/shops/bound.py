"""A makespan, and a value of the objective, that no schedule can beat."""

import heapq
from collections import Counter
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from orthoshop_solver.shops.network import network_of
from orthoshop_solver.shops.objectives import value_of
from orthoshop_solver.shops.shop import Shop

Ticks = NDArray[np.int64]

_MOST_MACHINE_GROUPS = 64
_known: WeakKeyDictionary[Shop, tuple[int, int]] = WeakKeyDictionary()


def lower_bound(shop: Shop) -> int:
    """The longest job, the preemptive bound of each machine, and the load of machine groups."""
    return _bounds(shop)[0]


def value_bound(shop: Shop) -> int:
    """For the shop's objective. But for the makespan, it is that of machines that never queue."""
    return _bounds(shop)[1]


def _bounds(shop: Shop) -> tuple[int, int]:
    if shop in _known:
        return _known[shop]
    duration, value = shop.shortest_ticks, 0
    if shop.is_classic:
        before = np.concatenate([[0], np.cumsum(duration)])
        head = before[:-1] - before[shop.job_start[shop.job_of]]
        tail = before[shop.job_start[shop.job_of + 1]] - before[1:]
        end = head + duration
    else:
        network = network_of(shop)
        head, end, tail = map(
            np.array, (network.earliest.ready, network.earliest.end, network.tails)
        )
        value = value_of(shop, np.maximum.reduceat(end, shop.job_start[:-1]).tolist())
    tied = [own for own in _tied(shop) if len(own)]
    bounds = [int((end + tail).max())]
    bounds += [_preemptive(head[own], duration[own], tail[own]) for own in tied]
    if shop.flexible:
        bounds += [_shared(head[own], duration[own], tail[own], n) for own, n in _groups(shop)]
    for own in tied:
        if calendar := shop.rules.calendars.get(shop.choice_machine[shop.choice_start[own[0]]]):
            done = calendar.finish(
                max(int(head[own].min()), calendar.since), int(duration[own].sum())
            )
            bounds.append(done + int(tail[own].min()))
    _known[shop] = max(bounds), max(bounds) if shop.objective == "makespan" else value
    return _known[shop]


def _tied(shop: Shop) -> list[NDArray[np.int64]]:
    """For each machine, the operations that have no other."""
    operations = np.flatnonzero(np.diff(shop.choice_start) == 1)
    machine = shop.choice_machine[shop.choice_start[operations]]
    order = np.argsort(machine, kind="stable")
    return np.split(operations[order], np.flatnonzero(np.diff(machine[order])) + 1)


def _groups(shop: Shop) -> list[tuple[NDArray[np.bool_], int]]:
    """For the commonest sets of machines, the operations confined to the set, and its size."""
    machines = shop.choice_machine.tolist()
    sets = Counter(frozenset(machines[a:b]) for a, b in pairwise(shop.choice_start.tolist()))
    groups = {frozenset(machines), *dict(sets.most_common(_MOST_MACHINE_GROUPS))}
    inside = [(np.isin(shop.choice_machine, list(group)), len(group)) for group in groups]
    return [(np.logical_and.reduceat(each, shop.choice_start[:-1]), n) for each, n in inside]


def _preemptive(head: Ticks, duration: Ticks, tail: Ticks) -> int:
    """The optimum of one machine that may interrupt its work: Jackson's rule (Carlier 1982)."""
    arrivals = sorted(zip(head.tolist(), duration.tolist(), tail.tolist(), strict=True))[::-1]
    waiting: list[tuple[int, int]] = []
    now = bound = arrivals[-1][0]
    while arrivals or waiting:
        if not waiting:
            now = max(now, arrivals[-1][0])
        while arrivals and arrivals[-1][0] <= now:
            _, work, rest = arrivals.pop()
            heapq.heappush(waiting, (-rest, work))
        minus_rest, work = heapq.heappop(waiting)
        done = min(work, arrivals[-1][0] - now) if arrivals else work
        now += done
        if done < work:
            heapq.heappush(waiting, (minus_rest, work - done))
        else:
            bound = max(bound, now - minus_rest)
    return bound


def _shared(head: Ticks, duration: Ticks, tail: Ticks, machines: int) -> int:
    """The work spread evenly, with a head and a tail for each machine used (Carlier 1987)."""
    heads, tails = np.sort(head)[:machines].tolist(), np.sort(tail)[:machines].tolist()
    work = int(duration.sum())
    bounds = []
    for used, (first, last) in enumerate(zip(heads, tails, strict=True), start=1):
        work += first + last
        bounds.append(-(-work // used))
    return min(bounds)
