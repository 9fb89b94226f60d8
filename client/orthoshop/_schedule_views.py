"""A schedule with its shop's own names: as rows, as CSV and as a chart."""

from typing import TYPE_CHECKING, Any

from orthoshop_solver.formats.spreadsheet import write_csv
from orthoshop_solver.schedule import Schedule
from orthoshop_solver.shop import Shop

if TYPE_CHECKING:
    import pandas as pd

    from orthoshop_analysis.charts.theme import Chart

_COLUMNS = ("job", "operation", "machine", "start", "end")


def named_rows(shop: Shop, schedule: Schedule) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [dict(slot) for slot in schedule.slots(shop)]
    for number, row in enumerate(rows):
        row["job"] = shop.job_labels[row["job"]]
        if shop.operation_labels:
            row["operation"] = shop.operation_labels[number]
    return rows


def schedule_csv(shop: Shop, schedule: Schedule) -> bytes:
    rows = ([row[column] for column in _COLUMNS] for row in named_rows(shop, schedule))
    return write_csv([_COLUMNS, *rows])


def schedule_table(shop: Shop, schedule: Schedule) -> "pd.DataFrame":
    """The named rows, and whether each is on the critical path."""
    import pandas as pd

    table = pd.DataFrame(named_rows(shop, schedule))
    return table.assign(critical=table.index.isin(schedule.critical_path(shop)))


def schedule_gantt(shop: Shop, schedule: Schedule, dark: bool = False) -> "Chart":
    from orthoshop_analysis.gantt import gantt_chart

    title = f"{shop.name}: makespan {shop.to_time(schedule.makespan):,}"
    return gantt_chart(schedule_table(shop, schedule), shop.machine_labels, title, dark)
