"""Factors that change how much the conditions matter, which is what a robust design looks for."""

from collections.abc import Sequence
from dataclasses import replace

from scipy.special import fdtrc

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.fit import Fit, least_squares
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.terms import Term

_ALPHA = 0.01
_MAX_DF = 100


def with_swings(data: Experiment, terms: Sequence[Term]) -> Experiment:
    """Takes the clear interactions with the conditions out of the error, the clearest first.

    They cancel over a run's conditions, so as error they would hide the factors' effects.
    """
    if data.condition is None or data.sampled:
        return data
    left = [term[0] for term in terms if len(term) == 1]
    while left:
        so_far = least_squares(Model(data, terms))
        tests = {name: _p_of_swing(so_far, name) for name in left}
        clearest = min(tests, key=tests.__getitem__)
        if tests[clearest] >= _ALPHA:
            break
        data = replace(data, swings=(*data.swings, clearest))
        left.remove(clearest)
    return data


def _p_of_swing(less: Fit, factor: str) -> float:
    data, terms = less.model.experiment, less.model.terms
    levels, conditions = data.shape([factor, data.condition or ""])
    if not 0 < (df := (levels - 1) * (conditions - 1)) <= _MAX_DF:
        return 1.0
    more = least_squares(Model(replace(data, swings=(*data.swings, factor)), terms))
    if less.df - more.df < df or not less.variance or more.variance is None:
        return 1.0
    gain = less.error_sum - more.error_sum
    error = max(more.variance, data.rounding)
    return float(fdtrc(df, more.df, gain / df / error)) if gain > data.rounding else 1.0
