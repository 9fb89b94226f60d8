"""The first rounds, which span the whole space and show which factors matter."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from orthoshop_analysis.design.arrays import ARRAYS
from orthoshop_analysis.tuning.factors import Factor, Settings, Value, key_of
from orthoshop_analysis.tuning.points import distinct_points
from orthoshop_analysis.tuning.space import Space
from orthoshop_core.errors import InputError

SIZES = (9, 18, 27, 54, 81, 243)
LEVELS = (0.15, 0.5, 0.85)
ARRAY_SHARE = 0.25
PLACEMENTS = 20
SHUFFLES = 50
SCATTERED_POINTS = 4096


class Layout(NamedTuple):
    """The runs of a round, before they are given instances and seeds."""

    array: str | None
    runs: list[Settings]


def screen(space: Space, runs: int, random: np.random.Generator) -> Layout:
    """An orthogonal array of three levels, for a search of so many runs. It has the defaults."""
    size = _size(len(space.factors), runs)
    defaults = space.defaults if space.defaults and space.defaults in space else {}
    tries = (space.placed(_place(space, size, defaults, random)) for _ in range(PLACEMENTS))
    points, allowed = next(tries)
    if not allowed.all():
        points, allowed = max([(points, allowed), *tries], key=lambda each: each[1].sum())
    found = [_with_exact(defaults, run, space) for run in space.runs_at(points[allowed])]
    if allowed.mean() >= 0.5:
        return Layout(f"L{size}", distinct(found))
    # So little is allowed that no array fits in it.
    if found := distinct(found + scatter(space, size, random))[:size]:
        return Layout(None, found)
    raise InputError(f"all of {SCATTERED_POINTS:,} random settings are forbidden. Allow more.")


def scatter(space: Space, count: int, random: np.random.Generator) -> list[Settings]:
    """From a Sobol sequence, any start of which spreads evenly over the space."""
    from scipy.stats.qmc import Sobol

    shares = Sobol(len(space.factors), rng=random).random(SCATTERED_POINTS)
    points, allowed = space.placed(space.spread(shares))
    return space.runs_at(distinct_points(points[allowed])[:count])


def distinct(runs: Iterable[Settings]) -> list[Settings]:
    return list({key_of(run): run for run in runs}.values())


def _size(factors: int, runs: int) -> int:
    # A three-level column takes two degrees of freedom.
    enough = next((size for size in SIZES[2:] if size > 2 * factors + 2 * (size == 54)), SIZES[-1])
    return max(
        (size for size in SIZES if size <= min(enough, ARRAY_SHARE * runs)), default=SIZES[0]
    )


def _place(space: Space, size: int, defaults: Settings, random: np.random.Generator) -> np.ndarray:
    spare = list(_three_level_columns(size, random).T)
    if len(space.factors) <= 3:
        spare = _full_factorial_first(spare)
    columns: list[np.ndarray] = []
    points = np.empty((size, len(space.factors)))
    for j, (name, factor) in enumerate(space.factors.items()):
        levels = _levels(factor, defaults.get(name), random)
        fits = len(levels) == 3 and spare
        columns.append(
            spare.pop(0) if fits else _balanced(len(levels), size, columns + spare, random)
        )
        points[:, j] = levels[columns[-1]]
    return points


def _with_exact(defaults: Settings, run: Settings, space: Space) -> Settings:
    """A default may have more decimals than the search gives a value."""
    exact = run | {
        name: value
        for name, value in defaults.items()
        if run.get(name) == space.factors[name].value(space.factors[name].position(value))
    }
    return exact if exact in space else run


def _three_level_columns(size: int, random: np.random.Generator) -> np.ndarray:
    """The columns of the array with so many runs, in random order. The first row is all 0."""
    array = next(each for each in ARRAYS if each.runs == size and 3 in each.levels)
    columns = array.matrix[:, np.array(array.levels) == 3]
    columns = (columns - columns[0]) * random.integers(1, 3, columns.shape[1]) % 3
    return random.permutation(columns, axis=1)


def _full_factorial_first(columns: list[np.ndarray]) -> list[np.ndarray]:
    """The third column is one that does not follow from the first two, if there is any."""
    first, second, *rest = columns
    rest.sort(key=lambda third: -len(set(zip(first, second, third, strict=True))))
    return [first, second, *rest]


def _levels(factor: Factor, default: Value | None, random: np.random.Generator) -> np.ndarray:
    """Three positions, or one for each of more than three unordered levels. A default is first."""
    every = factor.grid(0)
    if not factor.ordered or len(every) <= 3:
        levels = np.resize(random.permutation(every), max(len(every), 3))
    else:
        levels = random.permutation(LEVELS)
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
