"""Putting instances on one scale: the percent by which a trial misses a reference."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.observations import Floats, Integers
from orthoshop_core.errors import InputError


def complete_references(
    data: Experiment, known: Mapping[str, float | None], maximise: bool
) -> dict[str, float]:
    """Each block's reference: its best known value, or else the best of its trials."""
    names, block = _blocks(data)
    extremes = pd.Series(data.values).groupby(block).agg(["min", "max"]).to_numpy().tolist()
    references = {}
    for name, (least, most) in zip(names, extremes, strict=True):
        reference = known.get(name)
        if reference is None:
            reference = most if maximise else least
        if reference == 0 and (least or most):
            raise InputError(
                f'the best value of "{name}" is 0, so a gap to it in percent is undefined. '
                "Analyse the response itself."
            )
        references[name] = reference
    return references


def gaps(data: Experiment, references: Mapping[str, float]) -> Experiment:
    names, block = _blocks(data)
    reference: Floats = np.array([references[name] for name in names])[block]
    return data.with_values(100 * (data.values - reference) / np.abs(reference + (reference == 0)))


def _blocks(data: Experiment) -> tuple[list[str], Integers]:
    names = data.levels[data.instance] if data.instance else [""]
    return list(map(str, names)), data.instance_codes[data.cell]
