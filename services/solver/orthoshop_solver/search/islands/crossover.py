"""Children that take their operations' times and machines from their parents.

Any times that rise along each job give a valid order, so a child needs no repair.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.graph import Graph, Solution, load
from orthoshop_solver.kernels.jit import Array
from orthoshop_solver.kernels.routing import Routing

MOST_PARENTS = 3

_SHARE_OF_JOBS = 0.4
_CUTS = 0.2, 0.8


class _Parent(NamedTuple):
    time: Array
    choice: Array


def child_of(
    shop: Routing, graph: Graph, solutions: Sequence[Solution], random: np.random.Generator
) -> Solution:
    """By one of three crossovers, or of two if there are only two parents."""
    parents = [_parent(shop, graph, solution) for solution in solutions]
    one, other = parents[:2]
    match random.integers(len(parents)):
        case 0:
            jobs = len(shop.job_start) - 1
            adopted = random.permutation(jobs) < _SHARE_OF_JOBS * jobs
            return _mixed(one, other, adopted[shop.job_of])
        case 1:
            return _spliced(one, other, one.time.max() * random.uniform(*_CUTS))
        case _:
            return _majority(*parents)


def _parent(shop: Routing, graph: Graph, solution: Solution) -> _Parent:
    """An operation's time is its earliest end plus its latest start, which centres its slack."""
    makespan = load(shop, graph, solution)
    return _Parent((graph.finish - graph.tail)[:-1] + makespan, solution.choice)


def _mixed(one: _Parent, other: _Parent, adopted: Array) -> Solution:
    time, choice = (np.where(adopted, its, own) for own, its in zip(one, other, strict=True))
    return _by_time(time, choice)


def _spliced(one: _Parent, other: _Parent, cut: float) -> Solution:
    """One parent up to a time, and then the rest as the other has it."""
    late = one.time > cut
    return _mixed(one._replace(time=one.time - one.time.max() - 1), other, late)


def _majority(one: _Parent, other: _Parent, third: _Parent) -> Solution:
    """The median keeps what good schedules share, and drops the accidents of each."""
    early, late = np.minimum(one.time, other.time), np.maximum(one.time, other.time)
    choice = np.where(other.choice == third.choice, other.choice, one.choice)
    return _by_time(third.time.clip(early, late), choice)


def _by_time(time: Array, choice: Array) -> Solution:
    return Solution(np.argsort(time, kind="stable").astype(np.uint32), choice)
