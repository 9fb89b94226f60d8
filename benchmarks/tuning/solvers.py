"""Our own algorithms on job shops as targets. A seed always gives the same response."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np

from benchmarks.tuning.target import Chance, Target
from orthoshop_analysis.tuning import Choice, Factor, Interval, Settings
from orthoshop_solver.instances import find_instance
from orthoshop_solver.search import Outcome, Search, Stop, make_parameters
from orthoshop_solver.search.parameters import TOPOLOGIES

# Tuners draw their seeds below this.
FIRST_FRESH_SEED = 2**31
SCORING_TRIALS = 100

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
_instance = cache(find_instance)


def ga_to_the_optimum_of_ft06(_: Chance) -> Target:
    def respond(settings: Settings, _: int, seed: int) -> float:
        outcome = _solve("ga", "ft06", Stop(target=55, evaluations=10_000), settings, seed)
        return outcome.evaluations if outcome.reached else 20_000

    return _measured(_GA, respond, [1.0])


def memetic_on_ft10(_: Chance) -> Target:
    return _makespans("memetic", _MEMETIC, ["ft10"], evaluations=800)


def ga_on_ft10_and_ft20(_: Chance) -> Target:
    return _makespans("ga", _GA, ["ft10", "ft20"], evaluations=3000)


def memetic_on_ta01_and_ta02(_: Chance) -> Target:
    factors = {**_MEMETIC, "annealing": Interval(0.0, 1.0)}
    return _makespans("memetic", factors, ["ta01", "ta02"], evaluations=1500)


def _makespans(
    algorithm: str, factors: Mapping[str, Factor], names: Sequence[str], evaluations: int
) -> Target:
    def respond(settings: Settings, instance: int, seed: int) -> float:
        stop = Stop(evaluations=evaluations)
        return _solve(algorithm, names[instance], stop, settings, seed).makespan

    # The score is then in percent of the best known makespan.
    return _measured(factors, respond, [_instance(name).best_known / 100 for name in names])


def _measured(
    factors: Mapping[str, Factor],
    respond: Callable[[Settings, int, int], float],
    scales: Sequence[float],
) -> Target:
    def score(settings: Settings) -> float:
        turns = [(trial % len(scales), FIRST_FRESH_SEED + trial) for trial in range(SCORING_TRIALS)]
        return float(np.mean([respond(settings, at, seed) / scales[at] for at, seed in turns]))

    return Target(factors, respond, score, best=None, scales=scales)


def _solve(algorithm: str, instance: str, stop: Stop, settings: Settings, seed: int) -> Outcome:
    """On this thread: for searches of a few milliseconds, an engine would double the time."""
    search = Search(_instance(instance).shop, make_parameters(algorithm, settings), stop, seed)
    span = range(search.width)
    leader, islands = search.leader([span]), search.part(span)
    letters = leader.begin()
    while leader.result is None:
        letters = leader.receive(0, islands.advance(letters[0][1], math.inf))
    return leader.result
