"""A stored tuning, read back from its rounds. It works on a file or a server."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from orthoshop_analysis.stats import disturbance
from orthoshop_analysis.tuning import Plan, Round, RoundRecord, TuningSummary
from orthoshop_orchestrator.results.findings import Findings
from orthoshop_orchestrator.results.stored import Source
from orthoshop_orchestrator.studies.definition import Definition
from orthoshop_orchestrator.studies.tuning import instance_names, run_numbers, space_of

_PLANS = TypeAdapter(Plan)


def notes_of(plan: Plan) -> dict[str, Any]:
    return dict(json.loads(_PLANS.dump_json(plan)))


def stored_plans(source: Source, tuning: int) -> dict[int, Plan]:
    """The plan of each round, in order, by the id of its study."""
    rows = source.query("rounds", study=tuning).to_pylist()
    return {row["study"]: _PLANS.validate_json(row["notes"]) for row in rows}


def response_of(tuning: Findings, rounds: Iterable[Findings]) -> str:
    """Without a best known value, each round would measure its gaps from another one."""
    definition = tuning.definition
    if definition.measured != "gap" or any(each.prints_gap for each in rounds):
        return definition.measured
    is_anchored = None not in tuning.best_known.values() and definition.goal == "min"
    return "gap" if is_anchored else definition.aim


def measured_round(plan: Plan, findings: Findings, response: str) -> Round:
    """A trial that has not run yet is NaN, like one that failed."""
    definition, trials = findings.definition, findings.trials
    values, is_censored = trials.reindex(columns=[response])[response].astype(float), False
    if definition.is_timed(response):
        is_censored = ~trials["reached"].fillna(True).astype(bool)
        if response == "wall_seconds" and "found_seconds" in trials:
            values = values.where(is_censored, trials["found_seconds"])
    values = values.where(trials["failure"].isna())
    if par2 := bool(definition.is_run_time(response) and definition.time_limit):
        is_censored = trials["failure"] == "timeout"
        values = values.mask(is_censored, definition.time_limit)
    # Trials are numbered by run, then instance, then replicate.
    places = trials["trial"].to_numpy() - 1
    responses, censored = np.full(plan.trials, np.nan), np.zeros(plan.trials, dtype=bool)
    responses[places], censored[places] = values, is_censored
    shape = (len(plan.runs), len(plan.instances), plan.replicates)
    return Round(plan, responses.reshape(shape), censored.reshape(shape), par2)


@dataclass(frozen=True)
class TuningRecord:
    own: Findings
    plans: dict[int, Plan]
    findings: dict[int, Findings]

    @classmethod
    def load(cls, source: Source, tuning: int) -> "TuningRecord":
        plans = stored_plans(source, tuning)
        findings = {study: Findings.load(source, study) for study in plans}
        return cls(Findings.load(source, tuning), plans, findings)

    @property
    def definition(self) -> Definition:
        return self.own.definition

    def summary(self) -> TuningSummary:
        definition, response = self.definition, response_of(self.own, self.findings.values())
        rounds = [
            RoundRecord(
                study,
                instance_names(definition, plan) or [""],
                len(self.findings[study].rows),
                measured_round(plan, self.findings[study], response),
            )
            for study, plan in self.plans.items()
        ]
        return TuningSummary(
            space_of(definition),
            rounds,
            response,
            maximise=definition.goal_of(definition.measured) == "max",
            fixed=definition.fixed,
            instances=definition.instances or [""],
            deterministic=bool(definition.tune and definition.tune.deterministic),
            withheld=disturbance(self.trials(), response),
        )

    def trials(self) -> pd.DataFrame:
        """The trials of all rounds, numbered through."""
        tables, numbers = [], run_numbers(self.definition, list(self.plans.values()))
        for number, (study, plan) in enumerate(self.plans.items(), start=1):
            table = self.findings[study].trials.rename(columns={"round": "output.round"})
            table["round"] = number
            if plan.confirms:
                table["phase"] = "confirmation"
                table["role"] = np.where(table["run"] == 1, "recommended", "defaults")
            table["run"] = np.take(numbers[number - 1], table["run"] - 1)
            tables.append(table)
        table = pd.concat(tables or [self.own.trials.assign(round=0)], ignore_index=True)
        table["trial"] = table.index + 1
        first = ["trial", "round", "phase", "role", "run", "replicate", "instance", "seed"]
        return table.reindex(
            columns=list(dict.fromkeys([*first, *self.definition.factors, *table]))
        )
