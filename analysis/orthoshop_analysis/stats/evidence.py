"""What the choice of the best levels rests on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

from orthoshop_analysis.stats.anova import Anova, anova
from orthoshop_analysis.stats.censored import TimeModel
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.laws import LOG_NORMAL, Law
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.stats.times import recorded_logs, time_ranks
from orthoshop_analysis.terms import Term

Basis = Literal[
    "mean", "geometric mean", "median time", "rank by time", "success rate", "S/N ratio"
]


class Tested(Protocol):
    @property
    def p(self) -> float | None: ...

    @property
    def significant(self) -> bool: ...


@dataclass(frozen=True, eq=False)
class Evidence:
    """A response to make low or high, and a test of each term."""

    basis: Basis
    data: Experiment
    tests: Mapping[Term, Tested]
    # 1 to minimise, -1 to maximise.
    sign: int
    law: Law = LOG_NORMAL
    # For a censored model: the values by which levels are compared in pairs or by own spreads.
    recorded: Experiment | None = None

    @property
    def mattering(self) -> set[str]:
        """The factors that have a significant term."""
        return {name for term, test in self.tests.items() if test.significant for name in term}


def evidence_of(table: Anova, times: TimeModel | None, sign: int) -> Evidence:
    data, terms = table.fit.model.experiment, table.fit.model.terms

    def by(basis: Basis, scores: Experiment, sign: int) -> Evidence:
        return Evidence(basis, scores, anova(Model(scores, terms)).terms, sign)

    if times and times.fits:
        logs = times.fit.model.experiment
        return Evidence("median time", logs, times.tests, sign, times.law, recorded_logs(data))
    if times:
        return by("rank by time", time_ranks(data), 1)
    if data.reached.any() and not data.reached.all():
        # Too few successes to model times, and means of cut-off times would reward cheap failure.
        return by("success rate", data.scored(data.reached.astype(float)), -1)
    return Evidence(
        "mean", data if data.reached.all() else data.scored(data.values), table.terms, sign
    )
