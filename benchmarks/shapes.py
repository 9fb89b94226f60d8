"""Shops of shapes that the public instances lack."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from orthoshop_solver.shops import Shop

Law = Callable[[np.random.Generator, tuple[int, int]], NDArray[np.float64]]

SKEWED: dict[str, Law] = {
    "lognormal": lambda random, size: random.lognormal(3, 1.3, size),
    "bimodal": lambda random, size: random.uniform(0, 10, size) + 900 * (random.random(size) < 0.1),
}


def tight_shop(seed: int, machines: int, operations: int, makespan: int) -> Shop:
    """Cut from a schedule with no idle time. An operation joins the job that has waited least."""
    random, pieces = np.random.default_rng(seed), []
    for machine in range(machines):
        cuts = sorted(random.choice(makespan - 1, operations // machines - 1, replace=False) + 1)
        pieces += [(start, end, machine) for start, end in pairwise([0, *cuts, makespan])]
    routes, ends = [], []
    for start, end, machine in sorted(pieces):
        free = [
            job for job, at in enumerate(ends) if at <= start and routes[job][-1][0][0] != machine
        ]
        job = max(free, key=ends.__getitem__, default=len(routes))
        if job == len(routes):
            routes.append([])
            ends.append(0)
        routes[job].append([(machine, end - start)])
        ends[job] = end
    return Shop.from_routes(f"tight-{seed}", routes, machines)


def skewed_shop(seed: int, jobs: int, machines: int, law: str) -> Shop:
    random = np.random.default_rng(seed)
    ticks = SKEWED[law](random, (jobs, machines)).astype(int) + 1
    routes = [
        [[step] for step in zip(random.permutation(machines).tolist(), job, strict=True)]
        for job in ticks.tolist()
    ]
    return Shop.from_routes(f"{law}-{jobs}-{machines}", routes, machines)
