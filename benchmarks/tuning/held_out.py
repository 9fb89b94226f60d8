"""The made-up targets that are reported. They had no part in choosing the method."""

import numpy as np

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
from orthoshop_analysis.tuning import Choice, Factor, Interval, Settings

# Hartmann's function of six variables, as in Dixon and Szegő (1978).
_DEPTHS = np.array([1.0, 1.2, 3.0, 3.2])
_STEEPNESS = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
_CENTRES = 1e-4 * np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)


def nested_branches(chance: Chance) -> Target:
    """Annealing with reheats is best, but only when four of its settings are right."""
    factors: dict[str, Factor] = {
        "search": Choice(("greedy", "tabu", "anneal", "ants")),
        "reheat": Choice(("no", "yes")),
        "tenure": Interval(1, 100, log=True, whole=True),
        "ants": Interval(2, 200, log=True, whole=True),
        "heat": Interval(0.01, 100, log=True),
        **dict.fromkeys(["decay", "cooling", "pause", "boost", "greed"], UNIT),
    }
    conditions = {
        **dict.fromkeys(["reheat", "heat", "cooling"], 'search == "anneal"'),
        **dict.fromkeys(["ants", "decay"], 'search == "ants"'),
        **dict.fromkeys(["pause", "boost"], 'reheat == "yes"'),
        "tenure": 'search == "tabu"',
    }
    optimum = chance.uniform(0.1, 0.9, len(factors))
    shapes = {"greedy": (1.2, 0), "tabu": (0.7, 1), "ants": (0.9, 3), "no": (0.8, 6), "yes": (0, 8)}

    def score(settings: Settings) -> float:
        misses = (positions(settings, factors) - optimum) ** 2
        floor, slope = shapes[str(settings.get("reheat", settings["search"]))]
        return floor + slope * np.nansum(misses[2:-1]) + misses[-1]

    return Target(factors, like_run_times(score, 0.1), score, conditions=conditions)


def crashes_and_timeouts(chance: Chance) -> Target:
    """One limit lies just above the optimum and a curved one just below. One level crashes."""
    numbers, optimum = units(5), chance.uniform(0.35, 0.7, 5)
    modes = chance.permutation(["good", "fair", "broken"]).tolist()

    def score(settings: Settings) -> float:
        x = positions(settings, numbers)
        crashes = x[0] > optimum[0] + 0.03 or settings["mode"] == "broken"
        if crashes or x[1] * x[2] < 0.9 * optimum[1] * optimum[2]:
            return np.nan
        return (x - optimum) ** 2 @ (8, 5, 5, 3, 1) + 0.3 * (settings["mode"] == "fair")

    return Target({**numbers, "mode": Choice(tuple(modes))}, like_run_times(score, 0.08), score)


def hartmann(chance: Chance) -> Target:
    factors, order, flipped = units(6), chance.permutation(6), chance.integers(0, 2, 6)

    def score(settings: Settings) -> float:
        x = np.abs(flipped - positions(settings, factors)[order])
        return -_DEPTHS @ np.exp(-np.sum(_STEEPNESS * (x - _CENTRES) ** 2, axis=1))

    return Target(factors, with_noise(score, 0.1), score, -3.32237)


def bent_valley(chance: Chance) -> Target:
    """Two pairs of factors that must move together, one along a curve and one along a crease."""
    factors, optimum = units(5), chance.uniform(0.2, 0.8, 5)
    slants = chance.choice([-1, 1], 2) * chance.uniform(0.6, 1.4, 2)

    def score(settings: Settings) -> float:
        a, b, c, d, e = positions(settings, factors) - optimum
        walls = 150 * (b - slants[0] * a - a**2) ** 2 + 8 * abs(d - slants[1] * c)
        return walls + 3 * a**2 + 3 * c**2 + 2 * e**2

    return Target(factors, like_run_times(score, 0.1), score)


