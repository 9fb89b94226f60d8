"""Puts the results of all rounds and instances on one scale."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from orthoshop_analysis.tuning.history import Round
from orthoshop_analysis.tuning.observations import Observations
from orthoshop_analysis.tuning.space import Space
from orthoshop_analysis.tuning.surface import Surface

# Enough for a rough surface, which is all that the instances are measured against.
SAMPLE = 200


def observe(
    space: Space, rounds: Sequence[Round], losses: Sequence[np.ndarray], instances: int
) -> Observations:
    """Each run's mean loss over the trials that gave one, or NaN if none did."""
    points = [space.points(each.plan.runs) for each in rounds]
    cells = [_mean(loss, axis=2) for loss in losses]
    offsets, sizes = _levels(space, rounds, points, cells, instances)
    parts = []
    for number, each in enumerate(rounds):
        met, runs = each.plan.instances, len(each.plan.runs)
        shares = np.zeros((runs, instances))
        shares[:, met] = 1 / len(met)
        values = _mean((cells[number] - offsets[met]) / sizes[met], axis=1)
        trials = (~np.isnan(losses[number])).sum(axis=(1, 2))
        parts.append((points[number], values, trials, np.full(runs, number), shares))
    return Observations(*map(np.concatenate, zip(*parts, strict=True)))


def _levels(
    space: Space,
    rounds: Sequence[Round],
    points: Sequence[np.ndarray],
    cells: Sequence[np.ndarray],
    instances: int,
) -> tuple[np.ndarray, np.ndarray]:
    """What to take from each instance's losses, and what to divide them by, to make them alike."""
    offsets, sizes = np.zeros(instances), np.ones(instances)
    parts = [
        (points[number], column, np.ones(len(column)), np.full(len(column), instance))
        for number, each in enumerate(rounds)
        for instance, column in zip(each.plan.instances, cells[number].T, strict=True)
    ]
    at, values, ones, met = map(np.concatenate, zip(*parts, strict=True))
    # Instances stand in the place of rounds, so that each gets an offset.
    seen = Observations(at, values, ones, met, ones[:, None])[~np.isnan(values)]
    groups = {each: seen.values[seen.rounds == each] for each in np.unique(seen.rounds)}
    if len(groups) < 2:
        return offsets, sizes
    typical = np.ones(instances)
    typical[list(groups)] = [np.median(abs(x[x != 0])) if x.any() else 1 for x in groups.values()]
    # In PAR2, a second counts the same on every instance.
    if not rounds[0].par2 and _spreads_grow(groups, typical):
        logs = np.log(abs(seen.values) + 0.01 * typical[seen.rounds])
        return offsets, np.exp(_own_levels(space, replace(seen, values=logs), instances))
    return _own_levels(space, seen, instances), sizes


def _spreads_grow(groups: dict[int, np.ndarray], typical: np.ndarray) -> bool:
    """Whether instances differ by a factor, as they mostly do, and not clearly by a constant."""
    pairs = [(np.ptp(values), typical[each]) for each, values in groups.items() if np.ptp(values)]
    spreads, sizes = np.log(np.reshape(pairs, (-1, 2))).T
    return len(pairs) < 2 or bool(np.std(spreads - sizes) < 1.5 * np.std(spreads) + 0.1)


def _own_levels(space: Space, seen: Observations, instances: int) -> np.ndarray:
    """How far each instance lies above a surface that all share.

    Its mean alone would not do, because those of later rounds have met better settings.
    """
    counts = np.maximum(np.bincount(seen.rounds, minlength=instances), 1)
    means = np.bincount(seen.rounds, seen.values, instances) / counts
    centred = replace(seen, values=seen.values - means[seen.rounds])
    sample = np.unique(np.linspace(0, len(seen.values) - 1, SAMPLE).astype(int))
    surface = Surface(space, centred[sample], tamed=False)
    common = surface.value_of(surface.mean(seen.points))
    return means - np.bincount(seen.rounds, common, instances) / counts


def _mean(values: np.ndarray, axis: int) -> np.ndarray:
    """Of those that are not NaN."""
    counts = (~np.isnan(values)).sum(axis=axis)
    return np.where(counts > 0, np.nansum(values, axis=axis) / np.maximum(counts, 1), np.nan)
