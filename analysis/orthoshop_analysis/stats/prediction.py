"""What the model expects at a setting, with an interval that allows for having picked the best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from orthoshop_analysis.stats.censored import log_times
from orthoshop_analysis.stats.choice import lowest
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.model import ALPHA, Fit, Model, least_squares
from orthoshop_analysis.stats.recommendation import Recommendation

Scale = Literal["linear", "log"]
_DRAWS = 2000


@dataclass(frozen=True)
class Prediction:
    """A mean on the linear scale, and on the log scale a median time or a geometric mean."""

    value: float
    low: float | None
    high: float | None
    scale: Scale
    # Whether the model went below zero, where the response never does, and was held there.
    floored: bool = False


def predict(
    data: Experiment, advice: Recommendation, setting: Mapping[str, int]
) -> Prediction | None:
    basis, sign = advice.evidence.basis, advice.evidence.sign
    if advice.fit is None or basis == "success rate":
        return None
    if basis == "median time":
        return _on_log_scale(_interval(advice.fit, setting, sign))
    if not data.reached.all():
        return None
    terms = advice.fit.model.terms
    # Levels chosen for their S/N ratio were not chosen for a high or a low mean.
    sign = 0 if basis == "S/N ratio" else sign
    linear = _interval(least_squares(Model(data, terms)), setting, sign)
    if min(linear) > 0 or data.values.min() < 0:
        return _prediction(linear, "linear")
    if data.values.min() > 0:
        # Effects that add up to less than nothing must in truth multiply.
        return _on_log_scale(_interval(least_squares(Model(log_times(data), terms)), setting, sign))
    return _prediction([max(x, 0.0) for x in linear], "linear", floored=linear[0] < 0)


def _prediction(figures: Sequence[float], scale: Scale, floored: bool = False) -> Prediction:
    value, *bounds = map(float, figures)
    low, high = bounds or (None, None)
    return Prediction(value, low, high, scale, floored)


def _on_log_scale(logs: tuple[float, ...]) -> Prediction:
    return _prediction(list(np.exp(np.clip(logs, -700, 700))), "log")


def _interval(fit: Fit, setting: Mapping[str, int], sign: int) -> tuple[float, ...]:
    """The estimate, followed by its bounds if there is an error term."""
    row = fit.model.rows({name: np.array([code]) for name, code in setting.items()})
    value, errors = float(row[0] @ fit.coefficients), fit.standard_errors(row)
    if errors is None:
        return (value,)
    margin = float(stdtrit(fit.df, 1 - ALPHA / 2) * errors[0])
    wide = max(margin, _luck(fit) * float(errors[0])) if sign and errors[0] else margin
    return value, value - (wide if sign < 0 else margin), value + (wide if sign > 0 else margin)


def _luck(fit: Fit) -> float:
    """By how many standard errors noise alone can flatter the best-looking setting.

    The setting that looks best is partly the luckiest, so on the side of disappointment the
    bound must hold for all settings at once (Berk and others, 2013). It is found by simulation.
    """
    assert fit.covariance is not None
    random = np.random.default_rng(0)
    variances, axes = np.linalg.eigh(fit.covariance)
    # A level without a success has a boundless variance, and is never the one chosen.
    variances = np.where(variances < 1e4 * np.median(variances), np.maximum(variances, 0), 0)
    noise = random.standard_normal((_DRAWS, len(axes))) * np.sqrt(variances) @ axes.T
    rows = fit.model.rows(lowest(fit.model, noise))
    errors = np.sqrt((rows @ axes) ** 2 @ variances)
    spread = np.sqrt(random.chisquare(fit.df, _DRAWS) / fit.df)
    flattery = -(rows * noise).sum(axis=1) / np.maximum(errors * spread, np.finfo(float).tiny)
    return float(np.quantile(flattery, 1 - ALPHA / 2))