def far_corner(chance: Chance) -> Target:
    """Five of seven factors are best at an end, and the last stretch gains the most."""
    factors = {
        "size": Interval(1, 64, whole=True),
        "rate": Interval(1e-5, 1, log=True),
        "depth": Interval(2, 500, log=True, whole=True),
        **units(4),
    }
    optimum = np.append(chance.integers(0, 2, 5), chance.uniform(0.1, 0.9, 2))

    def score(settings: Settings) -> float:
        misses = np.abs(positions(settings, factors) - optimum)
        ends = misses[:5] ** 0.7 @ (1, 0.8, 0.6, 0.4, 0.3) + misses[0] * misses[1]
        return ends + 3 * misses[5:] @ misses[5:]

    return Target(factors, with_noise(score, 0.2), score)


def thirty_sizes(chance: Chance) -> Target:
    """Costs a few percent above each instance's own floor, with an unlucky run now and then."""
    numbers, scales = units(6), chance.permutation(np.geomspace(50, 50_000, 30))
    optima = chance.uniform(0.15, 0.85, 6) + chance.normal(0, 0.05, (30, 6))
    moves = dict(zip(chance.permutation(list("pqrs")).tolist(), (0, 0.2, 0.4, 0.8), strict=True))

    def gaps(point: np.ndarray, extra: float) -> np.ndarray:
        return (point - optima) ** 2 @ (5, 4, 3, 2, 1, 0) + extra

    def score(settings: Settings) -> float:
        return gaps(positions(settings, numbers), moves[str(settings["move"])]).mean()

    def respond(settings: Settings, instance: int, seed: int) -> float:
        gap = gaps(positions(settings, numbers), moves[str(settings["move"])])[instance]
        noise = 0.1 * luck(settings, instance, seed).standard_t(3)
        return scales[instance] * (1.05 + 0.05 * (gap + noise))

    factors = {**numbers, "move": Choice(tuple("pqrs"))}
    return Target(factors, respond, score, gaps(optima.mean(axis=0), 0).mean(), scales=scales)


def three_of_twenty_mixed(chance: Chance) -> Target:
    """A rate, a count and a list matter, and the rate's best value depends on the count."""
    factors: dict[str, Factor] = {
        **{f"rate{n}": Interval(1e-4, 1, log=True) for n in range(8)},
        **{f"count{n}": Interval(1, 50, whole=True) for n in range(6)},
        **{f"list{n}": Choice(tuple("abcd")) for n in range(6)},
    }
    rate, count, choice = chance.integers((0, 8, 14), (8, 14, 20))
    best_rate, best_count = chance.uniform(0.15, 0.85), chance.integers(5, 45) / 49
    effects = chance.permutation([0, 0.3, 0.6, 1.0])

    def score(settings: Settings) -> float:
        x = positions(settings, factors)
        a, b = x[rate] - best_rate, x[count] - best_count
        return 2 * (1 - np.exp(-12 * (a - b / 2) ** 2)) + 4 * b**2 + effects[round(3 * x[choice])]

    return Target(factors, like_run_times(score, 0.15), score)


def thirty_heuristics(chance: Chance) -> Target:
    """Each of thirty heuristics likes another `x0`, and pairs differently with ten orders."""
    table = chance.uniform(0, 2, (30, 1)) + chance.uniform(0, 1, 10)
    table += chance.normal(0, 0.1, table.shape)
    likes, optimum = chance.uniform(0.3, 0.7, 30), chance.uniform(0.1, 0.9)
    factors = {
        "heuristic": Choice(tuple(f"h{n}" for n in range(30))),
        "order": Choice(tuple(f"o{n}" for n in range(10))),
        **units(2),
    }

    def score(settings: Settings) -> float:
        heuristic, order = (int(str(settings[name])[1:]) for name in ("heuristic", "order"))
        misses = positions(settings, units(2)) - (likes[heuristic], optimum)
        return table[heuristic, order] + 2 * misses @ misses

    return Target(factors, with_noise(score, 0.1), score, table.min())
