"""An island of tabu-searched solutions, recombined by path relinking."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from orthoshop_solver.kernels import tabu
from orthoshop_solver.kernels.annealing import (
    STEPS_PER_SWEEP,
    anneal,
    annealed_order,
    begin_stage,
    new_annealing,
)
from orthoshop_solver.kernels.chance import new_stream
from orthoshop_solver.kernels.dispatch import dispatch, new_floor
from orthoshop_solver.kernels.graph import Solution, load, new_graph, new_solution
from orthoshop_solver.kernels.packing import new_packing, pack, packed_solution
from orthoshop_solver.kernels.relink import distance, new_ruler, walk
from orthoshop_solver.kernels.routing import routing_of
from orthoshop_solver.search.islands.cooling import climate_at
from orthoshop_solver.search.islands.island import OPERATIONS_PER_CALL, Order, PacedIsland, Pausable
from orthoshop_solver.search.islands.members import Member, Members
from orthoshop_solver.search.islands.plan import FEWEST_TO_PACK, UNLIMITED, Plan, iteration_cost
from orthoshop_solver.search.parameters import MemeticParameters
from orthoshop_solver.shops.schedule import Schedule
from orthoshop_solver.shops.shop import Shop

# Where on the way from one parent to the other a search starts, and its share of the patience.
_SAMPLE_POINTS = (0.3, 0.4, 0.5)
_BRIEF_SEARCH = 0.03
# The first member follows the dispatching rule closely, and the others stray from it.
_FIRST_NOISE, _NOISE = 0.05, 0.5
# Packing goes on for twice the looks that its last gain took, and a few more.
_ROUNDS_PER_LOOK, _SPARE_LOOKS = 20, 6
_ITERATIONS_PER_ROUND = 10
_SWEEPS_PER_STAGE = 100
# An annealing that the budget cut off would be lost, so it ends by this share of it.
_LATEST_COOLING = 0.95


class MemeticIsland(PacedIsland):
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
        super().__init__(goal, plan)
        self._parameters = parameters
        self._shop = routing_of(shop)
        self._graph, self._ruler = new_graph(self._shop), new_ruler(self._shop)
        tenure = parameters.tenure + shop.jobs // shop.machines
        self._tabu = tabu.new_tabu(self._shop, tenure, parameters.tenure_spread)
        self._stream = new_stream(seed, index)
        self._random = np.random.default_rng(np.random.SeedSequence([seed, index]).spawn(1)[0])
        done = np.concatenate([[0], np.cumsum(shop.shortest_ticks)])
        self._work_left = (done[shop.job_start[shop.job_of + 1]] - done[:-1]).astype(float)
        self._steps_per_call = OPERATIONS_PER_CALL // iteration_cost(shop) + 1
        self._members = Members(self._shop)
        self._first_spread: float | None = None
        self._newborn: list[Member] = []
        self._life = self._live(leads=index == 0)

    def _live(self, leads: bool) -> Pausable[None]:
        while True:
            if len(self._members.all) < self._parameters.population:
                child = yield from self._founder(first=leads and not self.generations)
            else:
                one, other = self._random.choice(len(self._members.all), 2, replace=False)
                parents = self._members.all[one].solution, self._members.all[other].solution
                child = yield from self._relink(*parents)
            self.generations += 1
            self._newborn.append(child)
            self._admit(child)

    def _founder(self, first: bool) -> Pausable[Member]:
        """The very first is not annealed: many a shop meets its bound sooner without."""
        start, parameters = self._dispatched(), self._parameters
        if first and len(start.order) >= FEWEST_TO_PACK:
            start = yield from self._packed(start)
        elif not first and parameters.annealing:
            founders = math.ceil(parameters.population / (1 + len(self._plan.senders_to([0]))))
            start = yield from self._annealed(start, parameters.annealing / founders)
        return (yield from self._improve(start, parameters.patience))

    def _dispatched(self) -> Solution:
        """Most work remaining first, with each job's urgency scaled at random."""
        noise = _NOISE if self.generations else _FIRST_NOISE
        scale = self._random.lognormal(0, noise, len(self._shop.job_start))[self._shop.job_of]
        solution = new_solution(self._shop)
        dispatch(self._shop, new_floor(self._shop), self._work_left * scale, solution)
        return solution

    def _packed(self, start: Solution) -> Pausable[Solution]:
        """The better of a solution and its packing, which pays only where the bound is tight."""
        unpacked = yield from self._improve(start, 0)
        packing, packed = new_packing(self._shop, start), Member(UNLIMITED, start)
        looks = last_gain = 0
        most_looks = self._parameters.patience // _ROUNDS_PER_LOOK
        per_call = self._steps_per_call // _ITERATIONS_PER_ROUND + 1
        while looks <= min(2 * last_gain + _SPARE_LOOKS, most_looks):
            yield from self._spend(_ROUNDS_PER_LOOK, per_call, partial(pack, packing))
            seen = yield from self._improve(packed_solution(self._shop, packing), 0)
            looks += 1
            if seen.makespan < packed.makespan:
                packed, last_gain = seen, looks
        return min(unpacked, packed, key=lambda member: member.makespan).solution

    def _annealed(self, solution: Solution, share: float) -> Pausable[Solution]:
        """A solution cooled over a share of the budget."""
        yield from self._improve(solution, 0)  # so that there is a schedule to report
        annealing = new_annealing(self._shop, solution, self._random)
        durations, began = self._shop.duration[solution.choice], self._progress()
        sweep = partial(anneal, annealing, self._stream)
        end = min(began + share, _LATEST_COOLING)
        while (now := self._progress()) < end:
            makespan = load(self._shop, self._graph, solution)
            climate = climate_at((now - began) / (end - began), durations, makespan)
            begin_stage(annealing, durations, makespan, climate)
            yield from self._spend(_SWEEPS_PER_STAGE * STEPS_PER_SWEEP, self._steps_per_call, sweep)
            solution = Solution(annealed_order(annealing), solution.choice)
        return solution

    def _spend(self, steps: int, per_call: int, work: Callable[[int], None]) -> Pausable[None]:
        end = self.steps + steps
        while (left := min(end, self._order.until_step, self.steps + per_call) - self.steps) > 0:
            work(left)
            self.steps += left
            yield

    def _relink(self, start: Solution, guide: Solution) -> Pausable[Member]:
        """Search briefly from points between two solutions, and at length from the best."""
        samples, brief = [], int(self._parameters.patience * _BRIEF_SEARCH) + 1
        point = _copy(start)
        differing = self._random.permutation(np.flatnonzero(start.choice != guide.choice))
        pairs, _ = distance(self._shop, self._ruler, start, guide)
        walked = 0.0
        for share in _SAMPLE_POINTS:
            adopted = differing[: round(share * len(differing))]
            point.choice[adopted] = guide.choice[adopted]
            yield from self._walk(point, guide, max(round((share - walked) * pairs), 2))
            walked = share
            samples.append((yield from self._improve(point, brief)))
        best = min(samples, key=lambda sample: sample.makespan)
        return (yield from self._improve(best.solution, self._parameters.patience))

    def _walk(self, point: Solution, guide: Solution, swaps: int) -> Pausable[None]:
        load(self._shop, self._graph, point)
        while swaps > 0:
            wanted = min(swaps, 20 * self._steps_per_call)
            made = walk(self._shop, self._graph, self._ruler, guide, wanted, self._stream, point)
            swaps = swaps - made if made == wanted else 0
            yield

    def _improve(self, start: Solution, patience: int) -> Pausable[Member]:
        """Tabu search, until so many iterations pass without a gain."""
        load(self._shop, self._graph, start)
        tabu.begin(self._shop, self._graph, self._tabu)
        self.steps += 1
        yield
        state = self._tabu.state[0]
        while (left := patience - int(state["now"] - state["last_gain"])) > 0:
            wanted = min(left, self._order.until_step - self.steps, self._steps_per_call)
            self.steps += tabu.search(
                self._shop, self._graph, self._tabu, self._stream, wanted, self._to_beat
            )
            yield
        return Member(int(state["best"]), _copy(self._tabu.best))

    def _admit(self, member: Member) -> None:
        self._members.add(member)
        if len(self._members.all) > self._parameters.population:
            if self._first_spread is None:
                self._first_spread = self._members.spread()
            share = self._parameters.diversity * (1 - self._progress())
            self._members.thin(self._parameters.population, share * self._first_spread)

    def _work(self, order: Order, to_beat: int) -> int:
        self._to_beat = to_beat
        next(self._life)
        return int(self._tabu.state[0]["best"])

    def _snapshot(self) -> Callable[[], Schedule]:
        return partial(self._schedule, _copy(self._tabu.best))

    def _schedule(self, solution: Solution) -> Schedule:
        graph = new_graph(self._shop)
        load(self._shop, graph, solution)
        machines = self._shop.machine[solution.choice].astype(np.int64)
        return Schedule(machines, (graph.finish - graph.duration)[:-1], graph.finish[:-1])

    def _elites(self) -> list[Member]:
        elites, self._newborn = self._newborn, []
        return elites

    def _take_in(self, immigrants: Sequence[list[Member]]) -> None:
        for elites in immigrants:
            for member in elites:
                # Arrays from Ray's object store are read-only, which is another type to numba.
                self._admit(Member(member.makespan, _copy(member.solution)))


def _copy(solution: Solution) -> Solution:
    return Solution(solution.order.copy(), solution.choice.copy())
