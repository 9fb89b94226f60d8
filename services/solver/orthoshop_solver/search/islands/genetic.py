"""An island of the genetic algorithm."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from orthoshop_solver.kernels.chance import new_stream
from orthoshop_solver.kernels.decode import SPARE_ROWS, decode, new_decoder
from orthoshop_solver.kernels.genetic import Brood, evolve, populate
from orthoshop_solver.kernels.jit import Array, of_fixed_types
from orthoshop_solver.kernels.population import new_population, replace_worst
from orthoshop_solver.kernels.routing import routing_of
from orthoshop_solver.kernels.variation import new_rates
from orthoshop_solver.search.islands.folding import Folder
from orthoshop_solver.search.islands.island import OPERATIONS_PER_CALL, Island, Order
from orthoshop_solver.search.islands.plan import (
    GENE,
    chromosome_length,
    offspring_count,
    round_half_up,
)
from orthoshop_solver.search.parameters import GaParameters
from orthoshop_solver.shops.schedule import Schedule
from orthoshop_solver.shops.shop import Shop

# Genes and makespans. On their way to another host they are folded into bytes.
Elites = tuple[Array, Array]

_evolve, _replace_worst = of_fixed_types(evolve), of_fixed_types(replace_worst)


class Nursery:
    """What the islands of a search on one host can share, because they take turns."""

    def __init__(self, shop: Shop, parameters: GaParameters) -> None:
        members, offspring = parameters.NIND, offspring_count(parameters)
        length = chromosome_length(shop)
        # One place is never given away, so that an island keeps its best member.
        inserted = min(max(round_half_up(parameters.INSER * offspring), 1), members - 1)
        self.migrants = min(max(int(parameters.MIGR * members + 1e-9), 1), members - 1)
        self.most_candidates = max(members, self.migrants * parameters.SUBPOP)
        self.shop = routing_of(shop)
        per_position = parameters.mutation == "per_position"
        self.brood = Brood(
            genes=np.zeros((members + SPARE_ROWS, length), GENE),
            makespan=np.zeros(members, np.int64),
            offspring=offspring,
            inserted=inserted,
            rates=new_rates(parameters.XOVR, parameters.MUTR, per_position, shop.operations),
            decoder=new_decoder(self.shop),
        )
        most_choices = int(np.diff(shop.choice_start).max())
        self.folder = Folder((self.migrants, length), max(shop.jobs, most_choices))
        self.generations_per_call = OPERATIONS_PER_CALL // (offspring * length) + 1


class GeneticIsland(Island):
    def __init__(self, nursery: Nursery, seed: int, index: int, goal: int) -> None:
        super().__init__(goal)
        self._nursery, self._shop, self._brood = nursery, nursery.shop, nursery.brood
        self._stream = new_stream(seed, index)
        genes = np.zeros_like(self._brood.genes[:-SPARE_ROWS])
        self._population = new_population(genes, nursery.most_candidates)
        self._populated = False

    def _work(self, order: Order, to_beat: int) -> int:
        state = self._shop, self._population, self._brood, self._stream
        if self._populated:
            wanted = min(order.until_step - self.steps, self._nursery.generations_per_call)
            self.steps = self.generations = self.steps + _evolve(*state, wanted, to_beat)
        else:
            populate(*state)
            self._populated = True
        return self._population.makespan.item(0)

    def _snapshot(self) -> Callable[[], Schedule]:
        return partial(self._schedule, self._population.genes[self._population.row[0]].copy())

    def _schedule(self, genes: Array) -> Schedule:
        choices, ends = np.zeros((2, len(self._shop.job_of)), np.int64)
        decode(self._shop, self._brood.decoder, genes, choices, ends)
        machines = self._shop.machine[choices].astype(np.int64)
        return Schedule(machines, ends - self._shop.duration[choices], ends)

    def _elites(self) -> Elites:
        population, count = self._population, self._nursery.migrants
        genes = population.genes.take(population.row[:count], axis=0)
        return genes, population.makespan[:count].copy()

    def for_travel(self, elites: Elites) -> bytes:
        genes, makespans = elites
        return makespans.tobytes() + self._nursery.folder.fold(genes).tobytes()

    def _arrived(self, folded: bytes) -> Elites:
        makespans = np.frombuffer(folded, np.int64, self._nursery.migrants).copy()
        genes = np.frombuffer(folded, GENE, offset=makespans.nbytes)
        return self._nursery.folder.unfold(genes), makespans

    def _take_in(self, immigrants: Sequence[Elites | bytes]) -> None:
        arrived = [self._arrived(each) if isinstance(each, bytes) else each for each in immigrants]
        genes, makespans = arrived[0]
        if len(arrived) > 1:
            genes, makespans = map(np.concatenate, zip(*arrived, strict=True))
        _replace_worst(self._population, genes, makespans, self._nursery.migrants)
