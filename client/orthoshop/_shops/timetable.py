"""A schedule with its shop's own names: as rows, as CSV and as charts."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from orthoshop_core.tables import write_csv
from orthoshop_solver.shops import Schedule, Shop

if TYPE_CHECKING:
    import pandas as pd

    from orthoshop_analysis.charts import Figure

_COLUMNS = ("job", "operation", "machine", "start", "end")


class Timetable:
    """When and where each operation of `shop` runs. Times are in the file's unit."""

    def __init__(self, shop: Shop, schedule: Schedule) -> None:
        self.shop = shop
        self._schedule = schedule

    def to_frame(self) -> "pd.DataFrame":
        """A row an operation: job, operation, machine, start, end, and whether it is critical."""
        return self._frame.copy()

    def to_csv(self) -> bytes:
        rows = named_rows(self.shop, self._schedule)
        return write_csv([_COLUMNS, *([row[column] for column in _COLUMNS] for row in rows)])

    def gantt(self, dark: bool = False) -> "Figure":
        from orthoshop_analysis.charts import Figure, gantt_chart

        shop = self.shop
        title = f"{shop.name}: makespan {shop.to_time(self._schedule.makespan):,}"
        chart = gantt_chart(self._frame, shop.machine_labels, title, dark)
        return Figure("gantt", "Gantt chart", chart)

    def utilisation(self, dark: bool = False) -> "Figure":
        from orthoshop_analysis.charts import Figure, utilisation_chart

        chart = utilisation_chart(self._frame, self.shop.machine_labels, dark)
        return Figure("utilisation", "Machine utilisation", chart)

    @cached_property
    def _frame(self) -> "pd.DataFrame":
        import pandas as pd

        table = pd.DataFrame(named_rows(self.shop, self._schedule))
        return table.assign(critical=table.index.isin(self._schedule.critical_path(self.shop)))


def named_rows(shop: Shop, schedule: Schedule) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [dict(slot) for slot in schedule.slots(shop)]
    for number, row in enumerate(rows):
        row["job"] = shop.job_labels[row["job"]]
        if shop.operation_labels:
            row["operation"] = shop.operation_labels[number]
    return rows
