"""The rounds of a tuning: what was planned, and what was measured."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from orthoshop_analysis.tuning.factors import Settings, Value
from orthoshop_analysis.tuning.space import Space

Kind = Literal["screening", "narrowing", "race", "confirmation", "transfer"]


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
    true response is larger than the one measured.
    """

    plan: Plan
    responses: np.ndarray
    censored: np.ndarray


def on_own_instances(rounds: Sequence[Round]) -> list[Round]:
    return [each for each in rounds if each.plan.kind != "transfer"]


def within(space: Space, rounds: Sequence[Round]) -> list[Round]:
    """On their own instances, and without any run of defaults that lie outside the space."""
    outside = space.defaults is not None and space.defaults not in space
    return [
        Round(replace(each.plan, runs=each.plan.runs[:1]), each.responses[:1], each.censored[:1])
        if outside and each.plan.confirms
        else each
        for each in on_own_instances(rounds)
    ]
