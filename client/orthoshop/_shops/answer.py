"""What a planner asks of a plan: which jobs are late and why, and which machine limits the shop."""

from functools import cached_property
from typing import NotRequired, TypedDict

from orthoshop_core.tables import UNIT_SECONDS, Label
from orthoshop_solver.shops import Holdup, Load, Schedule, Shop, Time, Timeline, to_iso

_MOST_HOLDUPS = 2
_ALONE = {
    True: "late even alone in the shop",
    False: "on time if alone in the shop",
    None: "perhaps late even alone in the shop",
}


class Order(TypedDict):
    """A job's outcome. `late` is 0 for one that is on time, and `late_alone` then False."""

    job: Label
    end: Time
    due: Time | None
    late: Time
    held_up_by: str
    late_alone: bool | None
    end_at: NotRequired[str]
    due_at: NotRequired[str | None]


class Answer:
    def __init__(self, shop: Shop, schedule: Schedule) -> None:
        self.shop, self.schedule = shop, schedule
        self.ends = schedule.completions(shop)
        late = {job: self.ends[job] - due for job, due in shop.rules.due.items()}
        # The latest first.
        self.late = {
            job: late[job] for job in sorted(late, key=lambda x: -late[x]) if late[job] > 0
        }

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.shop, self.schedule)

    @cached_property
    def loads(self) -> list[Load]:
        return self.timeline.loads()

    @property
    def bottleneck(self) -> tuple[Label, float]:
        """The machine that is busy for the largest share of its working time, with that share."""
        machine = max(range(self.shop.machines), key=lambda at: self.loads[at].utilisation)
        return self.shop.machine_labels[machine], self.loads[machine].utilisation

    def order(self, job: int) -> Order:
        shop, due, is_late = self.shop, self.shop.rules.due.get(job), job in self.late
        alone = is_late and self.timeline.is_late_alone(job)
        holdups = self.timeline.holdups(job) if is_late else []
        # What could have been on time met its nights and weekends only because it had to wait.
        holdups.sort(key=lambda each: each.kind == "off" and alone is False)
        order = Order(
            job=shop.job_labels[job],
            end=shop.to_time(self.ends[job]),
            due=None if due is None else shop.to_time(due),
            late=shop.to_time(self.late.get(job, 0)),
            held_up_by="; ".join(map(self._in_words, holdups[:_MOST_HOLDUPS])),
            late_alone=alone,
        )
        if shop.rules.origin:
            order["end_at"] = to_iso(shop, self.ends[job])
            order["due_at"] = None if due is None else to_iso(shop, due)
        return order

    def why_late(self, job: int) -> str:
        order = self.order(job)
        return "; ".join(filter(None, [order["held_up_by"], _ALONE[order["late_alone"]]]))

    def _in_words(self, holdup: Holdup) -> str:
        names = self.shop.job_labels if holdup.kind == "job" else self.shop.machine_labels
        name, time = names[holdup.where], length(self.shop, holdup.ticks)
        return {
            "queue": f"queued {time} for {name}",
            "changeover": f"waited {time} for changeovers on {name}",
            "off": f"{name} was off for {time}",
            "job": f"waited {time} for job {name}",
            "fixed": f"waited {time} for its fixed start on {name}",
        }[holdup.kind]


def length(shop: Shop, ticks: int) -> str:
    """A length of time for people, such as "2 d 3 h". Without a unit it is a bare number."""
    if not shop.reading.unit:
        return number(shop.to_time(ticks))
    seconds = abs(ticks) * UNIT_SECONDS[shop.reading.unit] / shop.scale
    if seconds < 60:
        return f"{number(seconds)} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    days, hours = divmod(round(seconds / 3600), 24) if hours >= 48 else (0, hours)
    parts = [(days, "d"), (hours, "h"), (0 if days else minutes, "min")]
    return " ".join(f"{count:,} {unit}" for count, unit in parts if count)


def number(value: float) -> str:
    return f"{round(value, 4):,.15g}"


def value_unit(shop: Shop) -> str:
    return "" if shop.objective == "late_jobs" else shop.reading.unit or ""
