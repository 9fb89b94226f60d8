"""A tuning's path and result, as the tables that the terminal, the pages and the report show."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from itertools import groupby, takewhile
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import tomli_w

from orthoshop_analysis.table import Table
from orthoshop_analysis.tuning.confirmation import Confirmation, Estimate, Showing
from orthoshop_analysis.tuning.factors import Choice, Settings, Value, key_of, shown
from orthoshop_analysis.tuning.history import Plan, Round, within
from orthoshop_analysis.tuning.losses import Losses
from orthoshop_analysis.tuning.outlook import Outlook
from orthoshop_analysis.tuning.points import row_keys
from orthoshop_analysis.tuning.race import reserve
from orthoshop_analysis.tuning.repeats import Repeats
from orthoshop_analysis.tuning.space import Space
from orthoshop_analysis.wording import counted, listing, measure, unit_of
from orthoshop_core.phrases import quote_all

_EFFECTS = "An effect is how far a factor's whole range moves the result, beside the strongest."


class RoundRecord(NamedTuple):
    """A round with the id of its study, its instances' names, and how many trials have ended."""

    study: int
    instances: list[str]
    trials: int
    measured: Round

    @property
    def plan(self) -> Plan:
        return self.measured.plan

    @property
    def is_complete(self) -> bool:
        return self.trials == self.plan.trials


