"""What the tuners are compared on. Lower is better, and a seed always gives the same response."""

import math
import zlib
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from orthoshop_analysis.tuning import Choice, Factor, Interval, Settings
from orthoshop_solver.instances import find_instance
from orthoshop_solver.search import Outcome, Search, Stop, make_parameters
from orthoshop_solver.search.parameters import TOPOLOGIES


class Target(NamedTuple):
    title: str
    factors: dict[str, Factor]
    respond: Callable[[Settings, int], float]
    scoring_seeds: int
    decimals: int


_instance = cache(find_instance)


def _solve(algorithm: str, instance: str, stop: Stop, settings: Settings, seed: int) -> Outcome:
    """On this thread: for searches of a few milliseconds, an engine would double the time."""
    search = Search(_instance(instance).shop, make_parameters(algorithm, settings), stop, seed)
    span = range(search.width)
    leader, islands = search.leader([span]), search.part(span)
    letters = leader.begin()
    while leader.result is None:
        letters = leader.receive(0, islands.advance(letters[0][1], math.inf))
    return leader.result


def _ga_on_ft06(settings: Settings, seed: int) -> float:
    outcome = _solve("ga", "ft06", Stop(target=55, evaluations=10_000), settings, seed)
    return outcome.evaluations if outcome.reached else 20_000


def _ga_on_ft10(settings: Settings, seed: int) -> float:
    return _solve("ga", "ft10", Stop(evaluations=3000), settings, seed).makespan


def _memetic_on_ft10(settings: Settings, seed: int) -> float:
    return _solve("memetic", "ft10", Stop(evaluations=800), settings, seed).makespan


def _noisy_function(settings: Settings, seed: int) -> float:
    """Its minimum is 0. Two of its eight factors do nothing, and shared seeds cancel no noise."""
    a, b, c, d, e = np.array([settings[name] for name in "abcde"]) - (0.22, 0.81, 0.68, 0.13, 0.9)
    bowl = 6 * a**2 + 5 * b**2 + 3 * c**2 + 2 * abs(d) ** 1.5 + e**2 - 7 * a * b + 2 * c * e
    ripple = 0.3 * math.sin(7 * c) ** 2
    method = {"p": 0.5 + 2 * a**2, "q": 0.0, "r": 0.3}[str(settings["method"])]
    noise = np.random.default_rng([seed, zlib.crc32(repr(settings).encode())]).normal(0, 0.4)
    return bowl + ripple + method + noise


_GA: dict[str, Factor] = {
    "GGAP": Interval(0.4, 1.0),
    "XOVR": Interval(0.0, 1.0),
    "MUTR": Interval(0.001, 0.5, log=True),
    "SUBPOP": Interval(1, 4, whole=True),
    "NIND": Interval(20, 400, log=True, whole=True),
    "INSER": Interval(0.05, 1.0),
    "MIGR": Interval(0.0, 0.6),
    "MIGGEN": Interval(5, 40, log=True, whole=True),
}
_MEMETIC: dict[str, Factor] = {
    "islands": Interval(1, 4, whole=True),
    "population": Interval(2, 20, log=True, whole=True),
    "patience": Interval(10, 1000, log=True, whole=True),
    "tenure": Interval(1, 40, log=True, whole=True),
    "tenure_spread": Interval(1, 40, log=True, whole=True),
    "diversity": Interval(0.0, 1.0),
    "topology": Choice(TOPOLOGIES),
}
_FUNCTION: dict[str, Factor] = {
    **dict.fromkeys("abcdefg", Interval(0.0, 1.0)),
    "method": Choice(("p", "q", "r")),
}

TARGETS = [
    Target("ga, ft06: evaluations to 55 (20,000 if not within 10,000)", _GA, _ga_on_ft06, 50, 0),
    Target("ga, ft10: makespan after 3,000 evaluations", _GA, _ga_on_ft10, 30, 1),
    Target("memetic, ft10: makespan after 800 evaluations", _MEMETIC, _memetic_on_ft10, 40, 1),
    Target("noisy function: height above its minimum", _FUNCTION, _noisy_function, 400, 3),
]
