"""An island of annealed and tabu-searched solutions, which breed."""

import math
from collections.abc import Sequence

from orthoshop_solver.kernels.graph import Solution
from orthoshop_solver.search.islands.crossover import MOST_PARENTS, child_of
from orthoshop_solver.search.islands.founding import Founding
from orthoshop_solver.search.islands.island import Pausable
from orthoshop_solver.search.islands.members import Member, Members
from orthoshop_solver.search.islands.plan import FEWEST_TO_PACK, Plan
from orthoshop_solver.search.islands.searching import SearchingIsland
from orthoshop_solver.search.parameters import MemeticParameters
from orthoshop_solver.shops.shop import Shop

# The first member follows the dispatching rule closely, and the others stray from it.
_FIRST_NOISE, _NOISE = 0.05, 0.5
# Annealing fails on some shops, such as those with skewed durations. So it races tabu search, each
# for this share of the budget. After a close race, both go on.
_RACE, _DOUBT = 0.02, 1.01


class MemeticIsland(SearchingIsland):
    """Its parameters must have been through `suited_to_budget`."""

    def __init__(
        self,
        shop: Shop,
        parameters: MemeticParameters,
        plan: Plan,
        seed: int,
        index: int,
        goal: int,
    ) -> None:
        super().__init__(shop, parameters, plan, seed, index, goal)
        self._parameters, self._founding = parameters, Founding(self, shop)
        self._members = Members(self.shop)
        self._first_spread: float | None = None
        self._newborn: list[Member] = []
        self._life = self._live(index)

    def _live(self, index: int) -> Pausable[None]:
        yield from self._found(index)
        while len(self._members.all) < self._parameters.population:
            yield from self._rear(self._founding.dispatched(_NOISE))
        while True:
            drawn = self.random.permutation(len(self._members.all))[:MOST_PARENTS]
            parents = [self._members.all[place].solution for place in drawn]
            yield from self._rear(child_of(self.shop, self._graph, parents, self.random))

    def _found(self, index: int) -> Pausable[None]:
        # An island also gets the founders of those that feed it.
        islands = 1 + len(self._plan.senders_to([index]))
        founders = math.ceil((self._parameters.population - 1) / islands)
        share = self._parameters.annealing / founders
        start = self._founding.dispatched(_NOISE if index else _FIRST_NOISE)
        if index == 0 and len(start.order) >= FEWEST_TO_PACK:
            start = yield from self._founding.packed(start)
        searches, anneals = not share, bool(share)
        # Every other island anneals without a race, since a short one can mislead.
        if anneals and index % 2 == 0:
            (searched, start), annealed = yield from self._race(start, min(share, _RACE))
            searches, anneals = searched <= annealed * _DOUBT, annealed <= searched * _DOUBT
        if searches:
            yield from self._rear(start)
        for _ in range(founders * anneals):
            yield from self._rear((yield from self._founding.annealed(share)))

    def _race(self, start: Solution, share: float) -> Pausable[tuple[Member, int]]:
        """A brief search from a solution, and the makespan of a brief annealing."""
        searched = yield from self.improve(start, self._parameters.patience, _RACE)
        annealed = yield from self._rear((yield from self._founding.annealed(share)), _RACE / 4)
        return searched, annealed.makespan

    def _rear(self, start: Solution, share: float = 1) -> Pausable[Member]:
        """Search from a solution, and let the result join this island and those that it feeds."""
        child = yield from self.improve(start, self._parameters.patience, share)
        self.generations += 1
        self._newborn.append(child)
        self._admit(child)
        return child

    def _admit(self, member: Member) -> None:
        self._members.add(member)
        if len(self._members.all) > self._parameters.population:
            if self._first_spread is None:
                self._first_spread = self._members.spread()
            share = self._parameters.diversity * (1 - self.progress())
            self._members.thin(self._parameters.population, share * self._first_spread)

    def _elites(self) -> list[Member]:
        elites, self._newborn = self._newborn, []
        return elites

    def _take_in(self, immigrants: Sequence[list[Member]]) -> None:
        for elites in immigrants:
            for member in elites:
                # Arrays from Ray's object store are read-only, which is another type to numba.
                self._admit(Member(member.makespan, member.solution.copy()))
