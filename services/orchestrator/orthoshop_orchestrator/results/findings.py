"""The trials of a stored study as one table, and what the analysis makes of them."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import pandas as pd
import pyarrow as pa

from orthoshop_analysis.design import Level
from orthoshop_analysis.reading import export_columns
from orthoshop_analysis.reports import Table
from orthoshop_analysis.stats import (
    MAX_MAGNITUDE,
    Analysis,
    analyze,
    confirm,
    disturbance,
    solved_among,
)
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.problems.job_shop import settings_of
from orthoshop_orchestrator.results.stored import Source, load_definition, load_runs
from orthoshop_orchestrator.studies.checks import (
    TRIAL_COLUMNS,
    check_response,
    responses_of,
)
from orthoshop_orchestrator.studies.definition import EFFORTS, Definition
from orthoshop_orchestrator.studies.labels import Labels
from orthoshop_orchestrator.studies.planning import outer_array
from orthoshop_orchestrator.studies.trials import Role, Run
from orthoshop_orchestrator.targets.measurement import OWN_MEASURES

_NULLABLE = {
    pa.bool_(): pd.BooleanDtype(),
    pa.int32(): pd.Int64Dtype(),
    pa.int64(): pd.Int64Dtype(),
}
_BOOK_KEEPING = ("delay_seconds", "disturbed", "verified", "stopped")
_ALWAYS_SET = ["trial", "run", "replicate", "seed"]


@dataclass(frozen=True)
class Findings:
    definition: Definition
    rows: pa.Table
    runs: list[Run]
    best_known: dict[str, float | None]

    @classmethod
    def load(cls, source: Source, study: int) -> "Findings":
        # Trials first: a running study may add runs meanwhile, but no trial is then without one.
        rows = source.query("trials", study=study)
        instances = source.query("instances", study=study).to_pylist()
        best_known = {row["instance"]: row["best_known"] for row in instances}
        return cls(load_definition(source, study), rows, load_runs(source, study), best_known)

    @cached_property
    def trials(self) -> pd.DataFrame:
        """A row a trial, with a column for each factor and each output of a command."""
        table = self.rows.to_pandas(types_mapper=_NULLABLE.get)
        table = table.astype(dict.fromkeys(_ALWAYS_SET, "int64"))
        if (table["makespan"].dropna() % 1 == 0).all():
            table["makespan"] = table["makespan"].astype("Int64")
        varied = self.definition.varied
        for offset, name in enumerate(varied, start=table.columns.get_loc("seed") + 1):
            levels = _column_of({run.number: run.settings.get(name) for run in self.runs})
            table.insert(offset, name, levels.loc[table["run"]].reset_index(drop=True))
        measures = table.pop("measures").dropna()
        outputs = pd.DataFrame(map(json.loads, measures), index=measures.index)
        values, aim = table.pop("value"), self.definition.aim
        if self.definition.on_shops and aim != "makespan":
            outputs = outputs.drop(columns="value", errors="ignore")
            table.insert(table.columns.get_loc("makespan"), aim, values)
        for name in outputs:
            is_taken = name in (*TRIAL_COLUMNS, *_BOOK_KEEPING[:2], *varied)
            table[f"output.{name}" if is_taken else name] = outputs[name]
        return table

    @cached_property
    def prints_gap(self) -> bool:
        """Whether a program gives a number of that name itself, which then goes before ours."""
        measures = filter(None, self.rows["measures"].to_pylist())
        return any('"gap":' in each for each in measures)

    def exported(self, trials: pd.DataFrame) -> pd.DataFrame:
        """These trials, with all that it takes to analyse them as the study does."""
        definition, response = self.definition, self.definition.measured
        if response == "gap" and not self.prints_gap:
            response = definition.aim
        limit = None if definition.algorithm else definition.time_limit
        known = trials["instance"].map(self.best_known).astype(float)
        described = export_columns(response, definition.goal_of(response), limit)
        return trials.assign(
            **({} if "best_known" in trials else {"best_known": known}), **described
        )

    @property
    def responses(self) -> tuple[str, ...]:
        """What can be analysed."""
        if not self.definition.command:
            return responses_of(self.definition)
        others = {*TRIAL_COLUMNS, *_BOOK_KEEPING, *self.definition.varied}
        found = [name for name in self.trials.dropna(axis=1, how="all") if name not in others]
        return tuple(dict.fromkeys([self.definition.measured, *found]))

    def analyse(self, response: str | None = None, resamples: int = 1000) -> Analysis:
        """The analysis of the design, with its confirmation once that has trials."""
        definition = self.definition
        response = response or definition.measured
        check_response(response, self.responses)
        column = definition.aim if response == "gap" and not self.prints_gap else response
        table, goal = self._with_numbers_in(column), definition.goal_of(column)
        design = table[table["role"] == "design"]
        if design[column].isna().all():
            nothing = "been solved" if definition.is_run_time(column) else "given a result"
            raise InputError(f"no trial has {nothing} yet.")
        references = self._references(response, column, design[column])
        # A gap says by how much a result is worse, whichever way the objective points.
        if is_mirrored := references is not None and goal == "max" and not definition.algorithm:
            table, goal = table.assign(**{column: -table[column]}), "min"
            design = table[table["role"] == "design"]
            references = {name: x and -x for name, x in (references or {}).items()}
        is_censored = (
            definition.is_run_time(column) and goal == "min" and not table["reached"].all()
        )
        design_runs = [run.number for run in self.runs if run.role == "design"]
        factors: dict[str, Any] = Labels(definition).of_lists(definition.levels) or {
            "run": design_runs
        }
        settings = settings_of(definition.algorithm) if definition.algorithm else {}
        main = response == definition.measured
        analysis = analyze(
            design,
            column,
            factors,
            goal=goal,
            target=definition.target if main else None,
            interactions=definition.interactions,
            block="instance" if any(definition.instances) else None,
            seed="seed" if definition.design.shared_seeds else None,
            noise=list(definition.noise),
            readings=False,
            references=references,
            reached="reached" if definition.is_timed(response) or is_censored else None,
            cutoff=definition.time_limit if is_censored else None,
            meanings={name: settings[name].meaning for name in factors if name in settings},
            planned=len(design_runs) * len(definition.instances or [""]) * definition.replicates,
            resamples=resamples,
        )
        analysis = replace(analysis, withheld=disturbance(design, column))
        recommended = table[table["role"] == "recommended"]
        # Another response may have another best run than the one that was run again.
        labelled = Labels(definition).of_settings
        best_run = labelled(self.settings_with(analysis.best_run)).items()
        again = [
            run.number
            for run in self.runs
            if run.role == "best_run" and best_run <= labelled(run.settings).items()
        ]
        analysis = confirm(analysis, recommended, table[table["run"].isin(again)])
        if is_mirrored and analysis.references:
            return replace(analysis, references={x: -y for x, y in analysis.references.items()})
        return analysis

    def confirmation_runs(self) -> list[Run]:
        """The best levels and the design's best run. There are none if nothing can be analysed."""
        if not (self.definition.design.confirm and self.definition.levels):
            return []
        try:
            analysis = self.analyse(resamples=0)
        except InputError:
            return []
        if analysis.withheld:
            return []
        chosen: dict[Role, dict[str, Level]] = {"recommended": self.settings_with(analysis.best)}
        if analysis.best_run != analysis.best:
            chosen["best_run"] = self.settings_with(analysis.best_run)
        first = 1 + sum(run.role == "design" for run in self.runs)
        wanted = product(chosen.items(), outer_array(self.definition))
        return [
            Run(number, role, settings | condition)
            for number, ((role, settings), condition) in enumerate(wanted, first)
        ]

    def settings_with(self, levels: dict[str, Level]) -> dict[str, Level]:
        """`levels`, with whatever else an explicit run that has them sets."""
        labels = Labels(self.definition)
        runs = (labels.of_settings(run.settings) for run in self.runs)
        settings = labels.undone(next((x for x in runs if levels.items() <= x.items()), levels))
        return {name: x for name, x in settings.items() if name not in self.definition.noise}

    def _with_numbers_in(self, column: str) -> pd.DataFrame:
        labels, table = Labels(self.definition), with_penalties_failed(self.trials, self.definition)
        table = table.assign(
            **{name: [labels.of(name, level) for level in table[name]] for name in labels.factors}
        )
        # A failed trial has a time too, but not that of solving anything.
        ended = table["failure"].isna()
        values = table.reindex(columns=[column])[column].astype(float)
        reached = table["reached"].fillna(False).where(ended)
        if self.definition.is_run_time(column):
            ended = reached = solved_among(table, self.definition.time_limit)
        elif (
            self.definition.is_timed(column)
            and column == "wall_seconds"
            and "found_seconds" in table
        ):
            # A program may go on after it has reached the target.
            values = table["found_seconds"].where(reached.fillna(False), values)
        # Only which conditions agree matters, and a noise level may be an empty text.
        conditions = {name: pd.factorize(table[name])[0] for name in self.definition.noise}
        return table.assign(**{"reached": reached, column: values.where(ended)}, **conditions)

    def _references(
        self, response: str, column: str, values: pd.Series
    ) -> dict[str, float | None] | None:
        """What to take gaps to, where instances would not be comparable without."""
        definition, goal = self.definition, self.definition.goal_of(column)
        if response != column:
            return self.best_known
        # There is no gap to a value of 0, which a tardiness may well have.
        is_cost = response not in (*EFFORTS, *OWN_MEASURES, "found_seconds") and values.min() > 0
        if len(definition.instances) < 2 or goal == "nominal" or not is_cost:
            return None
        known = self.best_known if response == definition.aim else dict.fromkeys(self.best_known)
        return known if goal == "min" or any(known.values()) else None


