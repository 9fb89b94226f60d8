"""Judging fresh trials of the recommendation against the prediction and the array's best run."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import stdtrit

from orthoshop_analysis.stats.censored import fit_law, log_times
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.laws import Law
from orthoshop_analysis.stats.model import ALPHA, Model
from orthoshop_analysis.stats.prediction import Prediction
from orthoshop_analysis.terms import Level

Comparison = Literal["better", "worse", "within noise", "same"]


@dataclass(frozen=True)
class Confirmation:
    levels: dict[str, Level]
    trials: int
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
    df: int

    @property
    def margin(self) -> float | None:
        return self.error and float(stdtrit(self.df, 1 - ALPHA / 2)) * self.error


def judge(
    ours: Experiment,
    theirs: Experiment,
    prediction: Prediction | None,
    sign: int,
    floor: float | None,
    law: Law,
) -> Confirmation:
    """Works in logarithms if `floor`, which stands in for a time of 0, is given."""
    mine, rival = (_estimate(log_times(x, floor) if floor else x, law) for x in (ours, theirs))

    def shown(value: float) -> float:
        return float(np.exp(min(value, 700))) if floor else value

    comparison: Comparison | None
    if ours.setting(0) == theirs.setting(0):
        comparison = "same"
    elif mine and rival:
        comparison = _compare(mine, rival, sign)
    else:
        comparison = _compare_successes(ours, theirs)

    held = _held(prediction, mine) if prediction and mine else None
    if prediction and prediction.high and not ours.reached.any():
        # With no success the true time is unknown, but it is beyond every cut-off.
        held = False if np.median(ours.values) > prediction.high else None
    low = high = None
    if mine and mine.margin is not None:
        low, high = shown(mine.value - mine.margin), shown(mine.value + mine.margin)
    return Confirmation(
        levels=ours.setting(0),
        trials=len(ours.values),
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


def _estimate(trials: Experiment, law: Law) -> Estimate | None:
    """The mean of one setting's trials, with every block weighing the same."""
    if trials.block:
        # The best run may lack a block, which then must not enter the model.
        present, codes = np.unique(trials.codes[trials.block], return_inverse=True)
        levels = {trials.block: [trials.levels[trials.block][i] for i in present]}
        trials = replace(trials, levels=levels, codes={trials.block: codes})
    fit = fit_law(Model(trials, trials.block_terms), law)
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


def _compare(ours: Estimate, theirs: Estimate, sign: int) -> Comparison | None:
    """Welch's test. A side with a single trial borrows the other's spread."""
    if ours.error is None:
        return None
    if theirs.error is None:
        error, df = ours.error * np.sqrt(ours.df + 2), float(ours.df)
    else:
        error = np.hypot(ours.error, theirs.error)
        spread = ours.error**4 / ours.df + theirs.error**4 / theirs.df
        df = error**4 / spread if spread else 1.0
    gain = sign * (theirs.value - ours.value)
    if abs(gain) <= stdtrit(df, 1 - ALPHA / 2) * error + 1e-12 * abs(ours.value):
        return "within noise"
    return "better" if gain > 0 else "worse"


def _compare_successes(ours: Experiment, theirs: Experiment) -> Comparison:
    """Fisher's exact test, for when the successes are too few to estimate times."""
    from scipy.stats import fisher_exact

    counts = [[int(side.reached.sum()), int((~side.reached).sum())] for side in (ours, theirs)]
    if fisher_exact(counts).pvalue >= ALPHA:
        return "within noise"
    return "better" if ours.reached.mean() > theirs.reached.mean() else "worse"
