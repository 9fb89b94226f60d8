"""The shape of a search: its islands, its epochs, and how its steps count as evaluations."""

from dataclasses import dataclass

import numpy as np

from orthoshop_solver.errors import InputError
from orthoshop_solver.parameters import GaParameters, MemeticParameters, Parameters
from orthoshop_solver.shop import Shop
from orthoshop_solver.stop import Stop

UNLIMITED = 2**62
MOST_MEMETIC_MEMBERS = 30
GENE = np.dtype(np.uint16)

_OPERATIONS_PER_MEMETIC_EPOCH = 10_000_000


@dataclass(frozen=True)
class Plan:
    """Without `epoch_steps`, islands exchange elites whenever they report, and never wait."""

    islands: int
    topology: str
    epoch_steps: int | None
    first_evaluations: int
    step_evaluations: int
    last_step: int
    memory: int

    def evaluations(self, steps: int) -> int:
        """Those of one island."""
        return self.first_evaluations + steps * self.step_evaluations

    def senders(self, island: int) -> list[int]:
        offsets = {"ring": [-1], "neighbours": [-1, 1], "complete": range(self.islands)}
        found = {(island + offset) % self.islands for offset in offsets[self.topology]}
        return sorted(found - {island})


def plan_of(shop: Shop, parameters: Parameters, stop: Stop) -> Plan:
    if isinstance(parameters, GaParameters):
        return _genetic_plan(shop, parameters, stop)
    return _memetic_plan(shop, parameters, stop)


def offspring_count(parameters: GaParameters) -> int:
    return max(round_half_up(parameters.GGAP * parameters.NIND), 2)


def round_half_up(value: float) -> int:
    """As MATLAB rounds. The small term absorbs the error in products such as 0.29 · 50."""
    return int(value + 0.5 + 1e-9)


def chromosome_length(shop: Shop) -> int:
    return shop.operations * (1 + shop.flexible)


def _genetic_plan(shop: Shop, parameters: GaParameters, stop: Stop) -> Plan:
    most = np.iinfo(GENE).max
    if max(shop.jobs, shop.machines) > most:
        raise InputError(
            f'algorithm "ga" takes at most {most:,} jobs or machines, and {shop.name} has more. '
            'Use "memetic".'
        )
    islands, members, offspring = parameters.SUBPOP, parameters.NIND, offspring_count(parameters)
    last_step = UNLIMITED
    if stop.evaluations is not None:
        last_step = max((stop.evaluations // islands - members) // offspring, 0)
    genes = 3 * members * chromosome_length(shop)
    memory = islands * (genes * GENE.itemsize + 50 * len(shop.choice_ticks))
    return Plan(
        islands, parameters.topology, parameters.MIGGEN, members, offspring, last_step, memory
    )


def _memetic_plan(shop: Shop, parameters: MemeticParameters, stop: Stop) -> Plan:
    epoch_steps, last_step = None, UNLIMITED
    if stop.evaluations is not None:
        epoch_steps = max(_OPERATIONS_PER_MEMETIC_EPOCH // (shop.operations + 200), 100)
        last_step = max(stop.evaluations // parameters.islands, 1)
    members = parameters.population or MOST_MEMETIC_MEMBERS
    memory = parameters.islands * (300 + 8 * members) * len(shop.choice_ticks)
    return Plan(parameters.islands, parameters.topology, epoch_steps, 0, 1, last_step, memory)
