"""What the columns of a table mean, and the trials that its rows then stand for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import isfinite

import numpy as np
import pandas as pd

from orthoshop_analysis.stats.experiment import Experiment, first_of_each, group
from orthoshop_analysis.stats.observations import (
    Booleans,
    Floats,
    Integers,
    read_levels,
    read_numbers,
    read_truths,
    refuse,
    require_columns,
)
from orthoshop_analysis.terms import Level

MAX_LEVELS = 100
MAX_INSTANCES = 10_000


@dataclass(frozen=True)
class Layout:
    responses: list[str]
    # Each factor's levels, where they are known beforehand.
    factors: Mapping[str, Sequence[Level] | None]
    block: str | None = None
    reached: str | None = None
    cutoff: float | None = None
    seed: str | None = None
    noise: Sequence[str] = ()
    # Whether a run's responses are readings of one specimen. None if nobody has said.
    readings: bool | None = None
    # The column that tells a run's specimens apart, if it has several.
    specimen: str | None = None

    @property
    def roles(self) -> list[tuple[str, str]]:
        """Each column in use, with its role."""
        named: list[tuple[Sequence[str | None], str]] = [
            (self.responses, "response"),
            (list(self.factors), "factor"),
            ([self.block, self.specimen], "block"),
            ([self.seed], "seed"),
            (self.noise, "noise"),
            ([self.reached], "reached"),
        ]
        return [(name, role) for names, role in named for name in names if name is not None]


def read_trials(table: pd.DataFrame, layout: Layout) -> tuple[Experiment, Integers]:
    """Every trial, with NaN for a missing result, and the specimen on which each was measured.

    Whatever might be a block is one: also seeds that no runs share, and columns of replicates.
    """
    used = [name for name, _ in layout.roles]
    require_columns(table, used)
    table = table[table[used].notna().any(axis=1)]
    values = np.column_stack([read_numbers(table, name) for name in layout.responses])
    # A row with no result that lacks a level too is no trial.
    settled = table[[*layout.factors, *layout.noise]].notna().all(axis=1).to_numpy()
    rows = settled | ~np.isnan(values).all(axis=1)
    table, values = table[rows], values[rows]
    if table.empty:
        refuse(table, "there are no rows below the header.")

    # A study of a program that takes no instance has a block column with no names in it.
    named = layout.block and any(str(x).strip() for x in table[layout.block].dropna().unique())
    instance = layout.block if named else None
    levels, of_rows = _read_columns(table, layout, instance)
    row, column = np.indices(values.shape).reshape(2, -1)
    codes = {name: each[row] for name, each in of_rows.items()}
    condition = _condition_name(layout, used)
    if condition:
        parts = [codes.pop(name) for name in layout.noise] + [column] * (not layout.readings)
        codes[condition] = group(parts, len(row))
        levels[condition] = list(range(codes[condition].max() + 1))
    codes.pop(layout.specimen or "", None)

    cell = group(list(codes.values()), len(row))
    first = first_of_each(cell)
    trials = Experiment(
        list(layout.factors),
        {name: levels[name] for name in codes},
        {name: each[first] for name, each in codes.items()},
        cell,
        *_outcomes(table, layout, values.ravel(), row),
        instance=instance,
        condition=condition,
        seed=layout.seed,
    )
    if layout.responses[1:] and not layout.specimen:
        return trials, row
    return trials, group(list(of_rows.values()), len(table))[row]


def averaged(readings: Experiment, specimen: Integers) -> Experiment:
    """One observation for each specimen, which is missing only if all its readings are."""
    values = pd.Series(readings.values).groupby(specimen).mean().to_numpy()
    cell = readings.cell[first_of_each(specimen)]
    return replace(readings, cell=cell, values=values, reached=~np.isnan(values))


def _read_columns(
    table: pd.DataFrame, layout: Layout, instance: str | None
) -> tuple[dict[str, list[Level]], dict[str, Integers]]:
    others = filter(None, [instance, layout.seed, layout.specimen, *layout.noise])
    limits = dict.fromkeys(layout.factors, MAX_LEVELS) | {instance or "": MAX_INSTANCES}
    levels, codes = {}, {}
    for name, known in {**layout.factors, **dict.fromkeys(others)}.items():
        checked = known is None and name in layout.factors
        levels[name], codes[name] = read_levels(table, name, known, checked)
        if len(levels[name]) > limits.get(name, len(table)):
            refuse(
                table,
                f'"{name}" has {len(levels[name]):,} different values, and the limit is '
                f"{limits[name]:,}. If it is not a factor, name the factors with --factor.",
            )
    return levels, codes


def _condition_name(layout: Layout, taken: list[str]) -> str | None:
    several_columns = len(layout.responses) > 1 and not layout.readings
    if len(layout.noise) + several_columns == 0:
        return None
    if len(layout.noise) == 1 and not several_columns:
        return layout.noise[0]
    return "conditions" if "conditions" not in taken else "conditions (block)"


def _outcomes(
    table: pd.DataFrame, layout: Layout, values: Floats, row: Integers
) -> tuple[Floats, Booleans]:
    """The values, and which trials were not cut off.

    An unsolved trial with a blank time took the whole budget, or else as long as any other did.
    """
    blank = np.isnan(values)
    reached, unsolved, budget = ~blank, np.zeros_like(blank), float(values[~blank].max(initial=0))
    if layout.reached:
        truths = read_truths(table, layout.reached, needed=np.bincount(row, ~blank) > 0)[row]
        reached &= truths
        unsolved = blank & ~truths & table[layout.reached].notna().to_numpy()[row]
    if layout.cutoff is not None and isfinite(layout.cutoff):
        unsolved, budget = blank, layout.cutoff
        reached &= values < budget
    return np.where(unsolved & ~blank.all(), budget, values), reached
