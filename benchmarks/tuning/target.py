"""What a tuner is given, and how its winner is judged."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from orthoshop_analysis.tuning import Factor, Interval, Settings

Chance = np.random.Generator

UNIT = Interval(0.0, 1.0)


@dataclass(frozen=True)
class Target:
    """`respond` takes settings, an instance's position and a seed. NaN is a crash or a timeout.

    `score` is the true cost of settings, which no tuner sees. `best` is its minimum, if known.
    `scales` holds the size of each instance's costs.
    """

    factors: Mapping[str, Factor]
    respond: Callable[[Settings, int, int], float]
    score: Callable[[Settings], float]
    best: float | None = 0.0
    conditions: Mapping[str, str] = field(default_factory=dict)
    scales: Sequence[float] = (1.0,)


def luck(settings: Settings, instance: int, seed: int) -> Chance:
    """Noise that shared seeds do not cancel."""
    return np.random.default_rng(
        [seed, instance, zlib.crc32(repr(sorted(settings.items())).encode())]
    )


def with_noise(
    score: Callable[[Settings], float], deviation: float
) -> Callable[[Settings, int, int], float]:
    return lambda settings, *trial: score(settings) + luck(settings, *trial).normal(0, deviation)


def like_run_times(
    score: Callable[[Settings], float], spread: float
) -> Callable[[Settings, int, int], float]:
    """Noise that grows with the cost, and has a long tail."""
    return lambda settings, *trial: (
        (1 + score(settings)) * luck(settings, *trial).lognormal(0, spread)
    )


def units(count: int) -> dict[str, Factor]:
    return {f"x{number}": UNIT for number in range(count)}


def positions(settings: Settings, factors: Mapping[str, Factor]) -> np.ndarray:
    """From 0 to 1 for each factor, and NaN for one that is not set."""
    return np.array(
        [
            factor.position(settings[name]) if name in settings else np.nan
            for name, factor in factors.items()
        ]
    )
