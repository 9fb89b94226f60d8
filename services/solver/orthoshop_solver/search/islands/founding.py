"""Three ways to a first solution: dispatching, packing and annealing."""

from functools import cached_property, partial

import numpy as np

from orthoshop_solver.kernels.dispatch import dispatch, new_floor
from orthoshop_solver.kernels.graph import Solution, new_solution
from orthoshop_solver.kernels.packing import new_packing, pack, packed_solution
from orthoshop_solver.search.islands.cooling import Cooler, is_quenching
from orthoshop_solver.search.islands.island import Pausable
from orthoshop_solver.search.islands.plan import UNLIMITED
from orthoshop_solver.search.islands.searching import SearchingIsland
from orthoshop_solver.shops.shop import Shop

# Packing goes on for twice the looks that its last gain took, and a few more. While it is worse
# than no packing at all, only a clear gain counts.
_ROUNDS_PER_LOOK, _SPARE_LOOKS, _CLEAR_GAIN = 20, 6, 0.98
_ITERATIONS_PER_ROUND = 10
# Shares of the budget. Both leave some for tabu search, and an annealing cut off would be lost.
_LATEST_PACKING, _LATEST_COOLING = 0.7, 0.98
# Annealing strays by itself, and on a long shop would not make up for a job that starts far behind.
_NOISE_TO_ANNEAL = 0.01
# Stages grow with the sweeps so far, so that a short annealing has enough of them.
_FEWEST_SWEEPS, _MOST_SWEEPS, _STAGE_SHARE = 8, 200, 0.05
# An annealing of more than this share of the budget has previews. One comes whenever the sweeps
# have grown by a factor, and takes a share of them.
_LONGEST_SILENCE = 0.1
_FIRST_PREVIEW, _PREVIEW_GROWTH, _PREVIEW_SHARE, _PREVIEW_STAGES = 500, 1.3, 0.01, 10


class Founding:
    def __init__(self, island: SearchingIsland, shop: Shop) -> None:
        self._island, self._shop = island, island.shop
        done = np.concatenate([[0], np.cumsum(shop.shortest_ticks)])
        self._work_left = (done[shop.job_start[shop.job_of + 1]] - done[:-1]).astype(float)

    def dispatched(self, noise: float) -> Solution:
        """Most work remaining first, with each job's urgency scaled at random."""
        shop, solution = self._shop, new_solution(self._shop)
        scale = self._island.random.lognormal(0, noise, len(shop.job_start))[shop.job_of]
        dispatch(shop, new_floor(shop), self._work_left * scale, solution)
        return solution

    def packed(self, start: Solution) -> Pausable[Solution]:
        """The better of a solution and its packing, which pays only where the bound is tight."""
        island, packing = self._island, new_packing(self._shop, start)
        best = yield from island.improve(start)
        looks, last_gain, shortest = 0, 0, UNLIMITED
        while looks <= 2 * last_gain + _SPARE_LOOKS and island.progress() < _LATEST_PACKING:
            yield from island.spend(_ROUNDS_PER_LOOK, partial(pack, packing), _ITERATIONS_PER_ROUND)
            seen = yield from island.improve(packed_solution(self._shop, packing))
            looks += 1
            if seen.makespan < max(best.makespan, _CLEAR_GAIN * shortest):
                last_gain, shortest = looks, seen.makespan
            best = min(best, seen, key=lambda member: member.makespan)
        return best.solution

    def annealed(self, share: float) -> Pausable[Solution]:
        """A new solution, cooled over a share of the budget."""
        solution, began = self.dispatched(_NOISE_TO_ANNEAL), self._island.progress()
        end, swept, preview_at = min(began + share, _LATEST_COOLING), 0, float(_FIRST_PREVIEW)
        self._cooler.draw_toll()
        while (now := self._island.progress()) < end:
            cooled = (now - began) / (end - began)
            sweeps = min(_FEWEST_SWEEPS + int(_STAGE_SHARE * swept), _MOST_SWEEPS)
            yield from self._stage(solution, cooled, sweeps)
            swept += sweeps
            if swept >= preview_at and share > _LONGEST_SILENCE and not is_quenching(cooled):
                preview_at *= _PREVIEW_GROWTH
                yield from self._preview(solution.copy(), cooled, int(_PREVIEW_SHARE * swept))
        return solution

    @cached_property
    def _cooler(self) -> Cooler:
        return Cooler(self._shop, self._island.random, self._island.stream)

    def _preview(self, solution: Solution, cooled: float, sweeps: int) -> Pausable[None]:
        """A hot solution is a poor schedule. Cool it in haste, in case the search ends early."""
        stages = max(_PREVIEW_STAGES, sweeps // _MOST_SWEEPS)
        for progress in np.linspace(cooled, 1, stages + 1)[1:].tolist():
            yield from self._stage(solution, progress, max(sweeps // stages, _FEWEST_SWEEPS // 2))
        yield from self._island.improve(solution)

    def _stage(self, solution: Solution, cooled: float, sweeps: int) -> Pausable[None]:
        makespan, _ = yield from self._island.improve(solution)
        for steps in self._cooler.stage(solution, makespan, cooled, sweeps):
            yield from self._island.book(steps)
