"""A schedule with its shop's own names: as rows, as files and as charts."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from orthoshop._shops.answer import Answer, Order, length, number, value_unit
from orthoshop._shops.changes import Changes
from orthoshop._shops.plan_workbook import plan_workbook
from orthoshop_core.tables import Label, write_csv
from orthoshop_solver.shops import Schedule, Shop, step_names, to_value, when

if TYPE_CHECKING:
    import pandas as pd

    from orthoshop_analysis.charts import Figure
    from orthoshop_analysis.reports import Table


class Timetable:
    """When and where each operation of `shop` runs. Times are in the file's unit."""

    def __init__(self, shop: Shop, schedule: Schedule, changes: Changes | None = None) -> None:
        self.shop = shop
        self._schedule, self._changes, self._answer = schedule, changes, Answer(shop, schedule)

    @property
    def orders(self) -> list[Order]:
        """For each job: when it ends, how late that is, and what held it up."""
        return list(map(self._answer.order, range(self.shop.jobs)))

    @property
    def bottleneck(self) -> Label:
        """The machine that is busy for the largest share of its working time."""
        return self._answer.bottleneck[0]

    def facts(self) -> dict[str, str]:
        """The plan's answer in a few phrases, each under its name."""
        shop, answer = self.shop, self._answer
        makespan, (machine, share) = self._schedule.makespan, answer.bottleneck
        facts = {}
        if shop.rules.origin:
            facts["all done"] = f"{when(shop, makespan)}, from a start on {when(shop, 0)}"
        if shop.rules.due:
            worst = f", by up to {length(shop, max(answer.late.values()))}" if answer.late else ""
            facts["late jobs"] = f"{len(answer.late) or 'none'} of {shop.jobs:,}{worst}"
        name = machine if isinstance(machine, str) else f"machine {machine}"
        facts["bottleneck"] = f"{name}, busy for {share:.0%} of its working time"
        return facts | ({"operations": self._changes.summary()} if self._changes else {})

    def tables(self, most: int | None = None) -> list["Table"]:
        """The late jobs and the operations that moved, if there are any: up to `most` of each."""
        import pandas as pd

        from orthoshop_analysis.reports import Table

        late, moved = self._late_rows(most), self._moved_rows(most)
        counts = len(self._answer.late), len(self._changes.moves if self._changes else ())
        return [
            Table(
                key,
                title,
                pd.DataFrame(rows),
                f"And {count - len(rows):,} more." * (count > len(rows)),
            )
            for (key, title, rows), count in zip(
                [("late", "Late jobs", late), ("moved", "What moved", moved)], counts, strict=True
            )
            if rows
        ]

    def to_frame(self) -> "pd.DataFrame":
        """A row an operation: job, operation, machine, start, end, and whether it is critical."""
        return self._frame.copy()

    def to_csv(self) -> bytes:
        rows = named_rows(self.shop, self._schedule)
        return write_csv([rows[0], *(row.values() for row in rows)])

    def to_workbook(self) -> bytes:
        """An .xlsx file: the operations, the orders, the machines' load and their work lists."""
        return plan_workbook(self._answer, self._changes)

    def gantt(self, dark: bool = False) -> "Figure":
        from orthoshop._shops.plan_charts import gantt_of
        from orthoshop_analysis.charts import Figure

        shop, value = self.shop, to_value(self.shop, self._schedule.value(self.shop))
        title = (
            f"{shop.name}: {shop.objective.replace('_', ' ')} {number(value)} {value_unit(shop)}"
        )
        chart = gantt_of(self._answer, self._frame, title.rstrip(), dark)
        return Figure("gantt", "Gantt chart", chart)

    def utilisation(self, dark: bool = False) -> "Figure":
        from orthoshop._shops.plan_charts import utilisation_of
        from orthoshop_analysis.charts import Figure

        return Figure("utilisation", "Machine utilisation", utilisation_of(self._answer, dark))

    def _late_rows(self, most: int | None) -> list[dict[str, str]]:
        shop, answer = self.shop, self._answer
        return [
            {
                "job": str(shop.job_labels[job]),
                "due": when(shop, shop.rules.due[job]),
                "late by": length(shop, late),
                "why": answer.why_late(job),
            }
            for job, late in list(answer.late.items())[:most]
        ]

    def _moved_rows(self, most: int | None) -> list[dict[str, str]]:
        if not (changes := self._changes):
            return []
        jobs, steps = self.shop.job_of, step_names(self.shop)
        return [
            {
                "job": str(self.shop.job_labels[jobs[move.operation]]),
                "step": str(steps[move.operation]),
                "moved": changes.in_words(move),
            }
            for move in changes.moves[:most]
        ]

    @cached_property
    def _frame(self) -> "pd.DataFrame":
        import pandas as pd

        shop = self.shop
        path = (
            self._answer.timeline.critical_path()
            if shop.rules.constraints
            else self._schedule.critical_path(shop)
        )
        table = pd.DataFrame(named_rows(shop, self._schedule))
        return table.assign(critical=table.index.isin(path))


def named_rows(shop: Shop, schedule: Schedule) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [dict(slot) for slot in schedule.slots(shop)]
    for at, (row, job) in enumerate(zip(rows, shop.job_of.tolist(), strict=True)):
        row["job"] = shop.job_labels[job]
        if shop.operation_labels:
            row["operation"] = shop.operation_labels[at]
    return rows
