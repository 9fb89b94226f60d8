"""A stored tuning, read back from its rounds. It works on a file or a server."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from orthoshop_analysis.tuning import Plan, Round, RoundRecord, TuningSummary
from orthoshop_orchestrator.results.findings import Findings
from orthoshop_orchestrator.results.stored import Source
from orthoshop_orchestrator.studies.definition import EFFORTS, Definition
from orthoshop_orchestrator.studies.tuning import instance_names, run_numbers, space_of

_PLANS = TypeAdapter(Plan)


def notes_of(plan: Plan) -> str:
    return _PLANS.dump_json(plan).decode()


def stored_plans(source: Source, tuning: int) -> dict[int, Plan]:
    """The plan of each round, in order, by the id of its study."""
    rows = source.query("rounds", study=tuning).to_pylist()
    return {row["study"]: _PLANS.validate_json(row["notes"]) for row in rows}


def response_of(tuning: Findings) -> str:
    """Without a best known value, each round would measure its gaps from another one."""
    definition = tuning.definition
    unanchored = not definition.command and None in tuning.best_known.values()
    return definition.aim if definition.measured == "gap" and unanchored else definition.measured


def measured_round(plan: Plan, findings: Findings, response: str) -> Round:
    """A trial that has not run yet is NaN, like one that failed."""
    definition = findings.definition
    trials = findings.trials[findings.trials["failure"].isna()]
    # Trials are numbered by run, then instance, then replicate.
    places = trials["trial"].to_numpy() - 1
    responses, censored = np.full(plan.trials, np.nan), np.zeros(plan.trials, dtype=bool)
    responses[places] = trials.reindex(columns=[response])[response].astype(float)
    if response in EFFORTS and definition.stop.target is not None:
        censored[places] = ~trials["reached"].astype(bool)
    shape = (len(plan.runs), len(plan.instances), plan.replicates)
    return Round(plan, responses.reshape(shape), censored.reshape(shape))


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
        definition, response = self.definition, response_of(self.own)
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
            maximise=definition.goal == "max",
            fixed=definition.fixed,
            instances=definition.instances or [""],
            deterministic=bool(definition.tune and definition.tune.deterministic),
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
