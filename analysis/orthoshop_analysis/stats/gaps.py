"""Putting instances on one scale: the percent by which a trial misses a reference."""

from collections.abc import Mapping

import numpy as np

from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.observations import Floats, Integers
from orthoshop_core.errors import InputError


def complete_references(
    data: Experiment, known: Mapping[str, float | None], maximise: bool
) -> dict[str, float]:
    """Each block's reference: its best known value, or else the best of its trials."""
    names, block = _blocks(data)
    references = {}
    for code, name in enumerate(names):
        values = data.values[block == code]
        reference = known.get(name)
        if reference is None:
            reference = float(values.max() if maximise else values.min())
        if reference == 0 and values.any():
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
    if data.block is None:
        return [""], np.zeros_like(data.cell)
    return [str(level) for level in data.levels[data.block]], data.codes[data.block][data.cell]
