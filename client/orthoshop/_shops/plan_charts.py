"""A plan's figures as the tables that its charts take."""

from collections.abc import Iterable
from datetime import UTC
from itertools import islice

import pandas as pd

from orthoshop._shops.answer import Answer, length
from orthoshop_analysis.charts import Chart, Scenery, gantt_chart, utilisation_chart
from orthoshop_solver.shops import Shop, to_date

# On an axis with more weeks than these, a night would be too thin to see.
_MOST_WEEKS_SHADED = 200


def gantt_of(answer: Answer, operations: pd.DataFrame, title: str, dark: bool) -> Chart:
    shop, rules, schedule = answer.shop, answer.shop.rules, answer.schedule
    table = operations.assign(
        critical=operations["critical"] & (shop.objective == "makespan"),
        start=[_on_axis(shop, ticks) for ticks in schedule.start.tolist()],
        end=[_on_axis(shop, ticks) for ticks in schedule.end.tolist()],
    ).drop(columns=["start_at", "end_at"], errors="ignore")
    if rules.due:
        late = {job: length(shop, ticks) for job, ticks in answer.late.items()}
        table["late by"] = [late.get(job, "") for job in shop.job_of.tolist()]
    begin, end = min(int(schedule.start.min()), 0), schedule.makespan
    off = [
        (machine, *span)
        for machine, calendar in rules.calendars.items()
        if not calendar.week or end - begin <= _MOST_WEEKS_SHADED * calendar.week
        for span in islice(calendar.breaks(begin, end), 20 * _MOST_WEEKS_SHADED)
    ]
    changing = range(shop.operations) if rules.changeovers else ()
    changeovers = [
        (answer.timeline.machine[at], *answer.timeline.changeover_span(at))
        for at in changing
        if answer.timeline.changeover[at]
    ]
    scenery = Scenery(
        begin=_on_axis(shop, begin),
        is_dated=rules.origin is not None,
        unit=shop.reading.unit,
        off=_spans(shop, off),
        changeovers=_spans(shop, changeovers),
    )
    return gantt_chart(table, shop.machine_labels, title, dark, scenery)


def utilisation_of(answer: Answer, dark: bool) -> Chart:
    shop = answer.shop
    rows = [
        {
            "machine": str(name),
            "operations": load.operations,
            "busy": shop.to_time(load.work + load.changeovers),
            "idle": shop.to_time(load.available - load.work - load.changeovers),
            "utilisation": load.utilisation,
        }
        for name, load in zip(shop.machine_labels, answer.loads, strict=True)
    ]
    whole = "its working time" if shop.rules.calendars else "the makespan"
    return utilisation_chart(pd.DataFrame(rows), whole, dark)


def _on_axis(shop: Shop, ticks: int) -> float:
    """A date is drawn as if in UTC, so that every browser shows the shop's own time."""
    date = to_date(shop, ticks)
    return 1000 * date.replace(tzinfo=UTC).timestamp() if date else shop.to_time(ticks)


def _spans(shop: Shop, spans: Iterable[tuple[int, int, int]]) -> pd.DataFrame:
    rows = [
        (str(shop.machine_labels[machine]), _on_axis(shop, begin), _on_axis(shop, end))
        for machine, begin, end in spans
    ]
    return pd.DataFrame(rows, columns=["machine", "start", "end"])
