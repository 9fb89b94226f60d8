"""A stored comparison: the scores of its solvers, and what a reader should know of its trials."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd
import pyarrow as pa

from orthoshop_analysis.comparing import Goal, Scores, Size, score, score_run_times
from orthoshop_analysis.reports import counted, listing
from orthoshop_analysis.stats import disturbance, solved_among
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.results.findings import Findings
from orthoshop_orchestrator.results.stored import Source, load_notes

# Later than this share of the time, a result is worth a remark.
_LATE = 1.05
_TIMES = {"wall_seconds": "seconds", "cpu_seconds": "CPU seconds"}


@dataclass(frozen=True)
class ComparisonRecord:
    findings: Findings
    sessions: pa.Table
    instances: list[dict[str, Any]]
    curves: pa.Table
    # How many were taken over from an earlier study.
    reused_trials: int

    @classmethod
    def load(
        cls, source: Source, study: int, findings: Findings, sessions: pa.Table
    ) -> "ComparisonRecord":
        instances = source.query("instances", study=study).to_pylist()
        curves, notes = source.query("anytime", study=study), load_notes(source, study)
        return cls(findings, sessions, instances, curves, notes.get("reused_trials", 0))

    def scores(self, response: str) -> Scores:
        trials, sizes = self._met_by_all, {}
        if trials.empty:
            raise InputError("no instance has been met by every solver yet.")
        for row in self.instances:
            if row["operations"]:
                sizes[row["instance"]] = Size(f"{row['jobs']}×{row['machines']}", row["operations"])
        definition, limit = self.findings.definition, self.findings.definition.time_limit
        name = definition.aim if response == "gap" else response
        values = self._measure(name).where(trials["failure"].isna())
        if definition.is_run_time(name):
            results = trials.assign(value=values.where(solved_among(trials, limit)))
            scores = score_run_times(results, _TIMES[name], limit, sizes)
        elif definition.is_timed(name):
            seconds = self._measure("found_seconds") if name == "wall_seconds" else values
            results = trials.assign(value=seconds.where(trials["reached"].fillna(False)))
            scores = score_run_times(results, f"{_TIMES[name]} to the target", limit, sizes)
        else:
            known = self.findings.best_known if name == definition.aim else {}
            goal: Goal = "max" if definition.goal_of(name) == "max" else "min"
            scores = score(trials.assign(value=values), name, goal, known, sizes)
        return replace(scores, withheld=disturbance(trials, name))

    def anytime(self) -> pd.DataFrame:
        names = {run.number: run.settings["solver"] for run in self.findings.runs}
        curves = self.curves.to_pandas()
        return curves.assign(solver=curves["run"].map(names))

    def conditions(self) -> str:
        """What all solvers had in common."""
        definition, stop = self.findings.definition, self.findings.definition.stop
        budgets = [f"{limit:g} s"] if (limit := definition.time_limit) else []
        budgets += [counted(stop.evaluations, "evaluation")] if stop.evaluations else []
        seeds = counted(definition.replicates, "seed").removeprefix("1 ")
        cores = counted(definition.cores or 1, "core")
        text = (
            f"Every solver had the same instances, the same {seeds} on each, and "
            f"{' or '.join(budgets) or 'unlimited time'} on {cores} a trial"
        )
        if stop.memory:
            text += f", with {stop.memory} of memory for a program"
        if stop.target is not None:
            target = "the best known value" if stop.target == "best_known" else f"{stop.target:g}"
            text += f", or until it reached {target}"
        if self.reused_trials:
            return f"{text}. An earlier study ran {self.reused_trials:,} of the trials."
        return f"{text}. They took turns in random order."

    def cautions(self) -> list[str]:
        definition, trials = self.findings.definition, self._met_by_all
        cautions = machine_cautions(self.sessions)
        planned = len(definition.solvers) * len(definition.instances) * definition.replicates
        if len(trials) < planned:
            cautions.append(
                f"This rests on {len(trials):,} of {planned:,} trials: those whose instance and "
                "seed every solver has met so far."
            )
        if counts := self._counts(self._measure("verified") == 0):
            cautions.append(
                f"A {definition.aim} without a schedule cannot be verified. "
                f"It is on trust in {counts}."
                if definition.on_shops
                else "The solvers are taken at their word, because [problem] has no check."
            )
        if counts := self._counts(self._measure("stopped") == 1):
            cautions.append(
                f"Stopped for overrunning, with the last result in time kept: {counts}."
            )
        if seconds := definition.stop.seconds:
            found = self._measure("found_seconds")
            if counts := self._counts(found > _LATE * seconds):
                cautions.append(
                    f"The result came after the {seconds:g} s, by up to "
                    f"{found.max() - seconds:.2f} s, in {counts}. To allow less, set [stop] grace."
                )
        kinds = {solver.algorithm or name for name, solver in definition.solvers.items()}
        if definition.stop.evaluations and len(kinds) > 1:
            cautions.append(
                "An evaluation is not the same work in different algorithms. A budget of seconds "
                "compares them more fairly."
            )
        return cautions

    @cached_property
    def _met_by_all(self) -> pd.DataFrame:
        """While a study runs, a trial that is still to come must not count as a missing result."""
        trials = self.findings.trials
        met = trials.groupby(["instance", "replicate"])["solver"].transform("size")
        places = {row["instance"]: at for at, row in enumerate(self.instances)}
        kept = trials[met == len(self.findings.runs)]
        return kept.sort_values("instance", key=lambda names: names.map(places), kind="stable")

    def _measure(self, name: str) -> pd.Series:
        return self._met_by_all.reindex(columns=[name])[name].astype(float)

    def _counts(self, chosen: pd.Series) -> str:
        counts = self._met_by_all.loc[chosen, "solver"].value_counts(sort=False)
        return listing(f"{counted(count, 'trial')} of {name}" for name, count in counts.items())


def machine_cautions(sessions: pa.Table) -> list[str]:
    """Trials that were reused or resumed may have run elsewhere."""
    described = [
        {name: row[name] for name in ("host", "processor", "platform", "engine")}
        | json.loads(row["versions"])
        for row in sessions.to_pylist()
    ]
    names = dict.fromkeys(name for each in described for name in each)
    values = {x: dict.fromkeys(each[x] for each in described if x in each) for x in names}
    changes = [f"{name} ({listing(seen)})" for name, seen in values.items() if len(seen) > 1]
    if not changes:
        return []
    return [
        "The trials did not all run on the same machine and software, which can favour a "
        f"solver. They differ in {listing(changes)}."
    ]
