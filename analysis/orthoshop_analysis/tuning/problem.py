"""What a tuning is asked to do, and how it divides its budget."""

import math
from dataclasses import dataclass

import numpy as np

from orthoshop_analysis.tuning.space import Space
from orthoshop_core.errors import InputError

SMALLEST_ARRAY = 9
# Fitting the surface takes the cube of the number of runs, so larger budgets buy replicates.
MOST_RUNS = 300
# With fewer runs than this, trials are better spent on more settings than on more instances.
FEWEST_RUNS = 40
CONFIRMATION_SHARE = 0.1
MOST_CONFIRMING_TRIALS = 100


@dataclass(frozen=True)
class Problem:
    """`instances` are tuned on, and `other_instances` only confirmed on."""

    space: Space
    budget: int
    seed: int
    instances: int = 1
    other_instances: int = 0
    maximise: bool = False

    def __post_init__(self) -> None:
        least = SMALLEST_ARRAY + self._contestants * (2 + self._transfer_trials(2))
        if self.budget < least:
            raise InputError(
                f"a budget of {self.budget} trials is too small. "
                f"One array and the confirmation take {least}."
            )

    @property
    def confirming_trials(self) -> int:
        """For each of the best settings and the defaults."""
        share = int(self.budget * CONFIRMATION_SHARE / self._contestants)
        wanted = range(3, min(share, MOST_CONFIRMING_TRIALS) + 1)
        spare = (self.budget - SMALLEST_ARRAY) // self._contestants
        return max((n for n in wanted if n + self._transfer_trials(n) <= spare), default=2)

    @property
    def transfer_trials(self) -> int:
        """For each of the best settings and the defaults, on all other instances together."""
        return self._transfer_trials(self.confirming_trials)

    @property
    def search_trials(self) -> int:
        return self.budget - self._contestants * (self.confirming_trials + self.transfer_trials)

    @property
    def depth(self) -> int:
        """The trials of each run of an array."""
        trials = self.search_trials
        return max(math.ceil(trials / MOST_RUNS), min(self.instances, trials // FEWEST_RUNS))

    def blocks(self, trials: int, used: int) -> tuple[list[int], int]:
        """Instances and replicates for at most so many trials a run.

        Where a run cannot meet all instances they take turns, after the `used` of earlier rounds.
        """
        order = np.random.default_rng(self.seed).permutation(self.instances)
        count = min(trials, self.instances)
        turns = np.arange(used, used + count) % self.instances
        return sorted(order[turns].tolist()), trials // count

    @property
    def _contestants(self) -> int:
        return 2 if self.space.defaults else 1

    def _transfer_trials(self, wanted: int) -> int:
        others = self.other_instances
        return others and others * max(wanted // others, math.ceil(2 / others))
