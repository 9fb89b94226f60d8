"""How often ranks and best levels come out the same when the replicates are resampled."""

from dataclasses import dataclass

import numpy as np

from orthoshop_analysis.stats.choice import lowest
from orthoshop_analysis.stats.effects import Means, rank_ranges
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.stats.recommendation import Recommendation

# Large studies get fewer resamples, down to the minimum, so that a page need not wait.
MIN_RESAMPLES = 200
_DRAW_BUDGET = 8_000_000
_DRAWS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class Stability:
    resamples: int
    rank_kept: dict[str, float]
    # The middle 95% of each factor's ranks.
    rank_interval: dict[str, tuple[int, int]]
    # How often each level is the best. Empty when the S/N ratio decides.
    best_shares: dict[str, Floats]


def stability(
    data: Experiment, means: dict[str, Means], advice: Recommendation, resamples: int
) -> Stability | None:
    """None unless nearly all runs have replicates that differ."""
    if not resamples or (data.counts > 1).mean() < 0.9 or not data.deviations.any():
        return None
    resamples = min(resamples, max(_DRAW_BUDGET // len(data.values), MIN_RESAMPLES))
    fit = advice.fit if advice.evidence.basis != "S/N ratio" else None
    columns = [data.values]
    if fit:
        columns += [fit.completed, *(values for values, _ in fit.influences)]
    shifts = _resampled_shifts(data, columns, resamples)

    ranges = [np.ptp(m.values + shifts[0] @ m.weights.T, axis=1) for m in means.values()]
    ranks = rank_ranges(np.column_stack(ranges))
    kept = (ranks == rank_ranges(np.array([m.range for m in means.values()]))).mean(axis=0)
    bounds = np.quantile(ranks, [0.025, 0.975], axis=0, method="nearest").T

    chosen = {}
    if fit:
        # For least squares this is the exact refit; for the censored model, one Newton step.
        moves = (s @ matrix.T for s, (_, matrix) in zip(shifts[2:], fit.influences, strict=True))
        sign = advice.evidence.sign
        chosen = lowest(fit.model, sign * (fit.coefficients + sum(moves)))
        for name, other in advice.others.items():
            chosen[name] = (sign * (other.values + shifts[1] @ other.weights.T)).argmin(axis=1)
    return Stability(
        resamples,
        dict(zip(means, kept.tolist(), strict=True)),
        {name: (int(low), int(high)) for name, (low, high) in zip(means, bounds, strict=True)},
        {
            name: np.bincount(chosen[name], minlength=len(data.levels[name])) / resamples
            for name in means
            if name in chosen
        },
    )


def _resampled_shifts(data: Experiment, columns: list[Floats], resamples: int) -> list[Floats]:
    """For each column of values, how far each resample moves each cell's mean.

    A cell draws n - 1 of its n trials, which gives its mean the unbiased variance.
    """
    random = np.random.default_rng(0)
    # Sorting by value too makes the result independent of the order of the table's rows.
    order = np.lexsort((data.values, data.cell))
    draws = np.maximum(data.counts - 1, 1)
    cell = np.repeat(np.arange(len(draws)), draws)
    first, size = (np.cumsum(data.counts) - data.counts)[cell], data.counts[cell]
    starts = np.cumsum(draws) - draws
    distinct = {id(values): values for values in columns}
    centred = {key: (x - data.cell_means(x)[data.cell])[order] for key, x in distinct.items()}
    shifts = {key: np.empty((resamples, len(draws))) for key in distinct}
    batch = max(_DRAWS_AT_ONCE // len(cell), 1)
    for start in range(0, resamples, batch):
        shape = (min(batch, resamples - start), len(cell))
        picks = first + (random.random(shape) * size).astype(np.int64)
        for key, values in centred.items():
            shifts[key][start : start + batch] = np.add.reduceat(values[picks], starts, 1) / draws
    return [shifts[id(values)] for values in columns]
