"""The kinds of factor. Each lays its values out on positions from 0 to 1."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

Value = bool | int | float | str
Settings = dict[str, Value]

GRID_POINTS = 25


@dataclass(frozen=True)
class Interval:
    low: float
    high: float
    log: bool = False
    whole: bool = False
    digits: int | None = None

    ordered = True

    def value(self, position: float) -> Value:
        low, high = self._scaled(self.low), self._scaled(self.high)
        exact = low + float(position) * (high - low)
        exact = math.exp(exact) if self.log else exact
        if self.whole:
            return int(min(max(round(exact), self.low), self.high))
        # About a ten-thousandth of the range: finer digits would only be noise to paste.
        reach = exact * (high - low) if self.log else high - low
        digits = min(3 - math.floor(math.log10(reach)), self.digits or math.inf)
        return float(min(max(round(exact, int(digits)), self.low), self.high)) + 0.0

    def position(self, value: Value) -> float:
        low, high = self._scaled(self.low), self._scaled(self.high)
        return (self._scaled(float(value)) - low) / (high - low)

    def __contains__(self, value: Value) -> bool:
        return not isinstance(value, str | bool) and self.low <= value <= self.high

    def grid(self, around: float) -> np.ndarray:
        """Positions over the whole range, closer together near `around`."""
        return _grid(self, around)

    def _scaled(self, value: float) -> float:
        return math.log(value) if self.log else value


@lru_cache(maxsize=1024)
def _grid(factor: Interval, around: float) -> np.ndarray:
    steps = 0.04 * 0.5 ** np.arange(7)
    wanted = [*np.linspace(0, 1, GRID_POINTS), around, *(around - steps), *(around + steps)]
    return np.unique([factor.position(factor.value(each)) for each in np.clip(wanted, 0, 1)])


@dataclass(frozen=True)
class Choice:
    """A list of levels. Numbers are taken to be in order of size, and text in no order."""

    levels: tuple[Value, ...]

    def __post_init__(self) -> None:
        if self.ordered:
            object.__setattr__(self, "levels", tuple(sorted(self.levels)))

    @property
    def ordered(self) -> bool:
        return not any(isinstance(level, str | bool) for level in self.levels)

    def value(self, position: float) -> Value:
        return self.levels[round(position * (len(self.levels) - 1))]

    def position(self, value: Value) -> float:
        return self.levels.index(value) / max(len(self.levels) - 1, 1)

    def __contains__(self, value: Value) -> bool:
        return value in self.levels

    def grid(self, around: float) -> np.ndarray:
        return np.arange(len(self.levels)) / max(len(self.levels) - 1, 1)


Factor = Interval | Choice
