"""The rounds of a tuning: what was planned, and what was measured."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from orthoshop_analysis.tuning.factors import Settings, Value

Kind = Literal["screening", "narrowing", "race", "confirmation", "transfer"]


@dataclass(frozen=True)
class Plan:
    """Every run meets every instance, with the same seeds.

    `instances` are positions among those to tune on, or in a transfer among those to confirm on.
    The first run is the best so far, except in a screening. `levels` holds the factors that an
    array varies, and `reasons` says why each of the others is fixed.
    """

    kind: Kind
    runs: list[Settings]
    instances: list[int]
    replicates: int
    array: str | None = None
    levels: dict[str, list[Value]] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)

    @property
    def trials(self) -> int:
        return len(self.runs) * len(self.instances) * self.replicates

    @property
    def confirms(self) -> bool:
        return self.kind in ("confirmation", "transfer")


@dataclass(frozen=True)
class Round:
    """Both arrays are indexed by run, instance and replicate.

    A trial that failed is NaN. One that ran out of budget before its target is `censored`: its
    true response is larger than the one measured.
    """

    plan: Plan
    responses: np.ndarray
    censored: np.ndarray