def with_penalties_failed(trials: pd.DataFrame, definition: Definition) -> pd.DataFrame:
    """A program may print the largest number there is, to say that it has found nothing."""
    name = definition.measured
    if not definition.command or name not in trials:
        return trials
    values = trials[name].astype(float)
    losses = {"min": values, "max": -values, "nominal": values.abs()}[definition.goal]
    real = ~(losses > MAX_MAGNITUDE)
    error = f"Its {name} is beyond ±{MAX_MAGNITUDE:g}, which is taken for a penalty."
    return trials.assign(
        failure=trials["failure"].where(real, "penalty"), error=trials["error"].where(real, error)
    )


def _shortened(error: str, keep: int = 300) -> str:
    """The first line, which has the cause, and the end of the rest."""
    cause, _, rest = error.partition("\n")
    return error if len(rest) <= keep else f"{cause}\n…{rest[-keep:]}"


def failures_among(trials: pd.DataFrame, by_solver: bool = False) -> Table | None:
    failed = trials.dropna(subset="failure")
    if failed.empty:
        return None
    cause = failed["error"].str.partition("\n")[0].rename("cause")
    # The causes of false results name their figures, and one solver's must not hide another's.
    keys = [failed["solver"], failed["failure"]] if by_solver else [cause]
    kinds = failed.groupby(keys).agg(
        **({"solver": ("solver", "first")} if by_solver else {}),
        trials=("trial", "size"),
        first=("trial", "first"),
        error=("error", "first"),
    )
    frame = kinds.nlargest(20 if by_solver else 5, "trials").reset_index(drop=True)
    frame["error"] = frame["error"].map(_shortened)
    note = "The export has each trial's whole error."
    if confirming := (failed["role"] != "design").sum():
        note = f"Of these, {confirming:,} belong to the confirmation. {note}"
    return Table("failures", "Failed trials", frame.rename(columns={"first": "first trial"}), note)


def _column_of(levels: dict[int, Level | None]) -> pd.Series:
    """The levels by run. Left alone, pandas would turn 50 into 50.0 beside 0.5 or a gap."""
    mixed = len({type(level) for level in levels.values()}) > 1
    return pd.Series(levels, dtype=object if mixed else None)
