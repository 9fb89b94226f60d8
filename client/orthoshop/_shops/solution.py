"""What `solve` returns."""

import json
import os
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

from orthoshop._shops.changes import Changes
from orthoshop._shops.timetable import Timetable, named_rows
from orthoshop._shops.verdict import percent_above, verdict_of
from orthoshop._shown import Shown
from orthoshop_core.outputs import check_suffix, check_writable, write_file
from orthoshop_solver.formats import EarlierPlan, has_rules
from orthoshop_solver.search import Outcome
from orthoshop_solver.shops import Schedule, Shop, Slot, Time, to_value

if TYPE_CHECKING:
    import pandas as pd

    from orthoshop_analysis.charts import Figure
    from orthoshop_analysis.reports import Table

# A larger chart would make a notebook slow to open.
_MOST_OPERATIONS_SHOWN = 2_000
SCHEDULE_SUFFIXES = (".csv", ".json", ".xlsx")
GANTT_SUFFIXES = (".html", ".svg", ".png")


class Objective(TypedDict):
    name: str
    value: Time


class Solution(Shown):
    """A verified schedule. Times are in the file's unit."""

    def __init__(
        self,
        shop: Shop,
        outcome: Outcome,
        interrupted: bool,
        earlier: EarlierPlan | None = None,
        best_known: float | None = None,
    ) -> None:
        self._shop, self._outcome = shop, outcome
        self._changes = Changes(shop, outcome.schedule, earlier) if earlier else None
        value = to_value(shop, outcome.schedule.value(shop))
        self.objective = Objective(name=shop.objective, value=value)
        self.makespan = shop.to_time(outcome.makespan)
        self.lower_bound = shop.to_time(outcome.lower_bound)
        self.best_known = best_known
        self.reached = outcome.reached
        self.interrupted = interrupted
        self.evaluations = outcome.evaluations
        self.generations = outcome.generations
        self.cpu_seconds = outcome.cpu_seconds
        self.wall_seconds = outcome.wall_seconds

    @property
    def answer(self) -> str:
        return "\n".join(verdict_of(self.timetable._answer, self.best_known))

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

    def to_frame(self) -> "pd.DataFrame":
        """A row an operation: job, operation, machine, start, end, and whether it is critical."""
        return self.timetable.to_frame()

    def tables(self) -> "list[Table]":
        """The late jobs and the operations that moved, if there are any."""
        return self.timetable.tables()

    def figures(self, dark: bool = False) -> "list[Figure]":
        """The Gantt chart, and the machines' utilisation."""
        return [self.timetable.gantt(dark), self.timetable.utilisation(dark)]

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
        check_writable(Path(path))
        write_file(path, self._schedule_file(Path(path)))

    def save_gantt(self, path: str | os.PathLike[str]) -> None:
        """Draw the schedule as .html, .svg or .png."""
        check_writable(Path(path))
        write_file(path, self._gantt_file(Path(path)))

    def __repr__(self) -> str:
        return f"<Solution of {self._shop.name!r}: makespan {self.makespan}>"

    def _to_plain(self) -> tuple[object, ...] | None:
        if self._changes:
            return None
        outcome = asdict(replace(self._outcome, curve=()))
        return self._shop, outcome, self.interrupted, self.best_known

    @classmethod
    def _from_plain(
        cls, shop: Shop, outcome: dict[str, Any], interrupted: bool, best_known: float | None
    ) -> "Solution":
        outcome["schedule"] = Schedule(**outcome["schedule"])
        return cls(shop, Outcome(**outcome), interrupted, best_known=best_known)

    def _schedule_file(self, path: Path) -> bytes:
        check_suffix(path, SCHEDULE_SUFFIXES)
        if path.suffix.lower() == ".csv":
            return self.timetable.to_csv()
        if path.suffix.lower() == ".xlsx":
            return self.timetable.to_workbook()
        named = self.to_json() | {"schedule": named_rows(self._shop, self._outcome.schedule)}
        return json.dumps(named, ensure_ascii=False, indent=1).encode()

    def _gantt_file(self, path: Path) -> bytes:
        from orthoshop_analysis.charts import chart_bytes

        check_suffix(path, GANTT_SUFFIXES)
        return chart_bytes(self.timetable.gantt().chart, path.suffix.lower(), title=path.stem)

    def _main_figures(self) -> "list[Figure]":
        return [self.timetable.gantt()] if self._shop.operations <= _MOST_OPERATIONS_SHOWN else []
