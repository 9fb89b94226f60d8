"""A tuning's path and result, as the tables that the terminal, the pages and the report show."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import tomli_w

from orthoshop_analysis.table import Table
from orthoshop_analysis.tuning.confirmation import Confirmation, Estimate, Showing
from orthoshop_analysis.tuning.factors import Choice, Factor, Settings, Value
from orthoshop_analysis.tuning.history import Plan, Round
from orthoshop_analysis.tuning.space import Space


class RoundRecord(NamedTuple):
    """A round with the id of its study, its instances' names, and how many trials have ended."""

    study: int
    instances: list[str]
    trials: int
    measured: Round

    @property
    def plan(self) -> Plan:
        return self.measured.plan

    def run_means(self) -> np.ndarray:
        return np.array([Estimate.of(run).mean for run in self.measured.responses], dtype=float)


@dataclass(frozen=True)
class TuningSummary:
    space: Space
    rounds: Sequence[RoundRecord]
    response: str
    maximise: bool
    fixed: Mapping[str, Value]

    @property
    def best(self) -> Settings | None:
        """None until the search has ended."""
        return next((each.plan.runs[0] for each in self.rounds if each.plan.confirms), None)

    def paste(self) -> str:
        """The best settings as a table of a study file."""
        return tomli_w.dumps({"fixed": {**self.fixed, **self.best}}) if self.best else ""

    def confirmations(self) -> list[Confirmation]:
        return [Confirmation.of(r.measured, r.instances, self.maximise) for r in self._confirming()]

    def verdicts(self) -> list[str]:
        sentences = [each.sentence(self.response) for each in self.confirmations()]
        if self.best and self.best == self.space.defaults:
            return ["Nothing was found that beats the defaults.", *sentences]
        return sentences

    def tables(self) -> list[Table]:
        """Those that have rows."""
        note = f"The mean {self.response} of the best settings so far, and of the median run."
        tables = [
            Table("path", "Rounds", self.path(), note),
            Table("fixings", "When and why factors were fixed", self.fixings()),
            Table("factors", "Factors", self.factors()),
            Table("confirmation", f"Confirmation: {self.response}", self.confirmation()),
        ]
        return [table for table in tables if len(table.frame)]

    def path(self) -> pd.DataFrame:
        rows = [
            {
                "round": number,
                "study": each.study,
                "kind": " ".join(filter(None, [each.plan.kind, each.plan.array])),
                "runs": len(each.plan.runs),
                "trials": each.trials,
                "leader": np.nan if each.plan.kind == "screening" else each.run_means()[0],
                "median": np.nan if each.plan.confirms else _median(each.run_means()),
                "varied": self._varied(each.plan),
            }
            for number, each in enumerate(self.rounds, start=1)
        ]
        return pd.DataFrame(rows)

    def fixings(self) -> pd.DataFrame:
        """A row for each stretch of arrays in which a factor stayed fixed, as at its start."""
        rows: list[dict[str, Any]] = []
        for name in self.space.names:
            fixed = False
            for number, each in enumerate(self.rounds, start=1):
                plan = each.plan
                was_fixed, fixed = fixed, plan.kind == "narrowing" and name in plan.reasons
                if fixed and not was_fixed:
                    value, reason = _shown(plan.runs[0].get(name)), plan.reasons[name]
                    rows.append(
                        {
                            "factor": name,
                            "from round": number,
                            "to round": number,
                            "at": value,
                            "reason": reason,
                        }
                    )
                elif fixed:
                    rows[-1]["to round"] = number
        return pd.DataFrame(rows)

    def factors(self) -> pd.DataFrame:
        reasons = next((each.plan.reasons for each in self.rounds if each.plan.confirms), {})
        best, defaults = self.best or {}, self.space.defaults or {}
        table = pd.DataFrame(
            {
                "factor": name,
                "range": _range(factor),
                "default": _shown(defaults.get(name)),
                "best": _shown(best.get(name)),
                "reason": reasons.get(name, ""),
            }
            for name, factor in self.space.factors.items()
        )
        return table.loc[:, (table != "").any()]

    def confirmation(self) -> pd.DataFrame:
        """A row for each instance and each of the two settings."""
        rows = []
        for each in self._confirming():
            responses, censored = each.measured.responses, each.measured.censored
            for column, instance in enumerate(each.instances):
                for run, settings in enumerate(["tuned", "defaults"][: len(responses)]):
                    showing = Showing.of(responses[run, column], censored[run, column])
                    rows.append(
                        {
                            "instance": instance,
                            "tuned on": "yes" if each.plan.kind == "confirmation" else "no",
                            "settings": settings,
                            "trials": showing.trials,
                            **asdict(showing.response),
                            "missed": showing.missed,
                            "failed": showing.failed,
                        }
                    )
        table = pd.DataFrame(rows)
        if rows:
            table = table.astype(dict.fromkeys(["mean", "low", "high"], float))
            unused = [name for name in ("missed", "failed") if not table[name].any()]
            unused += ["instance", "tuned on"] * (not any(table["instance"]))
            table = table.drop(columns=unused).dropna(axis=1, how="all")
        return table

    def to_json(self) -> dict[str, Any]:
        reasons = next((each.plan.reasons for each in self.rounds if each.plan.confirms), {})
        confirmations = {each.tuned_on: asdict(each) for each in self.confirmations()}
        return {
            "best": self.best,
            "defaults": self.space.defaults,
            "reasons": reasons,
            "confirmation": confirmations.get(True),
            "transfer": confirmations.get(False),
            "rounds": [
                {
                    "study": each.study,
                    "kind": each.plan.kind,
                    "array": each.plan.array,
                    "trials": each.trials,
                    "levels": each.plan.levels,
                    "fixed": {} if each.plan.confirms else each.plan.reasons,
                }
                for each in self.rounds
            ],
        }

    def _confirming(self) -> list[RoundRecord]:
        return [r for r in self.rounds if r.plan.confirms and r.trials == r.plan.trials]

    def _varied(self, plan: Plan) -> str:
        everything = len(plan.levels) == len(self.space.names) > 1
        return "all" if everything else ", ".join(plan.levels)


def _median(values: np.ndarray) -> float:
    return float(pd.Series(values).dropna().median())


def _range(factor: Factor) -> str:
    if isinstance(factor, Choice):
        return ", ".join(map(_shown, factor.levels))
    return f"{factor.low} to {factor.high}" + ", log" * factor.log + ", whole" * factor.whole


def _shown(value: Value | None) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
