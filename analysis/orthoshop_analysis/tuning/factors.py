"""The kinds of factor. Each lays its values out on positions from 0 to 1."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

Value = bool | int | float | str
Settings = dict[str, Value]

GRID_POINTS = 25


def identity(value: Value) -> tuple[type, Value]:
    """To Python, 1, 1.0 and true are the same. To a program they are three words."""
    return type(value), value


def key_of(settings: Settings) -> Hashable:
    return frozenset((name, identity(value)) for name, value in settings.items())


def shown(value: Value | None) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


@dataclass(frozen=True)
class Interval:
    low: float
    high: float
    log: bool = False
    whole: bool = False
    digits: int | None = None

    ordered = True

    def value(self, position: float) -> Value:
        return self.values(np.array([position]))[0]

    def values(self, positions: np.ndarray) -> list[Value]:
        numbers = self._numbers(positions).tolist()
        return [min(int(each), int(self.high)) for each in numbers] if self.whole else numbers

    def position(self, value: Value) -> float:
        return (self._scaled(float(value)) - self._scaled(self.low)) / self._span

    def snapped(self, positions: np.ndarray) -> np.ndarray:
        """The nearest positions that stand for a value."""
        return self._positions(self._numbers(positions))

    def spread(self, shares: np.ndarray) -> np.ndarray:
        """Positions for numbers that are uniform from 0 to 1."""
        return shares

    def confined(self, positions: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The nearest positions whose values lie within the bounds, or NaN where none does."""
        low, high = np.maximum(low, self.low), np.minimum(high, self.high)
        numbers = np.clip(self._numbers(positions), low, np.maximum(low, high))
        rounded = self._rounded(numbers)
        inwards = (rounded < low).astype(float) - (rounded > high)
        rounded = self._rounded(rounded + inwards * 10.0 ** -self._decimals(numbers))
        return np.where((low <= rounded) & (rounded <= high), self._positions(rounded), np.nan)

    def every(self, most: int) -> np.ndarray | None:
        """All positions, unless there are more than `most`."""
        if not (self.whole or self.digits):
            return None
        step = 1.0 if self.whole else 10.0 ** -(self.digits or 0)
        if (self.high - self.low) / step > most:
            return None
        numbers = np.append(np.arange(self.low, self.high, step), self.high)
        return np.unique(self._positions(self._rounded(numbers)))

    def __contains__(self, value: Value) -> bool:
        return not isinstance(value, str | bool) and self.low <= value <= self.high

    def grid(self, around: float) -> np.ndarray:
        """Positions over the whole range, closer together near `around`."""
        return _grid(self, around)

    def _numbers(self, positions: np.ndarray) -> np.ndarray:
        exact = self._scaled(self.low) + positions * self._span
        return self._rounded(np.exp(exact) if self.log else exact)

    def _positions(self, numbers: np.ndarray) -> np.ndarray:
        return ((np.log(numbers) if self.log else numbers) - self._scaled(self.low)) / self._span

    def _rounded(self, numbers: np.ndarray) -> np.ndarray:
        decimals = self._decimals(numbers)
        # A negative power of ten is not exact, and would leave 0.30000000000000004.
        up, down = 10.0 ** np.maximum(decimals, 0), 10.0 ** np.maximum(-decimals, 0)
        return np.clip(np.round(numbers * up / down) * down / up, self.low, self.high) + 0.0

    def _decimals(self, numbers: np.ndarray) -> np.ndarray:
        """For about a ten-thousandth of the range: finer digits would only be noise to paste."""
        if self.whole:
            return np.zeros(1)
        reach = numbers * self._span if self.log else np.array([self._span])
        return np.minimum(4 - np.ceil(np.log10(reach)), self.digits or 300)

    @cached_property
    def _span(self) -> float:
        return self._scaled(self.high) - self._scaled(self.low)

    def _scaled(self, value: float) -> float:
        return math.log(value) if self.log else value


@lru_cache(maxsize=1024)
def _grid(factor: Interval, around: float) -> np.ndarray:
    steps = 0.04 * 0.5 ** np.arange(7)
    wanted = [*np.linspace(0, 1, GRID_POINTS), around, *(around - steps), *(around + steps)]
    return np.unique(factor.snapped(np.clip(wanted, 0, 1)))


@dataclass(frozen=True)
class Choice:
    """A list of levels. Numbers are taken to be in order of size, and text in no order."""

    levels: tuple[Value, ...]

    def __post_init__(self) -> None:
        if self.ordered:
            object.__setattr__(self, "levels", tuple(sorted(self.levels)))

    @cached_property
    def ordered(self) -> bool:
        numbers = not any(isinstance(level, str | bool) for level in self.levels)
        return numbers and len(set(self.levels)) == len(self.levels)

    def value(self, position: float) -> Value:
        return self.levels[round(position * self._last)]

    def values(self, positions: np.ndarray) -> list[Value]:
        return [self.levels[number] for number in self.numbers(positions).tolist()]

    def numbers(self, positions: np.ndarray) -> np.ndarray:
        """Of the levels, from 0."""
        return np.round(positions * self._last).astype(int)

    def position(self, value: Value) -> float:
        return self._places[identity(value)] / max(self._last, 1)

    def snapped(self, positions: np.ndarray) -> np.ndarray:
        return self.numbers(positions) / max(self._last, 1)

    def spread(self, shares: np.ndarray) -> np.ndarray:
        return np.minimum(np.floor(shares * len(self.levels)), self._last) / max(self._last, 1)

    def every(self, most: int) -> np.ndarray | None:
        return self.grid(0) if len(self.levels) <= most else None

    def __contains__(self, value: Value) -> bool:
        return identity(value) in self._places

    def grid(self, around: float) -> np.ndarray:
        return np.arange(len(self.levels)) / max(self._last, 1)

    @property
    def _last(self) -> int:
        return len(self.levels) - 1

    @cached_property
    def _places(self) -> dict[tuple[type, Value], int]:
        """A default of 1 means the level 1.0, unless 1 is a level too."""
        places = list(enumerate(self.levels))
        numbers = [(place, level) for place, level in places if not isinstance(level, str | bool)]
        loose = [((kind, level), place) for place, level in numbers for kind in (int, float)]
        return dict([*loose, *((identity(level), place) for place, level in places)])


Factor = Interval | Choice
