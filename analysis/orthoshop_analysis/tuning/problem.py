"""What a tuning is asked to do, and how it divides its budget."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orthoshop_analysis.tuning.space import Space
from orthoshop_core.errors import InputError

SMALLEST_ARRAY = 9
CONFIRMATION_SHARE, EXACT_SHARE = 0.1, 0.2
MOST_CONFIRMING_TRIALS = 100


class Shares(NamedTuple):
    """Trials. The last two are for the winner and the defaults together."""

    search: int
    confirmation: int
    transfer: int


@dataclass(frozen=True)
class Problem:
    """`instances` are tuned on, and `other_instances` only confirmed on."""

    space: Space
    budget: int
    seed: int
    instances: int = 1
    other_instances: int = 0
    maximise: bool = False
    deterministic: bool = False

    def __post_init__(self) -> None:
        if self.budget < self.least_budget:
            raise InputError(
                f"a budget of {self.budget} trials is too small. "
                f"One array and the confirmation take {self.least_budget}."
            )

    @property
    def contestants(self) -> int:
        return 2 if self.space.defaults else 1

    @property
    def least_budget(self) -> int:
        return SMALLEST_ARRAY + self.contestants * (2 + self._transfer_trials(2))

    def shares(self, budget: int, exact: bool) -> Shares:
        """A program without noise is `exact`, and meets an instance only once."""
        share = int(budget * CONFIRMATION_SHARE / self.contestants)
        wanted = range(3, min(share, MOST_CONFIRMING_TRIALS) + 1)
        spare = (budget - SMALLEST_ARRAY) // self.contestants
        each = max((n for n in wanted if n + self._transfer_trials(n) <= spare), default=2)
        if exact:
            # Only the instances that are left out leave any doubt, so more of them are worth it.
            more = int(budget * EXACT_SHARE / self.contestants)
            each = max(each, min(more, spare - self.other_instances))
        met = min(each, self.instances, MOST_CONFIRMING_TRIALS)
        confirmation = self.contestants * (met if exact else each // met * met)
        transfer = self.transfer_after(confirmation)
        transfer = self.contestants * self.other_instances if exact else transfer
        return Shares(budget - confirmation - transfer, confirmation, transfer)

    def transfer_after(self, confirmation: int) -> int:
        """The trials of the transfer that follows a confirmation of so many."""
        return self.contestants * self._transfer_trials(confirmation // self.contestants)

    def blocks(self, trials: int, used: int) -> tuple[list[int], int]:
        """Instances and replicates for at most so many trials a run.

        Where a run cannot meet all instances they take turns, after the `used` of earlier rounds.
        """
        order = np.random.default_rng(self.seed).permutation(self.instances)
        count = min(trials, self.instances)
        turns = np.arange(used, used + count) % self.instances
        return sorted(order[turns].tolist()), trials // count

    def _transfer_trials(self, wanted: int) -> int:
        others = self.other_instances
        return others and others * max(wanted // others, math.ceil(2 / others))
