"""The first arrays, which span the whole space and show which factors matter."""

import numpy as np

from orthoshop_analysis.tuning.factors import Factor, Value
from orthoshop_analysis.tuning.layouts import SIZES, Layout, distinct, runs_at, three_level_columns
from orthoshop_analysis.tuning.space import Space
from orthoshop_core.errors import InputError

# Later screenings fall between the levels of the first, and reach further to either end.
FIRST_LEVELS = (0.15, 0.5, 0.85)
LATER_LEVELS = ((0.03, 0.35, 0.75), (0.25, 0.65, 0.97))
PLACEMENTS = 20
SHUFFLES = 50
RANDOM_POINTS = 5000


def screen(space: Space, runs: int, earlier: int, random: np.random.Generator) -> Layout:
    """An array of about a third of `runs` at most, after so many `earlier` screenings."""
    size = _size(len(space.factors), runs)
    tries = (_place(space, size, earlier, random) for _ in range(PLACEMENTS))
    points = next(tries)
    if not space.allowed(points).all():
        points = max([points, *tries], key=lambda each: space.allowed(each).sum())
    if space.allowed(points).mean() >= 0.5:
        return Layout(f"L{size}", runs_at(space, points))
    # So little is allowed that no array fits in it.
    scattered = runs_at(space, random.random((RANDOM_POINTS, len(space.factors))))
    if found := distinct(runs_at(space, points) + scattered)[:size]:
        return Layout(None, found)
    raise InputError(f"all of {RANDOM_POINTS:,} random settings are forbidden. Allow more.")


def _size(factors: int, runs: int) -> int:
    # A three-level column takes two degrees of freedom.
    enough = next((size for size in SIZES[2:] if size > 2 * factors + 2 * (size == 54)), SIZES[-1])
    return max((size for size in SIZES if size <= min(enough, 0.4 * runs)), default=SIZES[0])


def _place(space: Space, size: int, earlier: int, random: np.random.Generator) -> np.ndarray:
    """The points of one array. In the first screening, its first run is the defaults."""
    usable = not earlier and space.defaults and space.defaults in space
    defaults = space.defaults if usable and space.defaults else {}
    spare = list(three_level_columns(size, random).T)
    if len(space.factors) <= 3:
        spare = _full_factorial_first(spare)
    columns: list[np.ndarray] = []
    points = np.empty((size, len(space.factors)))
    for j, (name, factor) in enumerate(space.factors.items()):
        levels = _levels(factor, defaults.get(name), earlier, random)
        fits = len(levels) == 3 and spare
        columns.append(
            spare.pop(0) if fits else _balanced(len(levels), size, columns + spare, random)
        )
        points[:, j] = levels[columns[-1]]
    return points


def _full_factorial_first(columns: list[np.ndarray]) -> list[np.ndarray]:
    """The third column is one that does not follow from the first two, if there is any."""
    first, second, *rest = columns
    rest.sort(key=lambda third: -len(set(zip(first, second, third, strict=True))))
    return [first, second, *rest]


def _levels(
    factor: Factor, default: Value | None, earlier: int, random: np.random.Generator
) -> np.ndarray:
    """Three positions, or one for each of more than three unordered levels. A default is first."""
    every = factor.grid(0)
    if not factor.ordered or len(every) <= 3:
        levels = np.resize(random.permutation(every), max(len(every), 3))
    else:
        levels = random.permutation(random.choice(LATER_LEVELS) if earlier else FIRST_LEVELS)
    if default is not None:
        levels = np.roll(levels, -np.abs(levels - factor.position(default)).argmin())
        levels[0] = factor.position(default)
    return levels


def _balanced(
    levels: int, size: int, others: list[np.ndarray], random: np.random.Generator
) -> np.ndarray:
    """For a factor that the array has no column for: one nearly orthogonal to the `others`."""

    def overlap(column: np.ndarray) -> int:
        return sum(int(np.sum(np.bincount(other * levels + column) ** 2)) for other in others)

    shuffled = (
        np.append(0, random.permutation(np.arange(1, size) % levels)) for _ in range(SHUFFLES)
    )
    return min(shuffled, key=overlap)
