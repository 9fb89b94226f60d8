"""A shop as the kernels read it."""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.jit import Array, inlined
from orthoshop_solver.shops.shop import Shop


class Routing(NamedTuple):
    """The arrays of a `Shop`. In a classic shop a choice and its operation have one number."""

    job_start: Array
    job_of: Array
    choice_start: Array
    machine: Array
    duration: Array
    machines: int
    flexible: bool


def routing_of(shop: Shop) -> Routing:
    return Routing(
        job_start=shop.job_start.astype(np.uint32),
        job_of=shop.job_of.astype(np.uint32),
        choice_start=shop.choice_start.astype(np.int64),
        machine=shop.choice_machine.astype(np.uint32),
        duration=shop.choice_ticks.astype(np.int64),
        machines=shop.machines,
        flexible=shop.flexible,
    )


@inlined
def choice_count(shop: Routing, operation: int) -> int:
    return shop.choice_start[operation + 1] - shop.choice_start[operation]
