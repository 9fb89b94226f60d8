"""What the model expects at a setting, with an interval that allows for having picked the best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from orthoshop_analysis.stats.censored import horizon
from orthoshop_analysis.stats.choice import Exclusions, candidates, lowest
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.fit import Fit, least_squares
from orthoshop_analysis.stats.model import ALPHA, Model
from orthoshop_analysis.stats.observations import Floats
from orthoshop_analysis.stats.recommendation import Recommendation
from orthoshop_analysis.stats.spread import ByLevel, own_spread
from orthoshop_analysis.stats.times import log_times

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
    data: Experiment, advice: Recommendation, setting: Mapping[str, int], chosen: bool = True
) -> Prediction | None:
    """`chosen` says whether the setting was picked for how good `advice` expects it to be."""
    basis, model = advice.evidence.basis, advice.fit.model
    sign = advice.evidence.sign * chosen
    row = model.rows({name: np.array([code]) for name, code in setting.items()})
    if basis in ("rank by time", "success rate") or not model.estimable(row)[0]:
        return None
    if basis != "mean":
        logs = _interval(advice.fit, row, sign)
        return _on_log_scale(logs) if max(logs) < horizon(model.experiment) else None
    if not data.reached.all():
        return None
    linear = _interval(advice.fit, row, sign)
    if min(linear) > 0 or data.values.min() < 0:
        return _prediction(linear, "linear")
    if data.values.min() > 0:
        # Effects that add up to less than nothing must in truth multiply.
        of_logs = least_squares(Model(log_times(data), model.terms))
        return _on_log_scale(_interval(of_logs, row, sign))
    return _prediction([max(x, 0.0) for x in linear], "linear", floored=linear[0] < 0)


def _prediction(figures: Sequence[float], scale: Scale, floored: bool = False) -> Prediction:
    value, *bounds = map(float, figures)
    low, high = bounds or (None, None)
    return Prediction(value, low, high, scale, floored)


def _on_log_scale(logs: tuple[float, ...]) -> Prediction:
    return _prediction(list(np.exp(np.clip(logs, -700, 700))), "log")


def _interval(fit: Fit, row: Floats, sign: int) -> tuple[float, ...]:
    """The estimate, followed by its bounds if there is an error term."""
    fit = fit.over_the_sample()
    value, errors = float(row[0] @ fit.coefficients), fit.standard_errors(row)
    if errors is None:
        return (value,)
    error, df = _own_error(fit, row) or (float(errors[0]), fit.df)
    margin = float(stdtrit(df, 1 - ALPHA / 2) * error)
    wide = max(margin, _luck(fit) * error) if sign and error else margin
    below, above = np.hypot(
        [wide if sign < 0 else margin, wide if sign > 0 else margin], _seeds(fit)
    )
    return value, value - below, value + above


def _own_error(fit: Fit, row: Floats) -> tuple[float, float] | None:
    """The standard error and its degrees of freedom, if the spread depends on some factors."""
    data = fit.model.experiment
    if data.sampled or not data.reached.all():
        return None
    mains = [term for term in fit.model.terms if len(term) == 1]
    uneven = tuple(term[0] for term in mains if isinstance(own_spread(fit, term), ByLevel))
    if not uneven:
        return None
    errors, dfs = ByLevel(fit, uneven).errors(row)
    return float(errors[0]), float(dfs[0])


def _seeds(fit: Fit) -> float:
    """The margin that is owed to the shared seeds being just some of all."""
    data = fit.model.experiment
    if data.seed is None:
        return 0.0
    offsets = pd.Series(fit.fitted - (fit.model.matrix @ fit.coefficients)[fit.model.row])
    of_seeds = offsets.groupby([data.instance_codes, data.codes[data.seed]]).mean()
    deviations = of_seeds - of_seeds.groupby(level=0).transform("mean")
    df = max(len(of_seeds) - int(data.instance_codes.max()) - 1, 1)
    error = np.sqrt(np.square(deviations).sum() / df / len(of_seeds))
    return float(stdtrit(df, 1 - ALPHA / 2) * error)


def _luck(fit: Fit) -> float:
    """By how many standard errors noise alone can flatter the best-looking setting.

    The setting that looks best is partly the luckiest, so on the side of disappointment the
    bound must hold for all settings at once (Berk and others, 2013). It is found by simulation.
    """
    assert fit.covariance is not None
    random = np.random.default_rng(0)
    variances, axes = np.linalg.eigh(fit.covariance)
    # A level without a success has a boundless variance, and is never the one chosen.
    if not fit.model.experiment.reached.all():
        variances[variances > 1e4 * np.median(variances)] = 0
    variances = np.maximum(variances, 0)
    noise = random.standard_normal((_DRAWS, len(axes))) * np.sqrt(variances) @ axes.T
    rows = fit.model.rows(lowest(fit.model, candidates(fit.model, Exclusions({}, {})), noise))
    errors = np.sqrt((rows @ axes) ** 2 @ variances)
    spread = np.sqrt(random.chisquare(fit.df, _DRAWS) / fit.df)
    flattery = -(rows * noise).sum(axis=1) / np.maximum(errors * spread, np.finfo(float).tiny)
    return float(np.quantile(flattery, 1 - ALPHA / 2))
