"""Which of the things that runs might share they do share, and so count as blocks."""

from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from orthoshop_analysis.stats.experiment import SAMPLE_SIZE, Experiment, first_of_each, group
from orthoshop_analysis.stats.layout import Layout

# Columns of true replicates keep the textbook's ANOVA in all but this share of tables.
_COLUMN_ALPHA = 0.01


def false_blocks(data: Experiment, layout: Layout) -> list[str]:
    """Those of the possible blocks that explain nothing."""
    found = [name for name in data.blocks if len(data.levels[name]) == 1]
    if data.condition and not layout.noise and not _conditions_differ(data):
        found.append(data.condition)
    if data.seed and not _seeds_are_shared(data):
        found.append(data.seed)
    return found


def with_unit_of_evidence(data: Experiment) -> Experiment:
    return replace(data, sampled=int(data.instance_codes.max()) + 1 >= SAMPLE_SIZE)


def _seeds_are_shared(data: Experiment) -> bool:
    """Whether, for every factor, most trials have a seed that another of its levels had too."""
    if data.unit.max() == data.instance_codes.max():
        return False  # An instance with one seed is a block already.
    for name in data.factors:
        if len(data.levels[name]) > 1:
            meetings = first_of_each(group([data.unit, data.codes[name]], len(data.unit)))
            shared = np.bincount(data.unit[meetings]) > 1
            if np.average(shared[data.unit], weights=data.counts) <= 0.5:
                return False
    return True


def _conditions_differ(data: Experiment) -> bool:
    """An F test of the response columns, once the differences between runs are taken out."""
    row = data.grouped(name for name in data.codes if name != data.condition)[data.cell]
    column = data.codes[data.condition or ""][data.cell]
    values = data.values - data.origin
    within = values - (np.bincount(row, values) / np.bincount(row))[row]
    shifts = (np.bincount(column, within) / np.bincount(column))[column]
    between_df = int(column.max())
    error_df = len(values) - int(row.max()) - 1 - between_df
    if between_df < 1 or error_df < 1 or shifts @ shifts <= data.rounding:
        return False
    error = max(float(np.square(within - shifts).sum()), data.rounding) / error_df
    return bool(fdtrc(between_df, error_df, shifts @ shifts / between_df / error) < _COLUMN_ALPHA)
