"""Which settings have met which instances, and whether a repeat gives another result."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from orthoshop_analysis.tuning.factors import Settings, key_of
from orthoshop_analysis.tuning.history import Plan, Round, on_own_instances

# Results are free of noise once their repeats would agree this seldom by chance.
BY_CHANCE = 0.002
# A result that no other setting has could still be met again, as if this many had it.
UNSEEN_TIES = 0.25
FEWEST_PROBES, MOST_PROBES = 2, 6


class Repeats:
    """`declared` says that the user knows the program to have no noise."""

    def __init__(self, rounds: Sequence[Round], declared: bool = False) -> None:
        self._declared = declared
        self._results: dict[tuple[Hashable, int], list[float]] = defaultdict(list)
        for each in on_own_instances(rounds):
            # Infinity stands for a failure, because NaN would not equal itself.
            responses = np.where(np.isnan(each.responses), math.inf, each.responses).tolist()
            for key, rows in zip(map(key_of, each.plan.runs), responses, strict=True):
                for instance, row in zip(each.plan.instances, rows, strict=True):
                    self._results[key, instance] += row
        self._ties = Counter((at, results[0]) for (_, at), results in self._results.items())
        self._tried = Counter(at for _, at in self._results)

    @cached_property
    def noisy(self) -> bool:
        return any(len(set(results)) > 1 for results in self._results.values())

    @cached_property
    def exact(self) -> bool:
        """While neither this nor `noisy` holds, it is too early to say."""
        chance = math.prod(
            self._chance_of_a_tie(at, results[0]) ** (len(results) - 1)
            for (_, at), results in self._results.items()
        )
        return not self.noisy and (self._declared or chance < BY_CHANCE)

    def has_met(self, run: Settings, instances: Sequence[int]) -> list[bool]:
        key = key_of(run)
        return [(key, instance) in self._results for instance in instances]

    def probes(self, plan: Plan) -> list[Settings]:
        """Runs of the first round whose repeats would show whether there is noise.

        Rare results tell the most. Unlike runs come first, as only some settings may be noisy.
        """
        if self.exact or self.noisy:
            return []
        at, first = plan.instances[0], plan.runs[0]
        chances = [self._chance_of_a_tie(at, self._results[key_of(x), at][0]) for x in plan.runs]
        likeness = [len(run.items() & first.items()) * (run is not first) for run in plan.runs]
        order = [x for x in np.lexsort(np.array([likeness, chances])) if chances[x] < 1][
            :MOST_PROBES
        ]
        # With a margin, because later rounds may bring ties.
        enough = int(np.sum(np.cumprod([chances[x] for x in order]) >= BY_CHANCE / 2)) + 1
        return [plan.runs[x] for x in order[: max(enough, FEWEST_PROBES)]]

    def _chance_of_a_tie(self, instance: int, result: float) -> float:
        if math.isinf(result):
            return 1.0
        return (self._ties[instance, result] - 1 + UNSEEN_TIES) / self._tried[instance]
