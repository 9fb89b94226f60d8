"""What `solve` returns."""

import json
import os
from functools import cached_property
from pathlib import Path
from typing import Any

from orthoshop._schedule_views import named_rows, schedule_csv, schedule_gantt
from orthoshop_solver.errors import InputError
from orthoshop_solver.outcome import Outcome
from orthoshop_solver.schedule import Slot
from orthoshop_solver.shop import Shop

SCHEDULE_SUFFIXES = (".csv", ".json")
GANTT_SUFFIXES = (".html", ".svg", ".png")


class Solution:
    """A verified schedule. Times are in the file's unit."""

    def __init__(self, shop: Shop, outcome: Outcome, interrupted: bool) -> None:
        self._shop, self._outcome = shop, outcome
        self.makespan = shop.to_time(outcome.makespan)
        self.lower_bound = shop.to_time(outcome.lower_bound)
        self.reached = outcome.reached
        self.interrupted = interrupted
        self.evaluations = outcome.evaluations
        self.generations = outcome.generations
        self.cpu_seconds = outcome.cpu_seconds
        self.wall_seconds = outcome.wall_seconds

    @property
    def gap(self) -> float:
        """Percent above the lower bound: the most that any schedule could gain. 0 is optimal."""
        return percent_above(self.makespan, self.lower_bound)

    @cached_property
    def schedule(self) -> list[Slot]:
        """`{job, operation, machine, start, end}` for each operation, job by job."""
        return self._outcome.schedule.slots(self._shop)

    def to_json(self) -> dict[str, Any]:
        """What `orthoshop solve --json` prints."""
        figures = (
            *("makespan", "lower_bound", "gap", "reached", "interrupted"),
            *("evaluations", "generations", "cpu_seconds", "wall_seconds", "schedule"),
        )
        return {"instance": self._shop.name} | {name: getattr(self, name) for name in figures}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the schedule, with the shop's own names, as .csv or .json."""
        path = writable(path, SCHEDULE_SUFFIXES)
        if path.suffix.lower() == ".csv":
            path.write_bytes(schedule_csv(self._shop, self._outcome.schedule))
        else:
            named = self.to_json() | {"schedule": named_rows(self._shop, self._outcome.schedule)}
            path.write_text(json.dumps(named, ensure_ascii=False, indent=1), encoding="utf-8")

    def save_gantt(self, path: str | os.PathLike[str]) -> None:
        """Draw the schedule as .html, .svg or .png."""
        from orthoshop_analysis.charts.save import save_chart

        chart = schedule_gantt(self._shop, self._outcome.schedule)
        save_chart(chart, writable(path, GANTT_SUFFIXES))

    def __repr__(self) -> str:
        return f"<Solution of {self._shop.name!r}: makespan {self.makespan}>"


def percent_above(makespan: float, bound: float) -> float:
    return 100 * (makespan - bound) / bound if bound else 0.0


def writable(file: str | os.PathLike[str], suffixes: tuple[str, ...]) -> Path:
    path = Path(file)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written. Choose another name.")
    return path
