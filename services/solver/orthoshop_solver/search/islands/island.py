"""What every island does, whatever its algorithm: follow orders, keep time and report."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Sequence
from math import inf
from time import monotonic
from typing import Any, NamedTuple, TypeVar

from orthoshop_solver.search.islands.clock import own_times
from orthoshop_solver.search.islands.plan import UNLIMITED, Plan
from orthoshop_solver.shops.schedule import Schedule

# A kernel sees neither the clock nor Ctrl-C, so one call visits about this many operations.
OPERATIONS_PER_CALL = 1_000_000

Result = TypeVar("Result")
# An algorithm reads from top to bottom, and yields wherever its island may pause.
Pausable = Generator[None, None, Result]


class Order(NamedTuple):
    """Take in these elites, then work up to a step, noting each score below `to_beat`."""

    immigrants: Sequence[Any]
    until_step: int
    to_beat: int
    deadline: float


class Gain(NamedTuple):
    """A new best score, and when it came."""

    score: int
    step: int
    generation: int


class Report(NamedTuple):
    """How far an island came, which may be short of its order. `best` is of the last gain."""

    steps: int
    generations: int
    cpu_seconds: float
    wall_seconds: float
    gains: list[Gain]
    best: Schedule | None
    elites: Any = None


class Island(ABC):
    """A step is an island's unit of work: a generation, or an iteration of tabu search.

    What an island does must not depend on where `advance` pauses it, or a seed would give
    different results on different machines.
    """

    steps = 0
    generations = 0

    def __init__(self, goal: int, sends_any_time: bool = False) -> None:
        self._goal = goal
        self._sends_any_time = sends_any_time

    def advance(self, order: Order, pause_at: float) -> Report:
        cpu_began, wall_began = own_times()
        if order.immigrants:
            self._take_in(order.immigrants)
        to_beat, snapshot, gains = order.to_beat, None, []
        while True:
            score = self._work(order, min(to_beat, UNLIMITED))
            if score < to_beat:
                to_beat, snapshot = score, self._snapshot()
                gains.append(Gain(score, self.steps, self.generations))
            if self.steps >= order.until_step or to_beat <= self._goal or monotonic() >= pause_at:
                break
        cpu, wall = own_times()
        spent = cpu - cpu_began, wall - wall_began
        sends = self.steps >= order.until_step or self._sends_any_time
        best, elites = snapshot and snapshot(), self._elites() if sends else None
        return Report(self.steps, self.generations, *spent, gains, best, elites)

    def for_travel(self, elites: Any) -> Any:
        """Its elites in a form that suits a message, and that an order may hold just as well."""
        return elites

    @abstractmethod
    def _work(self, order: Order, to_beat: int) -> int:
        """Work for a few milliseconds, or until beating a makespan. Returns the best score."""

    @abstractmethod
    def _snapshot(self) -> Callable[[], Schedule]:
        """The best at hand. Most are soon beaten, so the schedule is made only on demand."""

    @abstractmethod
    def _elites(self) -> Any:
        """What this island sends to others."""

    @abstractmethod
    def _take_in(self, immigrants: Sequence[Any]) -> None: ...


class PacedIsland(Island):
    """One that plans its work for the whole budget."""

    _order: Order

    def __init__(self, goal: int, plan: Plan) -> None:
        super().__init__(goal, sends_any_time=plan.epoch_steps is None)
        self._plan, self._began = plan, inf

    def advance(self, order: Order, pause_at: float) -> Report:
        self._order, self._began = order, min(self._began, monotonic())
        return super().advance(order, pause_at)

    def progress(self) -> float:
        """The share of the budget that is spent."""
        if self._plan.epoch_steps is not None:
            return self.steps / self._plan.last_step
        spent = monotonic() - self._began
        return spent / max(self._order.deadline - self._began, spent, 1e-9)

    def _steps_to(self, progress: float) -> int:
        """The steps left until a share of the budget is spent. By the clock, all or none."""
        if self._plan.epoch_steps is not None:
            return int(progress * self._plan.last_step) - self.steps
        return UNLIMITED if self.progress() < progress else 0
