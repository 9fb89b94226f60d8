"""How often a comparison of equal solvers claims that any two of them differ."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks._common import print_table
from orthoshop_analysis.comparing import compare, score


class Kind(NamedTuple):
    solvers: int
    instances: int
    seeds: int = 1
    # The spread of a result, as a share of its instance's scale. A small one makes ties.
    noise: float = 0.05
    failures: float = 0.0


KINDS = {
    "2 solvers, 20 instances": Kind(2, 20),
    "3 solvers, 10 instances, 5 seeds": Kind(3, 10, 5),
    "4 solvers, 30 instances, many ties": Kind(4, 30, noise=0.001),
    "5 solvers, 15 instances, 3 seeds, a tenth failing": Kind(5, 15, 3, failures=0.1),
}


def false_claims(kind: Kind, comparisons: int) -> int:
    """Those in which Friedman's test or any pair finds a difference."""
    random = np.random.default_rng(1)
    shape = kind.instances, kind.solvers, kind.seeds
    instance, solver, _ = np.indices(shape).reshape(3, -1).astype(str)
    trials = pd.DataFrame({"instance": instance, "solver": solver})
    claims = 0
    for _ in range(comparisons):
        scales = 10 ** random.uniform(2, 4, (kind.instances, 1, 1))
        values = np.round(scales * (1 + random.exponential(kind.noise, shape)))
        values[random.random(shape) < kind.failures] = np.nan
        found = compare(score(trials.assign(value=values.ravel()), "makespan"))
        overall = found.friedman is not None and found.friedman.p < 0.05
        claims += overall or any(pair.better for pair in found.pairs)
    return claims


if __name__ == "__main__":
    rows = ([name, false_claims(kind, 1000)] for name, kind in KINDS.items())
    print_table(["equal solvers", "claims in 1,000 comparisons"], rows)
