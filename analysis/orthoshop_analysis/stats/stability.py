"""How often ranks and best levels come out the same when the evidence is resampled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orthoshop_analysis.stats.choice import lowest
from orthoshop_analysis.stats.effects import Means, rank_ranges
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.fit import Fit
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.stats.recommendation import Recommendation

# Large studies get fewer resamples, down to the minimum, so that a page need not wait.
MIN_RESAMPLES = 200
_DRAW_BUDGET = 8_000_000
_DRAWS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class Stability:
    resamples: int
    # What was drawn anew: "replicates", "instances" or "seeds".
    drawn: str
    rank_kept: dict[str, float]
    # The middle 95% of each factor's ranks.
    rank_interval: dict[str, tuple[int, int]]
    # How often each level is the best. Empty when the S/N ratio decides.
    best_shares: dict[str, Floats]


def stability(
    fit: Fit, means: dict[str, Means], advice: Recommendation, resamples: int
) -> Stability | None:
    """None unless there is a sample of instances or seeds, or nearly all runs have replicates."""
    data = fit.model.experiment
    drawn = "instances" if data.sampled else "seeds" if data.seed else "replicates"
    if drawn == "replicates":
        enough = (data.counts > 1).mean() >= 0.9 and data.deviations.any()
    else:
        enough = data.unit.max() > data.instance_codes.max() * (not data.sampled)
    if not resamples or not enough:
        return None
    resamples = min(resamples, max(_DRAW_BUDGET // len(data.values), MIN_RESAMPLES))

    shifts = _shifts(fit, [m.model for m in means.values()], resamples)
    ranges = [
        np.ptp(m.values + shift @ m.rows.T, axis=1)
        for m, shift in zip(means.values(), shifts, strict=True)
    ]
    ranks = rank_ranges(np.column_stack(ranges))
    kept = (ranks == rank_ranges(np.array([m.range for m in means.values()]))).mean(axis=0)
    bounds = np.quantile(ranks, [0.025, 0.975], axis=0, method="nearest").T

    chosen = {}
    if advice.evidence.basis != "S/N ratio":
        # For least squares this is the exact refit; for the censored model, one Newton step.
        chooser = advice.chooser
        moved = chooser.coefficients + _shifts(chooser, [chooser.model], resamples)[0]
        chosen = lowest(chooser.model, advice.candidates, advice.evidence.sign * moved)
    return Stability(
        resamples,
        drawn,
        dict(zip(means, kept.tolist(), strict=True)),
        {name: (int(low), int(high)) for name, (low, high) in zip(means, bounds, strict=True)},
        {
            name: np.bincount(chosen[name], minlength=len(data.levels[name])) / resamples
            for name in means
            if name in chosen
        },
    )


def _shifts(fit: Fit, models: Sequence[Model], resamples: int) -> list[Floats]:
    """How far each resample of the fit's residuals moves each model's coefficients.

    A resample draws n - 1 of n, which gives a mean the unbiased variance.
    """
    data, random = fit.model.experiment, np.random.default_rng(0)
    if data.sampled or data.seed:
        units = int(data.unit.max()) + 1
        draws = random.multinomial(units - 1, np.full(units, 1 / units), resamples)
        excess = draws * (units / max(units - 1, 1)) - 1
        return [excess @ fit.scatter_of(model) for model in models]
    sums = _resampled_means(data, fit.pulls, resamples, random) * data.counts
    return [model.solve(sums @ model.gathering(data)) for model in models]


def _resampled_means(
    data: Experiment, values: Floats, resamples: int, random: np.random.Generator
) -> Floats:
    """How far each resample of a cell's replicates moves its mean."""
    # Sorting by value too makes the result independent of the order of the table's rows.
    order = np.lexsort((data.values, data.cell))
    draws = np.maximum(data.counts - 1, 1)
    cell = np.repeat(np.arange(len(draws)), draws)
    first, size = (np.cumsum(data.counts) - data.counts)[cell], data.counts[cell]
    starts = np.cumsum(draws) - draws
    centred = (values - data.cell_means(values)[data.cell])[order]
    shifts = np.empty((resamples, len(draws)))
    batch = max(_DRAWS_AT_ONCE // len(cell), 1)
    for start in range(0, resamples, batch):
        shape = (min(batch, resamples - start), len(cell))
        picks = first + (random.random(shape) * size).astype(np.int64)
        shifts[start : start + batch] = np.add.reduceat(centred[picks], starts, 1) / draws
    return shifts
