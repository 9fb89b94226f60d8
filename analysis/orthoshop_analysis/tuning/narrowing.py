"""An array centred on the best point so far, over the factors that still have something to gain.

Its levels are those with the highest knowledge gradient (Frazier, Powell and Dayanik): after
running them, the surface's lowest point is expected to be lowest. They close in as the surface
grows sure, and stay apart where noise would hide a smaller step.
"""

from collections.abc import Callable, Sequence

import numpy as np

from orthoshop_analysis.tuning.factors import Factor
from orthoshop_analysis.tuning.layouts import Layout, runs_at, three_level_columns
from orthoshop_analysis.tuning.profiles import Profile
from orthoshop_analysis.tuning.surface import JITTER, Surface, mirrored_normals

# A factor stays fixed while it has less to gain than this share of what the most promising has.
WORTHWHILE = 0.05
STEPS = (0.03, 0.4)
TRIES_PER_FACTOR = 10
CONTENDERS = 24


def narrow(
    surface: Surface,
    centre: np.ndarray,
    profiles: Sequence[Profile],
    size: int,
    depth: int,
    random: np.random.Generator,
) -> Layout:
    """An array of `size` runs with `depth` trials each. Its first run is the centre."""
    factors = list(surface.space.factors.values())
    columns = three_level_columns(size, random)
    gains = np.array([profile.gain for profile in profiles])
    varied = np.argsort(-gains, kind="stable")[: columns.shape[1]]
    varied = varied[gains[varied] > WORTHWHILE * gains.max()]
    if not len(varied):
        # The surface is sure of every factor, which only more trials could prove wrong.
        varied = random.permutation(len(factors))[: columns.shape[1]]

    def with_new_levels(points: np.ndarray, column: int) -> np.ndarray:
        j = varied[column]
        points = points.copy()
        points[:, j] = _levels(factors[j], centre[j], profiles[j], random)[columns[:, column]]
        return points

    worth = _knowledge_gradient(surface, centre, profiles, size, depth, random)
    best = np.tile(centre, (size, 1))
    for column in range(len(varied)):
        best = with_new_levels(best, column)
    best_worth = worth(best)
    for column in list(range(len(varied))) * TRIES_PER_FACTOR:
        points = with_new_levels(best, column)
        if (points_worth := worth(points)) > best_worth:
            best, best_worth = points, points_worth
    return Layout(f"L{size}", runs_at(surface.space, best))


def _levels(factor: Factor, at: float, profile: Profile, random: np.random.Generator) -> np.ndarray:
    """The centre and two more: likely optima, or else a step to either side."""
    if factor.ordered and random.random() < 0.5:
        step = np.exp(random.uniform(*np.log(STEPS)))
        # At an end of the range, both steps go inwards.
        wanted = [
            at + move if 0.02 < at + np.sign(move) * 0.04 < 0.98 else at - move / 2
            for move in (-step, step)
        ]
        wanted = [factor.position(factor.value(each)) for each in np.clip(wanted, 0, 1)]
    else:
        wanted = list(random.choice(profile.optima, 2))
    levels = list(dict.fromkeys([at, *wanted]))
    if len(levels) < 3:
        levels = list(dict.fromkeys([*levels, *random.permutation(factor.grid(at))]))
    return np.resize(levels, 3)


def _knowledge_gradient(
    surface: Surface,
    centre: np.ndarray,
    profiles: Sequence[Profile],
    size: int,
    depth: int,
    random: np.random.Generator,
) -> Callable[[np.ndarray], float]:
    """How far the best of some contenders is expected to fall below the centre, given a design."""
    space, shape = surface.space, surface.shape
    optima = np.transpose([random.choice(profile.optima, CONTENDERS) for profile in profiles])
    contenders = np.where(random.random(optima.shape) < 0.5, optima, centre)
    contenders = contenders[space.allowed(contenders)]
    surprises = mirrored_normals(size, random)
    noise = shape.noise / depth + shape.roughness + JITTER

    def worth(design: np.ndarray) -> float:
        design = design[space.allowed(design)]
        runs = len(design)
        belief = surface.belief(np.vstack([design, contenders]))
        measured = belief.covariance[:runs, :runs] + noise * np.eye(runs) + shape.offset
        updates = np.linalg.solve(np.linalg.cholesky(measured), belief.covariance[:runs])
        means = belief.mean[:, None] + updates.T @ surprises[:runs]
        return float(np.mean(means[0] - means.min(axis=0)))

    return worth
