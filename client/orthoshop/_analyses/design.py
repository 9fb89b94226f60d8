"""The array for an experiment, without running it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from orthoshop_analysis.design import Design as Planned
from orthoshop_analysis.design import Level, design_summary, design_tables, plan, run_sheet
from orthoshop_analysis.reports import Section, Table, render_card
from orthoshop_core.errors import InputError

if TYPE_CHECKING:
    from orthoshop_orchestrator.studies import Definition


class Design:
    """The runs of an experiment. `to_json` adds the aliases, under the keys of `--json`."""

    def __init__(self, planned: Planned) -> None:
        self._planned = planned

    @property
    def array(self) -> str:
        return self._planned.array

    @property
    def runs(self) -> list[dict[str, Level]]:
        return [dict(run) for run in self._planned.runs]

    def run_sheet(self, replicates: int = 1, seed: int | None = None) -> pd.DataFrame:
        """A row a trial, with an empty column `response`. A `seed` puts them in random order."""
        return run_sheet(self._planned, replicates=replicates, seed=seed).frame.infer_objects()

    def to_frame(self) -> pd.DataFrame:
        """A row a run, and a column a factor."""
        return pd.DataFrame(self.runs)

    def tables(self) -> list[Table]:
        """The assignment of columns, and the runs."""
        return design_tables(self._planned)

    def to_json(self) -> dict[str, Any]:
        return self._planned.to_json()

    def __repr__(self) -> str:
        return " ".join(design_summary(self._planned))

    def _to_plain(self) -> tuple[object, ...]:
        return (asdict(self._planned),)

    @classmethod
    def _from_plain(cls, fields: dict[str, Any]) -> "Design":
        return cls(Planned(**fields))

    def _repr_html_(self) -> str:
        return render_card(Section("", repr(self), tables=self.tables()[-1:]))


def design(
    factors: Mapping[str, Sequence[Level]] | str | os.PathLike[str],
    interactions: Sequence[str] = (),
    *,
    array: str | None = None,
    columns: Mapping[str, int | Sequence[int]] | None = None,
) -> Design:
    """The smallest design that confounds no factor and none of the `interactions` ("A:B").

    `factors` gives each factor's levels, or is a study file. `array` ("L27", "full") and `columns`
    (from 1) override the choice, and are refused if they confound anything.
    """
    if not isinstance(factors, Mapping):
        if interactions or array or columns:
            raise InputError("a study file names its own interactions, array and columns.")
        return Design(plan_study(os.fspath(factors))[1])
    wanted = [interactions] if isinstance(interactions, str) else interactions
    levels = {name: _plain(values) for name, values in factors.items()}
    return Design(plan(levels, wanted, array=array, columns=columns))


def plan_study(source: str | Path) -> tuple["Definition", Planned]:
    from orthoshop_core.errors import located
    from orthoshop_orchestrator.studies import plan_design, read_definition

    definition = read_definition(source)
    with located(source):
        return definition, plan_design(definition)


def _plain(levels: Any) -> Any:
    """Levels may come from numpy or pandas."""
    return levels.tolist() if hasattr(levels, "tolist") else levels
