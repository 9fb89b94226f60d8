"""Judging fresh trials of the recommendation against the prediction and the array's best run."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from orthoshop_analysis.stats.censored import fit_law
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.failures import Tally
from orthoshop_analysis.stats.laws import Law
from orthoshop_analysis.stats.model import ALPHA, Model
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.stats.prediction import Prediction
from orthoshop_analysis.stats.survival import median_time
from orthoshop_analysis.stats.times import log_times, recorded_logs
from orthoshop_analysis.terms import Level

Comparison = Literal["better", "worse", "within noise", "same"]


@dataclass(frozen=True)
class Confirmation:
    levels: dict[str, Level]
    # Those with a result, and those without.
    trials: int
    failed: int
    successes: int
    # On the prediction's scale. None if too few trials reached the target.
    observed: float | None
    low: float | None
    high: float | None
    prediction: Prediction | None
    held: bool | None
    best_run: dict[str, Level]
    best_run_observed: float | None
    comparison: Comparison | None
    # Whether the best run was judged on fresh trials too.
    best_run_repeated: bool = False

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {
            "predicted": self.prediction and self.prediction.value,
            "beat_best_run": self.comparison and self.comparison == "better",
        }


class Estimate(NamedTuple):
    value: float
    error: float | None
    df: float

    @property
    def margin(self) -> float | None:
        return self.error and float(stdtrit(self.df, 1 - ALPHA / 2)) * self.error


def judge(
    ours: Experiment,
    theirs: Experiment,
    prediction: Prediction | None,
    loss: Callable[[Floats], Floats],
    floor: float | None,
    law: Law,
) -> Confirmation:
    """Both sides hold NaN for a failed trial, and a lower `loss` is better.

    Works in logarithms if `floor`, which stands in for a time of 0, is given.
    """
    sides = [side.subset(~np.isnan(side.values)) for side in (ours, theirs)]
    scaled = [log_times(side, floor) if floor else side for side in sides]
    mine, rival = (_estimate(side, law) for side in scaled)

    def shown(value: float) -> float:
        return float(np.exp(min(value, 700))) if floor else value

    comparison: Comparison | None
    if ours.setting(0) == theirs.setting(0):
        comparison = "same"
    elif by_losses := Tally.of(ours).verdict_beside(Tally.of(theirs)):
        comparison = by_losses
    elif not (mine and rival):
        comparison = "within noise"
    else:
        recorded = [recorded_logs(side) if floor else side for side in sides]
        losses = [side.with_values(loss(side.values)) for side in (*recorded, *scaled)]
        comparison = _compare_pairs(*losses[:2]) or _compare(
            *(_estimate(x, law) for x in losses[2:])
        )

    held = _held(prediction, mine) if prediction and mine else None
    if prediction and prediction.high and len(sides[0].values) and not ours.reached.any():
        # With no success the true time is unknown, but it is beyond every cut-off.
        held = False if np.median(sides[0].values) > prediction.high else None
    low = high = None
    if mine and mine.margin is not None:
        low, high = shown(mine.value - mine.margin), shown(mine.value + mine.margin)
    return Confirmation(
        levels=ours.setting(0),
        trials=len(sides[0].values),
        failed=len(ours.values) - len(sides[0].values),
        successes=int(ours.reached.sum()),
        observed=shown(mine.value) if mine else None,
        low=low,
        high=high,
        prediction=prediction,
        held=held,
        best_run=theirs.setting(0),
        best_run_observed=shown(rival.value) if rival else None,
        comparison=comparison,
    )


def with_observed_medians(
    verdict: Confirmation, ours: Experiment, theirs: Experiment
) -> Confirmation:
    """For run times that follow neither law, whose fitted medians would be far off."""
    mine, rival = (median_time(side.values, side.reached) for side in (ours, theirs))
    return replace(verdict, observed=mine, low=None, high=None, best_run_observed=rival)


def _estimate(trials: Experiment, law: Law) -> Estimate | None:
    """The mean of one setting's trials, with every instance weighing the same."""
    if not trials.reached.any():
        return None
    fit = fit_law(Model(replace(trials.without(trials.seed), sampled=False), []), law)
    if fit is None:
        return None
    error = None if fit.covariance is None else float(np.sqrt(max(fit.covariance[0, 0], 0)))
    if error is not None and error > 100 and not trials.reached.all():
        # Some block had no success, so its time has no upper bound.
        return None
    return Estimate(float(fit.coefficients[0]), error, fit.df)


def _held(prediction: Prediction, observed: Estimate) -> bool | None:
    """Whether the two agree, given the uncertainty of both."""
    if prediction.low is None or prediction.high is None:
        return None
    figures = np.array([prediction.low, prediction.value, prediction.high])
    low, value, high = np.log(figures) if prediction.scale == "log" else figures
    leeway = high - value if observed.value > value else value - low
    # The excess of the wider side allows for a bias, which the two random errors come on top of.
    random = min(high - value, value - low)
    allowed = leeway - random + np.hypot(random, observed.margin or 0) + 1e-12 * abs(value)
    return bool(abs(observed.value - value) <= allowed)


def _compare(ours: Estimate | None, theirs: Estimate | None) -> Comparison | None:
    """Welch's test. A side with a single trial borrows the other's spread."""
    if ours is None or theirs is None or ours.error is None:
        return None
    if theirs.error is None:
        error, df = ours.error * np.sqrt(ours.df + 2), float(ours.df)
    else:
        error = np.hypot(ours.error, theirs.error)
        spread = ours.error**4 / ours.df + theirs.error**4 / theirs.df
        df = error**4 / spread if spread else 1.0
    return _verdict(Estimate(theirs.value - ours.value, error, df), abs(ours.value))


def _compare_pairs(ours: Experiment, theirs: Experiment) -> Comparison | None:
    """The paired t test, over a sample of instances or over the seeds that both sides had."""
    if not (ours.sampled or ours.seed):
        return None
    gains = (_unit_means(theirs, ours) - _unit_means(ours, ours)).dropna()
    if len(gains) < 2:
        return None
    gain = Estimate(gains.mean(), gains.std() / np.sqrt(len(gains)), len(gains) - 1)
    return _verdict(gain, float(np.abs(ours.values).max()))


def _unit_means(side: Experiment, like: Experiment) -> pd.Series:
    names = filter(None, [like.instance] if like.sampled else [like.instance, like.seed])
    keys = [np.array(side.levels[x], dtype=str)[side.codes[x][side.cell]] for x in names]
    return pd.Series(side.values).groupby(keys).mean()


def _verdict(gain: Estimate, size: float) -> Comparison:
    if abs(gain.value) <= (gain.margin or 0) + 1e-12 * size:
        return "within noise"
    return "better" if gain.value > 0 else "worse"
