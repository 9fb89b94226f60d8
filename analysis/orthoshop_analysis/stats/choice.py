"""Choosing levels from a model's coefficients, for one fit or for many resampled ones at once."""

from collections.abc import Sequence
from math import prod

import numpy as np

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.stats.observations import Floats, Integers
from orthoshop_analysis.terms import Term

# Factors joined by interactions are chosen together, by trying every combination of their levels.
MAX_COMBINATIONS = 10_000


def linked_groups(factors: Sequence[str], pairs: Sequence[Term]) -> list[list[str]]:
    groups = [[factor] for factor in factors]
    for pair in pairs:
        joined = [name for group in groups if set(group) & set(pair) for name in group]
        groups = [group for group in groups if not set(group) & set(pair)] + [joined]
    return groups


def manageable(data: Experiment, pairs: Sequence[Term]) -> list[Term]:
    """As many of the interactions, in order, as leave every group small enough to try out."""
    kept: list[Term] = []
    for pair in pairs:
        group = linked_groups(data.factors, [*kept, pair])[-1]
        if prod(len(data.levels[name]) for name in group) <= MAX_COMBINATIONS:
            kept.append(pair)
    return kept


def lowest(model: Model, coefficients: Floats) -> dict[str, Integers]:
    """For each row of coefficients, the levels at which the model is lowest."""
    data = model.experiment
    factors = [name for name in data.factors if (name,) in model.terms]
    chosen: dict[str, Integers] = {}
    for group in linked_groups(factors, [term for term in model.terms if len(term) == 2]):
        grid = np.indices([len(data.levels[name]) for name in group]).reshape(len(group), -1)
        rows = model.rows(dict(zip(group, grid, strict=True)))
        best = (coefficients[:, 1:] @ rows[:, 1:].T).argmin(axis=1)
        chosen |= dict(zip(group, grid[:, best], strict=True))
    return chosen
