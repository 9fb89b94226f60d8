"""The made-up targets on which the method was chosen. Each repeat draws its own optimum."""

import numpy as np
from scipy.stats import special_ortho_group

from benchmarks.tuning.target import (
    UNIT,
    Chance,
    Target,
    like_run_times,
    luck,
    positions,
    units,
    with_noise,
)
from orthoshop_analysis.tuning import Choice, Interval, Settings


def three_branches(chance: Chance) -> Target:
    """The branch with the best optimum is the worst on average."""
    factors = {"method": Choice(tuple("abc")), **units(6), "x6": Interval(1e-4, 1, log=True)}
    easy, fair, hard = chance.permutation(list("abc"))
    owners = {"x1": easy, "x2": fair, "x3": fair, "x4": hard, "x5": hard, "x6": hard}
    optimum = chance.uniform(0.1, 0.9, len(factors))

    def score(settings: Settings) -> float:
        misses = (positions(settings, factors) - optimum) ** 2
        floor, slope = {easy: (1.0, 0.5), fair: (0.6, 2), hard: (0.0, 14)}[settings["method"]]
        return floor + slope * np.nansum(misses[2:]) + misses[1]

    conditions = {name: f'method == "{owner}"' for name, owner in owners.items()}
    return Target(factors, with_noise(score, 0.1), score, conditions=conditions)


def slanted_cliff(chance: Chance) -> Target:
    """A bowl whose bottom lies just where the program crashes."""
    factors, bottom = units(5), chance.uniform(0.3, 0.7, 5)
    normal = np.append(chance.choice([-1, 1], 2) / np.sqrt(2), np.zeros(3))
    beyond = 0.08

    def score(settings: Settings) -> float:
        miss = positions(settings, factors) - bottom
        return np.nan if miss @ normal > -beyond else 6 * (miss @ miss - beyond**2)

    return Target(factors, with_noise(score, 0.1), score)


def five_wells(chance: Chance) -> Target:
    """The deepest well is not the widest."""
    factors, centres = units(4), chance.uniform(0.1, 0.9, (5, 4))
    depths, widths = np.array([1, 0.8, 0.7, 0.6, 0.5]), np.array([0.22, 0.28, 0.3, 0.3, 0.35])

    def score(settings: Settings) -> float:
        misses = ((positions(settings, factors) - centres) ** 2).sum(axis=1)
        return 1 - np.max(depths * np.exp(-misses / widths**2 / 2))

    return Target(factors, with_noise(score, 0.05), score)


def straight_valley(chance: Chance) -> Target:
    factors, optimum = units(4), chance.uniform(0.15, 0.85, 4)
    turn, steepness = special_ortho_group.rvs(4, random_state=chance), np.array([400, 60, 6, 2])

    def score(settings: Settings) -> float:
        return steepness @ (turn @ (positions(settings, factors) - optimum)) ** 2

    return Target(factors, with_noise(score, 0.1), score)


def three_ends(chance: Chance) -> Target:
    factors = units(6)
    optimum = np.append(chance.integers(0, 2, 3), chance.uniform(0.1, 0.9, 3))

    def score(settings: Settings) -> float:
        misses = np.abs(positions(settings, factors) - optimum)
        return misses[:3] @ (1.5, 0.8, 0.4) + 3 * misses[3:] @ misses[3:]

    return Target(factors, like_run_times(score, 0.15), score)


def six_sizes(chance: Chance) -> Target:
    """Each instance has an optimum of its own, and all count alike."""
    factors, scales = units(5), chance.permutation(np.geomspace(1, 1000, 6))
    optima = chance.uniform(0.2, 0.8, 5) + chance.normal(0, 0.08, (6, 5))

    def costs(point: np.ndarray) -> np.ndarray:
        return 1 + (point - optima) ** 2 @ (6, 4, 3, 2, 1)

    def respond(settings: Settings, instance: int, seed: int) -> float:
        noise = luck(settings, instance, seed).lognormal(0, 0.1)
        return scales[instance] * costs(positions(settings, factors))[instance] * noise

    def score(settings: Settings) -> float:
        return costs(positions(settings, factors)).mean()

    return Target(factors, respond, score, costs(optima.mean(axis=0)).mean(), scales=scales)


def three_of_twenty(chance: Chance) -> Target:
    factors, optimum = units(20), chance.uniform(0.1, 0.9, 3)
    important = chance.choice(20, 3, replace=False)

    def score(settings: Settings) -> float:
        a, b, c = positions(settings, factors)[important] - optimum
        return 6 * a**2 + 4 * b**2 + 4 * a * b + 2 * abs(c) + 0.2 * np.sin(8 * a) ** 2

    return Target(factors, with_noise(score, 0.2), score)


def forty_levels(chance: Chance) -> Target:
    """Three long lists, whose effects add up."""
    effects = {f"list{size}": chance.exponential(0.6, size) for size in (20, 12, 8)}
    lists = {name: Choice(tuple(f"v{n}" for n in range(len(x)))) for name, x in effects.items()}
    optimum = chance.uniform(0.1, 0.9, 2)

    def score(settings: Settings) -> float:
        chosen = sum(x[int(str(settings[name])[1:])] - x.min() for name, x in effects.items())
        return chosen + 3 * np.sum((positions(settings, units(2)) - optimum) ** 2)

    return Target({**lists, "x0": UNIT, "x1": UNIT}, with_noise(score, 0.15), score)
