"""The shape of a search: its islands, its epochs, and how its steps count as evaluations."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from orthoshop_core.errors import InputError
from orthoshop_solver.search.parameters import GaParameters, MemeticParameters, Parameters
from orthoshop_solver.search.stop import Stop
from orthoshop_solver.shops.shop import Shop

UNLIMITED = 2**62
GENE = np.dtype(np.uint16)
# Smaller shops are left to tabu search, so that packing takes nothing from a small budget.
FEWEST_TO_PACK = 500
# A step on a plant is a move of its annealing, or other work of about that time.
PLANT_STEPS_PER_SECOND = 1e6

_OPERATIONS_PER_MEMETIC_EPOCH = 10_000_000
_PLANT_EPOCH = 100_000
_MOST_MEMBERS = 60
_SEARCHES_PER_MEMBER = 90
# Annealing pays on large or flexible shops, and only if an island has the steps to cool.
_FEWEST_TO_ANNEAL, _FEWEST_STEPS_TO_ANNEAL = 400, 2000
# It only sizes the population, which a machine several times faster or slower still suits.
_TABU_OPERATIONS_PER_SECOND = 3e8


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

    def senders_to(self, islands: Iterable[int]) -> set[int]:
        return set().union(*(_senders(each, self.islands, self.topology) for each in islands))


def plan_of(shop: Shop, parameters: Parameters, stop: Stop, is_plant: bool = False) -> Plan:
    if isinstance(parameters, GaParameters):
        return _genetic_plan(shop, parameters, stop)
    plan = _memetic_plan(shop, parameters, stop)
    if is_plant:
        members = 12 * parameters.population * shop.operations
        memory = plan.islands * (1000 * len(shop.choice_ticks) + members)
        return replace(plan, epoch_steps=plan.epoch_steps and _PLANT_EPOCH, memory=memory)
    return plan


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
        epoch_steps = max(_OPERATIONS_PER_MEMETIC_EPOCH // iteration_cost(shop), 100)
        last_step = max(stop.evaluations // parameters.islands, 1)
    members = suited_to_budget(shop, parameters, stop).population
    memory = parameters.islands * (300 + 8 * members) * len(shop.choice_ticks)
    return Plan(parameters.islands, parameters.topology, epoch_steps, 0, 1, last_step, memory)


def iteration_cost(shop: Shop) -> int:
    """The work of one iteration of tabu search, in operations visited."""
    return shop.operations + 200


def suited_to_budget(shop: Shop, parameters: MemeticParameters, stop: Stop) -> MemeticParameters:
    """With a population and a patience where the user left them open, and annealing if it pays."""
    if stop.evaluations is not None:
        own = stop.evaluations / parameters.islands
    else:
        own = (stop.seconds or 0) * _TABU_OPERATIONS_PER_SECOND / iteration_cost(shop)
    # An island also gets the children of those that feed it.
    iterations = own * (1 + len(_senders(0, parameters.islands, parameters.topology)))
    # Breeding needs iterations in proportion to the square of a shop's size.
    plenty = math.sqrt(iterations) / iteration_cost(shop)
    population = max(parameters.population or min(round(3 * plenty), _MOST_MEMBERS), 2)
    patience = min(int(iterations / population / _SEARCHES_PER_MEMBER), 1000 * shop.operations)
    annealing = 0.0
    if (shop.flexible or shop.operations >= _FEWEST_TO_ANNEAL) and own >= _FEWEST_STEPS_TO_ANNEAL:
        # The less there is for breeding, the more goes to annealing.
        annealing = 1 - (1 - parameters.annealing) ** (2.5 * (1 + shop.flexible) / plenty)
    return replace(
        parameters,
        population=population,
        patience=parameters.patience or patience + 100,
        annealing=annealing,
    )


def _senders(island: int, islands: int, topology: str) -> set[int]:
    offsets = {"ring": [-1], "neighbours": [-1, 1], "complete": range(islands)}[topology]
    return {(island + offset) % islands for offset in offsets} - {island}
