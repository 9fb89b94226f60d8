"""An island for a shop with rules: it tunes a dispatching rule, breeds plans, and anneals."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import count

import numpy as np

from orthoshop_solver.kernels.chance import new_stream
from orthoshop_solver.kernels.jit import Array, of_fixed_types
from orthoshop_solver.kernels.plant.annealing import anneal, new_annealing
from orthoshop_solver.kernels.plant.breeding import breed, new_brood
from orthoshop_solver.kernels.plant.dispatch import Rule, dispatch, new_office
from orthoshop_solver.kernels.plant.floor import follow, load, new_floor
from orthoshop_solver.kernels.plant.layout import plant_of
from orthoshop_solver.kernels.plant.softening import MAKESPAN_LANE, lane_count, soften
from orthoshop_solver.search.islands.island import Order, PacedIsland, Pausable
from orthoshop_solver.search.islands.plan import Plan
from orthoshop_solver.search.islands.score import NO_SCORE, score_of
from orthoshop_solver.search.islands.tactics import Breeding, Cooling, Tactics
from orthoshop_solver.search.parameters import MemeticParameters
from orthoshop_solver.shops.bound import lower_bound, value_bound
from orthoshop_solver.shops.calendar import NEVER
from orthoshop_solver.shops.schedule import Earlier, Schedule
from orthoshop_solver.shops.shop import Shop

# An order and its choices.
Sketch = tuple[Array, Array]

_STEPS_PER_CALL = 2000
_TUNING, _MOST_RULES = 0.2, 2000
_TIES = {"makespan": 0.0, "tardiness": 0.04, "flow_time": 0.02, "late_jobs": 0.15}
# A round of annealing gains little from more tries than these for each pair of operations.
_TRIES_PER_PAIR = 30
_LATEST_COOLING = 0.98

_anneal, _breed = of_fixed_types(anneal), of_fixed_types(breed)
_dispatch, _load = of_fixed_types(dispatch), of_fixed_types(load)


@cache
def load_kernels() -> None:
    """Compiles them, if this is the first time on the machine."""
    shop = Shop.from_routes("warm-up", [[[(0, 1)], [(1, 2)]]] * 2, 2)
    plan = Plan(1, "ring", 1000, 0, 1, 10**6, 0)
    for earlier in (None, {0: (0, 0, 1)}):
        island = PlantIsland(shop, MemeticParameters(), plan, 10**6, earlier, 0, 0, 0)
        island.advance(Order([], 1000, NO_SCORE, math.inf), math.inf)


class PlantIsland(PacedIsland):
    """`steps` are the island's budget, or an estimate of it."""

    def __init__(
        self,
        shop: Shop,
        parameters: MemeticParameters,
        plan: Plan,
        steps: float,
        earlier: Earlier | None,
        seed: int,
        index: int,
        goal: int,
    ) -> None:
        super().__init__(goal, plan)
        self._shop, self._parameters, self._earlier = shop, parameters, earlier
        self._plant = plant = plant_of(shop)
        self._floor = new_floor(plant, shop.objective, has_homes=bool(earlier))
        self._tactics = Tactics(shop, plant, keeps_earlier=bool(earlier))
        self._breeding = None if earlier else self._tactics.breeding(parameters, steps)
        self._annealing = new_annealing(self._floor)
        self._bound = value_bound(shop)
        latest = lower_bound(shop) * (1 if shop.objective == "makespan" else 3)
        due = np.where(plant.jobs["due"][:-1] < NEVER, plant.jobs["due"][:-1], latest)
        due = np.full(shop.jobs, latest) if shop.objective == "makespan" else due
        self._office, self._rule = new_office(plant, due, self._tactics.typical), Rule()
        self._stream = new_stream(seed, index)
        self._random = np.random.default_rng(np.random.SeedSequence([seed, index]).spawn(1)[0])
        self._arrivals: list[Sketch] = []
        self._sent: int | None = None
        self._life = self._live()

    def _live(self) -> Pausable[None]:
        self._dispatch(self._rule)
        if self._earlier:
            self._take_up(self._earlier)
        self.steps += 1
        yield
        if not self._earlier:
            yield from self._tune_rule()
        if self._breeding:
            yield from self._breed(self._breeding)
        for number in count():
            yield from self._round(number)

    def _dispatch(self, rule: Rule, noise: float = 0) -> None:
        self._office.favour[:] = self._random.normal(0, noise, self._shop.jobs)
        _dispatch(self._plant, self._floor, self._office, rule)

    def _varied(self, rule: Rule) -> Rule:
        changes = self._random.normal(0, 0.6, len(rule)) * self._random.integers(2, size=len(rule))
        return Rule(*(round(x * math.exp(y), 6) for x, y in zip(rule, changes, strict=True)))

    def _tune_rule(self) -> Pausable[None]:
        """Climbs to the factors whose plan is best."""
        steps = len(self._plant.choices) // 6 + 30
        share = _TUNING / (8 if self._breeding else 1)
        for _ in self._span(share, min(_MOST_RULES, self._shop.operations * 2) * steps):
            yield from self._charge(steps)
            best, rule = self._score(), self._varied(self._rule)
            self._dispatch(rule)
            self._rule = rule if self._score() < best else self._rule
            yield

    def _breed(self, breeding: Breeding) -> Pausable[None]:
        plant, floor, shop = self._plant, self._floor, self._shop
        self._resume((floor.best_order, floor.best_choice))
        soft = soften(shop, plant, floor, breeding.softness, self._random)
        aim = self._tactics.for_objective().aim
        soft.prices[MAKESPAN_LANE] = aim.makespan or aim.nudge
        if shop.rules.fixed:
            soft.prices[lane_count(shop) - 1] = 10 * (aim.makespan or self._tactics.weight)
        heats, typical = np.array(breeding.heats), self._tactics.typical
        brood = new_brood(floor, breeding.members, heats, breeding.sweeps, typical)
        # Sweeps are exact, but for calendars, and then leave little to the annealing.
        annealing = self._parameters.annealing / (1 if shop.rules.calendars else 4)
        share, founders = 1 - annealing - self.progress(), 0
        for progress in self._span(share, _TRIES_PER_PAIR * shop.operations**3 // 4):
            if self._is_tied():
                break
            children = 0
            if self._arrivals:
                self._resume(self._arrivals.pop())
            elif founders >= breeding.members:
                children = _STEPS_PER_CALL // breeding.steps + 1
            elif (founders := founders + 1) > 1:
                self._dispatch(self._rule, noise=0.5)
            yield from self._charge(max(children, 1) * breeding.steps)
            apart = 2 * self._parameters.diversity * (1 - progress)
            _breed(plant, floor, soft, brood, aim, self._stream, apart, children)
            self.generations += max(children, 1)
            yield

    def _round(self, number: int) -> Pausable[None]:
        """Anneals for the objective, and then for the makespan. A small shop has many rounds."""
        floor, tries = self._floor, _TRIES_PER_PAIR * self._shop.operations**2
        share = max(_LATEST_COOLING - self.progress(), 0.01)
        heat = math.exp(round(self._random.normal(), 3)) if number else 1.0
        if number % 2 and not self._earlier:
            self._dispatch(self._varied(self._rule), noise=3)
        else:
            self._resume((floor.best_order, floor.best_choice))
            heat *= 0.5 if self._breeding and not number else 1
        ties = 0 if self._earlier else _TIES[self._shop.objective]
        if not self._is_tied():
            cooling = self._tactics.for_objective()
            for progress in self._span(share * (1 - ties), tries):
                yield from self._anneal(cooling, heat, progress)
                if self._is_tied():
                    break
            if not ties or self._is_tied():
                return
            share, tries = share * ties, tries // 4
            if floor.merit[0]["value"] > floor.best_merit[0]["value"]:
                self._resume((floor.best_order, floor.best_choice))
        cooling = self._tactics.for_ties()
        for progress in self._span(share, tries):
            yield from self._anneal(cooling, heat, progress)

    def _anneal(self, cooling: Cooling, heat: float, progress: float) -> Pausable[None]:
        floor, (aim, hot, cold) = self._floor, cooling
        while self._arrivals:
            own, best = (floor.order.copy(), floor.choice.copy()), self._score()
            self._resume(self._arrivals.pop())
            # While it is hot, a plan is worse than any best, and yet may lead further.
            if progress < 0.5 or self._score() == best:
                self._resume(own)
        temperature = heat * hot * (cold / heat / hot) ** progress
        if floor.merit[0]["overrun"]:
            temperature *= self._tactics.typical / hot
        tries = min(_STEPS_PER_CALL, self._shop.operations**2, self._plan.last_step - self.steps)
        yield from self._charge(tries)
        _anneal(self._plant, floor, self._annealing, aim, self._stream, temperature, tries)
        yield

    def _take_up(self, earlier: Earlier) -> None:
        """The earlier plan is the one to beat. New work keeps its times from dispatching."""
        floor, homes, rules = self._floor, self._floor.homes, self._shop.rules
        keys = floor.nodes["begin"][: len(floor.order)].copy()
        for operation, (choice, start, end) in earlier.items():
            keys[operation] = start
            if choice is not None:
                floor.choice[operation], homes[operation] = choice, (end, choice)
        for operation, start in rules.fixed.items():
            keys[operation] = start - NEVER * rules.is_running(operation)
        follow(self._plant, keys, floor.order)
        floor.best_merit[0]["overrun"] = NEVER
        _load(self._plant, floor)

    def _resume(self, sketch: Sketch) -> None:
        self._floor.order[:], self._floor.choice[:] = sketch
        _load(self._plant, self._floor)

    def _span(self, share: float, most_steps: int) -> Iterator[float]:
        """The progress through a share of the budget, or through some steps if they end first."""
        began, first = self.progress(), self.steps
        while share > 0:
            progress = max((self.progress() - began) / share, (self.steps - first) / most_steps)
            if progress >= 1:
                return
            yield progress

    def _charge(self, steps: int) -> Pausable[None]:
        """Counts the steps of work that cannot be paused, before it is done."""
        end = self.steps + steps
        while (reached := min(end, self._order.until_step)) < end:
            self.steps = reached
            yield
        self.steps = end

    def _is_tied(self) -> bool:
        """Whether only the makespan is left to improve."""
        best = self._floor.best_merit[0]
        other = self._shop.objective != "makespan" and not self._earlier
        return other and not best["overrun"] and best["value"] <= self._bound

    def _score(self) -> int:
        overrun, changes, makespan, value = self._floor.best_merit[0].item()
        return score_of(makespan, round(value), changes, overrun)

    def _work(self, order: Order, to_beat: int) -> int:
        next(self._life)
        return self._score()

    def _snapshot(self) -> Callable[[], Schedule]:
        return partial(self._schedule, self._best())

    def _best(self) -> Sketch:
        return self._floor.best_order.copy(), self._floor.best_choice.copy()

    def _schedule(self, sketch: Sketch) -> Schedule:
        floor = new_floor(self._plant, self._shop.objective)
        floor.order[:], floor.choice[:] = sketch
        _load(self._plant, floor)
        nodes = floor.nodes[: len(floor.order)]
        machine, start = nodes["machine"].astype(np.int64), nodes["work"] - nodes["duration"]
        for number, calendar in self._shop.rules.calendars.items():
            start[machine == number] = [
                calendar.time_at(work + 1) - 1 for work in start[machine == number].tolist()
            ]
        return Schedule(machine, start, nodes["end"].copy())

    def _elites(self) -> Sketch | None:
        is_new, self._sent = self._score() != self._sent, self._score()
        return self._best() if is_new else None

    def _take_in(self, immigrants: Sequence[Sketch]) -> None:
        self._arrivals = [*self._arrivals, *immigrants][-self._plan.islands :]
