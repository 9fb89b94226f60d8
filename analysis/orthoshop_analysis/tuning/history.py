"""The rounds of a tuning: what was planned, and what was measured."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from orthoshop_analysis.tuning.factors import Settings, Value
from orthoshop_analysis.tuning.space import Space

Kind = Literal["screening", "narrowing", "race", "confirmation", "transfer"]

# As in the PAR2 score of solver competitions, a missed target costs twice the budget.
CENSORED_PENALTY = 2.0


@dataclass(frozen=True)
class Plan:
    """Every run meets every instance, with the same seeds.

    `instances` are positions among those to tune on, or in a transfer among those to confirm on.
    The first run is the one expected to be best, except in a screening. `levels` holds the factors
    that are varied, and `reasons` says why each of the others is fixed.

    A confirmation has the factors' `effects`. If its first run fails more than `tolerated` times,
    which is as often as any setting may by bad luck, it is not recommended.
    """

    kind: Kind
    runs: list[Settings]
    instances: list[int]
    replicates: int
    array: str | None = None
    levels: dict[str, list[Value]] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    effects: dict[str, float] = field(default_factory=dict)
    tolerated: int | None = None

    @property
    def trials(self) -> int:
        return len(self.runs) * len(self.instances) * self.replicates

    @property
    def confirms(self) -> bool:
        return self.kind in ("confirmation", "transfer")

    def fixes(self, factor: str) -> bool:
        return self.kind == "narrowing" and factor in self.reasons


@dataclass(frozen=True)
class Round:
    """Both arrays are indexed by run, instance and replicate.

    A trial that failed is NaN. One that ran out of budget before its target is `censored`: its
    true response is larger than the one measured. Run times under one limit are scored by `par2`,
    their mean with twice the limit for each censored trial.
    """

    plan: Plan
    responses: np.ndarray
    censored: np.ndarray
    par2: bool = False

    @property
    def scores(self) -> np.ndarray:
        """The responses as they are reported."""
        return self.responses * np.where(self.censored & self.par2, CENSORED_PENALTY, 1.0)

    def first_run(self) -> "Round":
        plan = replace(self.plan, runs=self.plan.runs[:1])
        return Round(plan, self.responses[:1], self.censored[:1], self.par2)


def on_own_instances(rounds: Sequence[Round]) -> list[Round]:
    return [each for each in rounds if each.plan.kind != "transfer"]


def within(space: Space, rounds: Sequence[Round]) -> list[Round]:
    """On their own instances, and without any run of defaults that lie outside the space."""
    outside = space.defaults is not None and space.defaults not in space
    return [
        each.first_run() if outside and each.plan.confirms else each
        for each in on_own_instances(rounds)
    ]
