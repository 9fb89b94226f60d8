"""From all that a table records to the observations that count as evidence."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from orthoshop_analysis.stats.blocks import false_blocks, with_unit_of_evidence
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.gaps import complete_references, gaps
from orthoshop_analysis.stats.layout import Layout, averaged
from orthoshop_analysis.stats.observations import Integers


class Prepared(NamedTuple):
    # Every trial, with NaN where it has no result.
    trials: Experiment
    # Every value that was measured, each reading on its own.
    results: Experiment
    # The trials that have a result, and only the levels and blocks that these have.
    data: Experiment
    references: dict[str, float] | None


def prepare(
    trials: Experiment,
    specimens: Integers,
    layout: Layout,
    references: Mapping[str, float | None] | None,
    maximise: bool,
) -> Prepared:
    results = data = _measured(trials)
    if layout.readings:
        trials = averaged(trials, specimens)
        data = _measured(trials)
    used = None
    if references is not None:
        used = complete_references(results, references, maximise)
        results, data = gaps(results, used), gaps(data, used)
    data = with_unit_of_evidence(data.without(*false_blocks(data, layout)))
    return Prepared(with_unit_of_evidence(trials), results, data, used)


def _measured(trials: Experiment) -> Experiment:
    known = ~np.isnan(trials.values)
    return trials if known.all() else trials.subset(known).trimmed(trials.codes)
