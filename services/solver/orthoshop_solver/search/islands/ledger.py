"""The accounts of a search: its best schedule, its curve, and what it has spent."""

from typing import NamedTuple

from orthoshop_solver.search.islands.island import Report
from orthoshop_solver.search.islands.plan import UNLIMITED, Plan
from orthoshop_solver.search.islands.score import NO_SCORE, is_feasible, value_in
from orthoshop_solver.search.outcome import Improvement
from orthoshop_solver.shops.schedule import Schedule

_MOST_CURVE_POINTS = 200


class _Find(NamedTuple):
    step: int
    score: int
    island: int
    generation: int
    schedule: Schedule | None


class Ledger:
    """Books each epoch as if its islands had run in step, on a core each.

    The epoch ends with the step in which the first island met the goal. What others did after
    that step is left out, so no count depends on how the islands happened to be scheduled.
    Islands that never wait for one another close an epoch with each report, and all of it counts.
    """

    def __init__(self, plan: Plan, goal: int, objective: str) -> None:
        self._plan, self._goal, self._objective = plan, goal, objective
        self.best: Schedule | None = None
        self.score = NO_SCORE
        self.goal_step = UNLIMITED
        self.curve: list[Improvement] = []
        self.steps = [0] * plan.islands
        self.generations = 0
        self.cpu_seconds = self.wall_seconds = 0.0
        self._open_epoch()

    def _open_epoch(self) -> None:
        self._first_steps = self.steps.copy()
        self._cpu, self._wall = [0.0] * self._plan.islands, [0.0] * self._plan.islands
        self._finds: list[_Find] = []

    @property
    def evaluations(self) -> int:
        return sum(map(self._plan.evaluations, self.steps))

    def note(self, island: int, report: Report) -> None:
        self.steps[island] = report.steps
        self.generations = max(self.generations, report.generations)
        self._cpu[island] += report.cpu_seconds
        self._wall[island] += report.wall_seconds
        for gain in report.gains:
            schedule = report.best if gain is report.gains[-1] else None
            self._finds.append(_Find(gain.step, gain.score, island, gain.generation, schedule))
            if gain.score <= self._goal:
                self.goal_step = min(self.goal_step, gain.step)

    def close_epoch(self, elapsed: float | None = None) -> None:
        """With the seconds that have `elapsed`, the curve follows that clock."""
        known = len(self.curve)
        for find in sorted(self._finds, key=lambda find: find[:3]):
            if find.score < self.score and self.score > self._goal:
                self.score, self.best = find.score, find.schedule
                value = value_in(find.score, self._objective)
                if is_feasible(find.score) and not (self.curve and self.curve[-1].value == value):
                    self.curve.append(Improvement(*self._spent_by(find.step), value))
                if find.score <= self._goal:
                    self.generations = find.generation
        if self._plan.epoch_steps and self.goal_step < UNLIMITED:
            _, self.cpu_seconds, self.wall_seconds = self._spent_by(self.goal_step)
            self.steps = [min(steps, self.goal_step) for steps in self.steps]
        else:
            self.cpu_seconds, self.wall_seconds = self._totals(self._cpu, self._wall)
        if elapsed is not None:
            # Our own sum is as if each island had a core, and never waited.
            lag = max(elapsed - self.wall_seconds, 0)
            for index, point in enumerate(self.curve[known:], known):
                stamp = max(
                    point.wall_seconds + lag, self.curve[index - 1].wall_seconds * bool(index)
                )
                self.curve[index] = point._replace(wall_seconds=stamp)
        self._open_epoch()

    def _spent_by(self, step: int) -> tuple[int, float, float]:
        """Evaluations, CPU time and wall time up to a step of this epoch."""
        count = self._plan.evaluations
        evaluations, cpu, wall = 0, self._cpu.copy(), self._wall.copy()
        for island, (first, last) in enumerate(zip(self._first_steps, self.steps, strict=True)):
            if step >= last or first == last:
                evaluations += count(last)
                continue
            before = count(first) if first else 0
            share = (count(step) - before) / (count(last) - before)
            evaluations += count(step)
            cpu[island] *= share
            wall[island] *= share
        return evaluations, *self._totals(cpu, wall)

    def _totals(self, cpu: list[float], wall: list[float]) -> tuple[float, float]:
        """CPU time and wall time, with so much of each island's in this epoch."""
        epochs_at_once = 1 if self._plan.epoch_steps else self._plan.islands
        return self.cpu_seconds + sum(cpu), self.wall_seconds + max(wall) / epochs_at_once

    def thinned_curve(self) -> tuple[Improvement, ...]:
        """Evenly chosen points, the first and the last among them."""
        last = len(self.curve) - 1
        kept = {
            round(point * last / (_MOST_CURVE_POINTS - 1)) for point in range(_MOST_CURVE_POINTS)
        }
        return tuple(self.curve[index] for index in sorted(kept) if self.curve)