@dataclass(frozen=True)
class TuningSummary:
    space: Space
    rounds: Sequence[RoundRecord]
    response: str
    maximise: bool
    fixed: Mapping[str, Value]
    instances: Sequence[str] = ("",)
    deterministic: bool = False
    # Why no settings may be called the best, whatever the figures say.
    withheld: str | None = None

    @property
    def best(self) -> Settings | None:
        """None until the search has ended, and if no setting was found that does not fail."""
        if self.withheld or not self._ending:
            return None
        return self._reserve if self._fatal_failures else self._ending[0].plan.runs[0]

    def paste(self) -> str:
        """The best settings as a table of a study file."""
        return tomli_w.dumps({"fixed": {**self.fixed, **self.best}}) if self.best else ""

    def confirmations(self) -> list[Confirmation]:
        """There are none of a winner that failed in its confirmation."""
        return [
            Confirmation.of(each.measured, each.instances, self.maximise, self._is_exact(each))
            for each in self._confirming()
        ]

    def answer(self) -> list[str]:
        """The settings to use, and then what the confirmation showed."""
        verdicts = self.verdicts()
        if not self.best:
            return verdicts or ["The tuning has not yet found its best settings."]
        if any(each.tuned_on and each.verdict == "worse" for each in self.confirmations()):
            return ["Keep the defaults: they did better than the tuned settings.", *verdicts]
        settings = listing(f"{name} = {shown(value)}" for name, value in self.best.items())
        aim = f"the {'highest' if self.maximise else 'lowest'} {self.response}"
        found = f"For {aim}, the best settings found are {settings}."
        return [found, *(verdicts or ["They have not yet been confirmed with fresh seeds."])]

    def verdicts(self) -> list[str]:
        if self.withheld:
            return [self.withheld]
        if not self._ending or not self._ending[0].is_complete:
            return []
        found = [each.sentence(self.response) for each in self.confirmations()]
        if found and (met := len(self._ending[0].instances)) < len(self.instances):
            found[0] += f" These are only {met} of the {len(self.instances):,} instances."
        if self._fatal_failures:
            found.append(self._about_the_reserve())
        elif self.best and key_of(self.best) == key_of(self.space.defaults or {}):
            found.insert(0, "Nothing was found that beats the defaults.")
        if self._ending[0].plan.tolerated and not self._fatal_failures:
            share = np.concatenate(self._losses.faults, axis=None).mean()
            found.append(
                f"{share:.0%} of all trials failed, and no region was seen to be free of that. "
                "So these settings may fail at times too."
            )
        responses = np.concatenate([each.responses for each in self._complete], axis=None)
        if len(penalties := responses[self._losses.are_penalties(responses)]):
            found.append(
                f"Results such as {penalties[0]:g} lie so far from all others that they were taken "
                f"for penalties. The {counted(len(penalties), 'trial')} with one counted as failed."
            )
        if self._repeats.exact:
            found.append("The program showed no noise, so the search made no further repeats.")
            if len(self.instances) > 1:
                found[-1] += " The doubt that remains is about other instances like these."
        if hopeless := [self.instances[each] for each in self._losses.hopeless if self.best]:
            found.append(f"Every trial on {quote_all(hopeless, 5)} failed, whatever the settings.")
        return found

    def run_means(self, record: RoundRecord) -> np.ndarray:
        """Without failures and penalties."""
        responses = record.measured.scores
        responses = np.where(self._losses.are_penalties(responses), np.nan, responses)
        return np.array([Estimate.of(run).mean for run in responses], dtype=float)

    def tables(self) -> list[Table]:
        """Those that have rows, the best settings first."""
        note = f"The mean {self.response} of the best settings so far, and of the median run."
        show = partial(measure, unit=unit_of(self.response), digits=2)
        columns = ["mean", "low", "high", "leader", "median"] if unit_of(self.response) else []
        times = dict.fromkeys(columns, show)
        tables = [
            Table("factors", "Factors", self.factors(), _EFFECTS if self._explanation()[1] else ""),
            Table("confirmation", f"Confirmation: {self.response}", self.confirmation(), "", times),
            Table("path", "Rounds", self.path(), note, times),
            Table("fixings", "When and why factors were fixed", self.fixings()),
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
                "leader": np.nan if each.plan.kind == "screening" else self.run_means(each)[0],
                "median": np.nan if each.plan.confirms else _median(self.run_means(each)),
                "varied": self._varied(each.plan),
            }
            for number, each in enumerate(self.rounds, start=1)
        ]
        return pd.DataFrame(rows)

    def fixings(self) -> pd.DataFrame:
        """A row for each stretch of rounds in which a factor stayed fixed, as at its start."""
        rows = []
        for name in self.space.names:
            marked = [(x.plan.fixes(name), n, x.plan) for n, x in enumerate(self.rounds, start=1)]
            for fixed, stretch in groupby(marked, itemgetter(0)):
                (_, first, plan), *rest = stretch
                if fixed:
                    rows.append(
                        {
                            "factor": name,
                            "from round": first,
                            "to round": first + len(rest),
                            "at": shown(plan.runs[0].get(name)),
                            "reason": plan.reasons[name],
                        }
                    )
        return pd.DataFrame(rows)

    def factors(self) -> pd.DataFrame:
        best, defaults = self.best or {}, self.space.defaults or {}
        reasons, effects = self._explanation()
        table = pd.DataFrame(
            {
                "factor": name,
                "range": self._range(name),
                "default": shown(defaults.get(name)),
                "best": shown(best.get(name)),
                "effect": f"{effects[name]:.0%}" if name in effects else "",
                "reason": reasons.get(name, ""),
            }
            for name in self.space.names
        )
        return table.loc[:, (table != "").any()]

    def confirmation(self) -> pd.DataFrame:
        """A row for each instance and each of the two settings."""
        rows = []
        for each in self._confirming():
            responses, censored = each.measured.scores, each.measured.censored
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
        reasons, effects = self._explanation()
        confirmations = {each.tuned_on: asdict(each) for each in self.confirmations()}
        return {
            "best": self.best,
            "defaults": self.space.defaults,
            "reasons": reasons,
            "effects": effects,
            "deterministic": self._repeats.exact,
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

    @cached_property
    def _ending(self) -> list[RoundRecord]:
        """The last confirmation and its transfer, unless the search has gone on after them."""
        return list(takewhile(lambda each: each.plan.confirms, reversed(self.rounds)))[::-1]

    def _confirming(self) -> list[RoundRecord]:
        return [each for each in self._ending if each.is_complete and not self._fatal_failures]

    @cached_property
    def _complete(self) -> list[Round]:
        return [each.measured for each in self.rounds if each.is_complete]

    @cached_property
    def _losses(self) -> Losses:
        return Losses(within(self.space, self._complete), self.maximise)

    @cached_property
    def _repeats(self) -> Repeats:
        return Repeats(self._complete, self.deterministic)

    @cached_property
    def _fatal_failures(self) -> int:
        """The winner's failures in its confirmation, if they are too many for bad luck."""
        record = self._ending[0] if self._ending else None
        if record is None or not record.is_complete or record.plan.tolerated is None:
            return 0
        if not self._losses.any_result:
            return record.trials
        failures = int(self._losses.faults[-1][0].sum())
        return failures if failures > record.plan.tolerated else 0

    @cached_property
    def _reserve(self) -> Settings | None:
        if not self._losses.any_result:
            return None
        rounds, losses = within(self.space, self._complete), self._losses
        outlook = Outlook(self.space, len(self.instances), rounds, losses)
        failed_on = np.compress(losses.faults[-1][0].any(axis=1), rounds[-1].plan.instances)
        keys = row_keys(reserve(outlook, failed_on.tolist()))
        return outlook.tried[keys[0]] if keys else None

    def _about_the_reserve(self) -> str:
        if self.best is None:
            return "No setting is recommended: each has failed, or has printed a penalty."
        return (
            f"The winner of the search failed in {self._fatal_failures} of its confirming trials, "
            "so it is not recommended. The settings given are the best that have worked and look "
            "safe. They are not confirmed: continue with a larger budget to do that."
        )

    def _is_exact(self, record: RoundRecord) -> bool:
        plan = record.plan
        return self._repeats.exact and (
            plan.kind == "transfer" or len(plan.instances) == len(self.instances)
        )

    def _explanation(self) -> tuple[dict[str, str], dict[str, float]]:
        """The reasons and the effects, which hold at the winner."""
        if not self._ending or self._fatal_failures:
            return {}, {}
        return self._ending[0].plan.reasons, self._ending[0].plan.effects

    def _range(self, name: str) -> str:
        factor = self.space.factors[name]
        if isinstance(factor, Choice):
            return ", ".join(map(shown, factor.levels))
        bounds = [end.text for end in self.space.bounds.get(name, ())]
        low, high = bounds or map(str, (factor.low, factor.high))
        return f"{low} to {high}" + ", log" * factor.log + ", whole" * factor.whole

    def _varied(self, plan: Plan) -> str:
        fixed = [name for name in self.space.names if name not in plan.levels]
        if len(fixed) < len(plan.levels) > 1:
            return f"all but {', '.join(fixed)}" if fixed else "all"
        return ", ".join(plan.levels)


def _median(values: np.ndarray) -> float:
    return float(pd.Series(values / 2).dropna().median()) * 2  # A sum might overflow.
