"""An island of annealed and tabu-searched solutions, which breed."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from orthoshop_solver.kernels import tabu
from orthoshop_solver.kernels.chance import new_stream
from orthoshop_solver.kernels.dispatch import dispatch, new_floor
from orthoshop_solver.kernels.graph import Solution, load, new_graph, new_solution
from orthoshop_solver.kernels.packing import new_packing, pack, packed_solution
from orthoshop_solver.kernels.routing import routing_of
from orthoshop_solver.search.islands.cooling import MOST_SWEEPS, Cooler
from orthoshop_solver.search.islands.crossover import MOST_PARENTS, child_of
from orthoshop_solver.search.islands.island import OPERATIONS_PER_CALL, Order, PacedIsland, Pausable
from orthoshop_solver.search.islands.members import Member, Members
from orthoshop_solver.search.islands.plan import FEWEST_TO_PACK, UNLIMITED, Plan, iteration_cost
from orthoshop_solver.search.parameters import MemeticParameters
from orthoshop_solver.shops.schedule import Schedule
from orthoshop_solver.shops.shop import Shop

# The first member follows the dispatching rule closely, and the others stray from it. Annealing
# strays by itself, and on a long shop would not make up for a job that starts far behind.
_FIRST_NOISE, _NOISE, _ANNEALED_NOISE = 0.05, 0.5, 0.01
# Packing goes on for twice the looks that its last gain took, and a few more.
_ROUNDS_PER_LOOK, _SPARE_LOOKS = 20, 6
# While it is worse than no packing at all, only a clear gain counts.
_CLEAR_GAIN = 0.98
_ITERATIONS_PER_ROUND = 10
# Shares of the budget. An annealing that the budget cut off would be lost.
_LATEST_PACKING, _LATEST_COOLING, _TRIAL, _LONGEST_SILENCE = 0.7, 0.98, 0.02, 0.1
# Annealing gains more from a longer time than tabu search does, so it may lose the trial narrowly.
_DOUBT = 1.01
# Stages grow with the sweeps so far, so that a short annealing has enough of them.
_FEWEST_SWEEPS, _STAGE_SHARE = 8, 0.05
# A preview comes whenever the sweeps have grown by a factor, and takes a share of them.
_FIRST_PREVIEW, _PREVIEW_GROWTH, _PREVIEW_SHARE, _PREVIEW_STAGES = 500, 1.3, 0.01, 10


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
        self._graph = new_graph(self._shop)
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
        # An island also gets the founders of those that feed it.
        self._founders = math.ceil((parameters.population - 1) / (1 + len(plan.senders_to([0]))))
        self._founders_share = parameters.annealing / self._founders
        self._life = self._live(index)

    @cached_property
    def _cooler(self) -> Cooler:
        return Cooler(self._shop, self._random, self._stream)

    def _live(self, index: int) -> Pausable[None]:
        start, anneals = (
            self._dispatched(_NOISE if index else _FIRST_NOISE),
            self._founders_share > 0,
        )
        if index == 0 and len(start.order) >= FEWEST_TO_PACK:
            start = yield from self._packed(start)
        # Every other island anneals whatever the trial says, as a short one can mislead.
        if anneals and index % 2 == 0:
            start, anneals = yield from self._try_annealing(start)
        if anneals:
            for _ in range(self._founders):
                yield from self._rear((yield from self._annealed(self._founders_share)))
        else:
            yield from self._rear(start)
        while len(self._members.all) < self._parameters.population:
            yield from self._rear(self._dispatched())
        while True:
            drawn = self._random.permutation(len(self._members.all))[:MOST_PARENTS]
            parents = [self._members.all[place].solution for place in drawn]
            yield from self._rear(child_of(self._shop, self._graph, parents, self._random))

    def _try_annealing(self, start: Solution) -> Pausable[tuple[Solution, bool]]:
        """Search from a solution, and say if annealing keeps up. It won't on skewed durations."""
        plain = yield from self._improve(start, self._parameters.patience, _TRIAL)
        cooled = yield from self._annealed(min(self._founders_share, _TRIAL))
        annealed = yield from self._rear(cooled, _TRIAL / 4)
        return plain.solution, annealed.makespan <= plain.makespan * _DOUBT

    def _rear(self, start: Solution, share: float = 1) -> Pausable[Member]:
        """Search from a solution, and let the result join this island and those that it feeds."""
        child = yield from self._improve(start, self._parameters.patience, share)
        self.generations += 1
        self._newborn.append(child)
        self._admit(child)
        return child

    def _dispatched(self, noise: float = _NOISE) -> Solution:
        """Most work remaining first, with each job's urgency scaled at random."""
        scale = self._random.lognormal(0, noise, len(self._shop.job_start))[self._shop.job_of]
        solution = new_solution(self._shop)
        dispatch(self._shop, new_floor(self._shop), self._work_left * scale, solution)
        return solution

    def _packed(self, start: Solution) -> Pausable[Solution]:
        """The better of a solution and its packing, which pays only where the bound is tight."""
        unpacked = yield from self._improve(start, 0)
        packing, packed = new_packing(self._shop, start), Member(UNLIMITED, start)
        looks = last_gain = 0
        per_call = self._steps_per_call // _ITERATIONS_PER_ROUND + 1
        while looks <= 2 * last_gain + _SPARE_LOOKS and self._progress() < _LATEST_PACKING:
            yield from self._spend(_ROUNDS_PER_LOOK, per_call, partial(pack, packing))
            seen = yield from self._improve(packed_solution(self._shop, packing), 0)
            looks += 1
            if seen.makespan < max(
                min(unpacked.makespan, packed.makespan), _CLEAR_GAIN * packed.makespan
            ):
                last_gain = looks
            packed = min(packed, seen, key=lambda member: member.makespan)
        return min(unpacked, packed, key=lambda member: member.makespan).solution

    def _annealed(self, share: float) -> Pausable[Solution]:
        """A new solution, cooled over a share of the budget."""
        solution = self._dispatched(_ANNEALED_NOISE)
        self._cooler.draw_toll()
        began, swept, preview_at = self._progress(), 0, float(_FIRST_PREVIEW)
        end = min(began + share, _LATEST_COOLING)
        while (now := self._progress()) < end:
            cooled = (now - began) / (end - began)
            sweeps = min(_FEWEST_SWEEPS + int(_STAGE_SHARE * swept), MOST_SWEEPS)
            yield from self._stage(solution, cooled, sweeps)
            swept += sweeps
            if swept >= preview_at and share > _LONGEST_SILENCE:
                preview_at *= _PREVIEW_GROWTH
                yield from self._preview(_copy(solution), cooled, int(_PREVIEW_SHARE * swept))
        return solution

    def _preview(self, solution: Solution, cooled: float, sweeps: int) -> Pausable[None]:
        """A hot solution is a poor schedule. Cool it in haste, in case the search ends early."""
        stages = max(_PREVIEW_STAGES, sweeps // MOST_SWEEPS)
        for progress in np.linspace(cooled, 1, stages + 1)[1:].tolist():
            yield from self._stage(solution, progress, max(sweeps // stages, _FEWEST_SWEEPS // 2))
        yield from self._improve(solution, 0)

    def _stage(self, solution: Solution, cooled: float, sweeps: int) -> Pausable[None]:
        makespan, _ = yield from self._improve(solution, 0)
        for steps in self._cooler.stage(solution, makespan, cooled, sweeps):
            yield from self._spend(steps, steps, lambda _: None)

    def _spend(self, steps: int, per_call: int, work: Callable[[int], None]) -> Pausable[None]:
        end = self.steps + steps
        while (left := min(end, self._order.until_step, self.steps + per_call) - self.steps) > 0:
            work(left)
            self.steps += left
            yield

    def _improve(self, start: Solution, patience: int, share: float = 1) -> Pausable[Member]:
        """Tabu search, until so many iterations pass without a gain, or for a share of the budget.

        With no patience it only offers the solution as the best so far.
        """
        load(self._shop, self._graph, start)
        tabu.begin(self._shop, self._graph, self._tabu)
        self.steps += 1
        yield
        state, end = self._tabu.state[0], self._progress() + share
        while (
            left := min(patience - int(state["now"] - state["last_gain"]), self._steps_to(end))
        ) > 0:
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
