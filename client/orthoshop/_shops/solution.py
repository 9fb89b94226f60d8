"""What `solve` returns."""

import json
import os
from functools import cached_property
from typing import Any, TypedDict

from orthoshop._shops.changes import Changes
from orthoshop._shops.timetable import Timetable, named_rows
from orthoshop_core.files import writable, write_file
from orthoshop_solver.formats import EarlierPlan, has_rules
from orthoshop_solver.search import Outcome
from orthoshop_solver.shops import Shop, Slot, Time, to_value

SCHEDULE_SUFFIXES = (".csv", ".json", ".xlsx")
GANTT_SUFFIXES = (".html", ".svg", ".png")


class Objective(TypedDict):
    name: str
    value: Time


class Solution:
    """A verified schedule. Times are in the file's unit."""

    def __init__(
        self, shop: Shop, outcome: Outcome, interrupted: bool, earlier: EarlierPlan | None = None
    ) -> None:
        self._shop, self._outcome = shop, outcome
        self._changes = Changes(shop, outcome.schedule, earlier) if earlier else None
        value = to_value(shop, outcome.schedule.value(shop))
        self.objective = Objective(name=shop.objective, value=value)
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
        """Percent of the makespan above its lower bound. At 0, no schedule ends sooner."""
        return percent_above(self.makespan, self.lower_bound)

    @cached_property
    def schedule(self) -> list[Slot]:
        """`{job, operation, machine, start, end}` for each operation, job by job."""
        return self._outcome.schedule.slots(self._shop)

    @cached_property
    def timetable(self) -> Timetable:
        """The schedule with the shop's own names."""
        return Timetable(self._shop, self._outcome.schedule, self._changes)

    def to_json(self) -> dict[str, Any]:
        """What `orthoshop solve --json` prints."""
        figures = (
            *("makespan", "lower_bound", "gap", "reached", "interrupted"),
            *("evaluations", "generations", "cpu_seconds", "wall_seconds", "objective"),
        )
        keys = {"instance": self._shop.name} | {name: getattr(self, name) for name in figures}
        if has_rules(self._shop):
            keys |= {"bottleneck": self.timetable.bottleneck, "orders": self.timetable.orders}
        if self._changes:
            keys["moved"] = self._changes.to_json()
        return keys | {"schedule": self.schedule}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the schedule, with the shop's own names, as .csv, .json or .xlsx."""
        path = writable(path, SCHEDULE_SUFFIXES)
        if path.suffix.lower() == ".csv":
            write_file(path, self.timetable.to_csv())
        elif path.suffix.lower() == ".xlsx":
            write_file(path, self.timetable.to_workbook())
        else:
            named = self.to_json() | {"schedule": named_rows(self._shop, self._outcome.schedule)}
            write_file(path, json.dumps(named, ensure_ascii=False, indent=1))

    def save_gantt(self, path: str | os.PathLike[str]) -> None:
        """Draw the schedule as .html, .svg or .png."""
        from orthoshop_analysis.charts import save_chart

        save_chart(self.timetable.gantt().chart, writable(path, GANTT_SUFFIXES))

    def __repr__(self) -> str:
        return f"<Solution of {self._shop.name!r}: makespan {self.makespan}>"


def percent_above(makespan: float, bound: float) -> float:
    return 100 * (makespan - bound) / bound if bound else 0.0
