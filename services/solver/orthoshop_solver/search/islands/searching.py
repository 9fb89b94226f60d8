"""An island that finds its schedules by tabu search, and accounts for other work in its steps."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from orthoshop_solver.kernels import tabu
from orthoshop_solver.kernels.chance import new_stream
from orthoshop_solver.kernels.graph import Solution, load, new_graph
from orthoshop_solver.kernels.routing import routing_of
from orthoshop_solver.search.islands.island import OPERATIONS_PER_CALL, Order, PacedIsland, Pausable
from orthoshop_solver.search.islands.members import Member
from orthoshop_solver.search.islands.plan import Plan, iteration_cost
from orthoshop_solver.search.parameters import MemeticParameters
from orthoshop_solver.shops.schedule import Schedule
from orthoshop_solver.shops.shop import Shop


class SearchingIsland(PacedIsland):
    """Whatever passes through `improve` can become the best schedule so far."""

    _life: Pausable[None]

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
        self.shop, self.stream = routing_of(shop), new_stream(seed, index)
        self.random = np.random.default_rng(np.random.SeedSequence([seed, index]).spawn(1)[0])
        self._graph = new_graph(self.shop)
        skew = _skew(shop)
        tenure = round(skew * (parameters.tenure + shop.jobs // shop.machines))
        self._tabu = tabu.new_tabu(self.shop, tenure, round(skew * parameters.tenure_spread))
        self._steps_per_call = OPERATIONS_PER_CALL // iteration_cost(shop) + 1

    def improve(self, start: Solution, patience: int = 0, share: float = 1) -> Pausable[Member]:
        """Search until so many iterations pass without a gain, or for a share of the budget."""
        load(self.shop, self._graph, start)
        tabu.begin(self.shop, self._graph, self._tabu)
        self.steps += 1
        yield
        state, end = self._tabu.state[0], self.progress() + share
        while True:
            left = patience - int(state["now"] - state["last_gain"])
            wanted = min(left, self._steps_to(end), self._steps_allowed(self._steps_per_call))
            if wanted <= 0:
                return Member(int(state["best"]), self._tabu.best.copy())
            searched = self.shop, self._graph, self._tabu, self.stream
            self.steps += tabu.search(*searched, wanted, self._to_beat)
            yield

    def spend(self, steps: int, work: Callable[[int], None], cost: int) -> Pausable[None]:
        """Do work in pieces. Each of its steps takes as long as `cost` iterations."""
        end, per_call = self.steps + steps, self._steps_per_call // cost + 1
        while (left := self._steps_allowed(min(end - self.steps, per_call))) > 0:
            work(left)
            self.steps += left
            yield

    def book(self, steps: int) -> Pausable[None]:
        """Count work that is done, and could not have been paused."""
        return self.spend(steps, lambda _: None, cost=1)

    def _steps_allowed(self, wanted: int) -> int:
        return min(wanted, self._order.until_step - self.steps)

    def _work(self, order: Order, to_beat: int) -> int:
        self._to_beat = to_beat
        next(self._life)
        return int(self._tabu.state[0]["best"])

    def _snapshot(self) -> Callable[[], Schedule]:
        return partial(self._schedule, self._tabu.best.copy())

    def _schedule(self, solution: Solution) -> Schedule:
        graph = new_graph(self.shop)
        load(self.shop, graph, solution)
        machines = self.shop.machine[solution.choice].astype(np.int64)
        return Schedule(machines, (graph.finish - graph.duration)[:-1], graph.finish[:-1])


def _skew(shop: Shop) -> float:
    """1 for durations up to evenly spread, and more where many short ones lie among a few long.

    Moves of short operations change little, so it takes more of them to leave a local optimum.
    """
    ticks = shop.shortest_ticks.astype(float)
    return math.sqrt(max(0.75 * np.square(ticks).mean() / max(ticks.mean(), 1) ** 2, 1))
