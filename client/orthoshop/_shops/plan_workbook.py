"""A plan as a workbook, with a work list for each machine."""

from collections.abc import Iterator

from orthoshop._shops.answer import Answer
from orthoshop._shops.changes import Changes
from orthoshop_core.tables import Cell, Sheet, write_workbook
from orthoshop_solver.shops import step_names, to_date

# A spreadsheet with more tabs than these is of no use. The first sheet can still be filtered.
_MOST_WORK_LISTS = 200


def plan_workbook(answer: Answer, changes: Changes | None = None) -> bytes:
    return write_workbook(_Sheets(answer).all(changes))


class _Sheets:
    def __init__(self, answer: Answer) -> None:
        self._answer, self._shop, self._timeline = answer, answer.shop, answer.timeline
        shop = answer.shop
        self._jobs = [shop.job_labels[job] for job in shop.job_of.tolist()]
        self._steps = step_names(shop)
        self._unit = f" ({shop.reading.unit})" if shop.reading.unit else ""
        self._start, self._end = (
            x + ("" if shop.rules.origin else self._unit) for x in ("start", "end")
        )

    def all(self, changes: Changes | None) -> Iterator[Sheet]:
        yield from (self._operations(), self._orders(), self._load())
        if changes:
            yield self._moved(changes)
        busy = [machine for machine in range(self._shop.machines) if self._timeline.queues[machine]]
        yield from map(self._work_list, busy if len(busy) <= _MOST_WORK_LISTS else ())

    def _when(self, ticks: int) -> Cell:
        return to_date(self._shop, ticks) or self._shop.to_time(ticks)

    def _operations(self) -> Sheet:
        shop, line = self._shop, self._timeline
        header = ["job", "step", "machine", self._start, self._end]
        header += [f"work{self._unit}", f"changeover{self._unit}"]
        rows = [
            (
                *(self._jobs[at], self._steps[at], shop.machine_labels[line.machine[at]]),
                *(self._when(line.start[at]), self._when(line.end[at])),
                *(shop.to_time(line.work[at]), shop.to_time(line.changeover[at]) or None),
            )
            for at in range(shop.operations)
        ]
        return Sheet("Operations", header, rows, f"Plan for {shop.name}")

    def _orders(self) -> Sheet:
        shop, answer, due = self._shop, self._answer, self._shop.rules.due
        rows = [
            (
                *(shop.job_labels[job], self._when(due[job]) if job in due else None),
                self._when(answer.ends[job]),
                shop.to_time(answer.late.get(job, 0)) if job in due else None,
                answer.why_late(job) if job in answer.late else None,
            )
            for job in dict.fromkeys([*answer.late, *range(shop.jobs)])
        ]
        return Sheet("Orders", ("job", "due", "done", f"late by{self._unit}", "why"), rows)

    def _load(self) -> Sheet:
        times = [f"{name}{self._unit}" for name in ("work", "changeovers", "working time")]
        rows = [
            (
                name,
                load.operations,
                *map(self._shop.to_time, load[1:]),
                round(100 * load.utilisation, 1),
            )
            for name, load in zip(self._shop.machine_labels, self._answer.loads, strict=True)
        ]
        return Sheet("Load", ("machine", "operations", *times, "busy (%)"), rows)

    def _moved(self, changes: Changes) -> Sheet:
        rows = [
            (
                *(self._jobs[at := move.operation], self._steps[at], changes.in_words(move)),
                *(self._when(move.was_start), self._when(self._timeline.start[at])),
            )
            for move in changes.moves
        ]
        return Sheet("Moved", ("job", "step", "change", "was at", "now at"), rows)

    def _work_list(self, machine: int) -> Sheet:
        shop, line = self._shop, self._timeline
        rows: list[tuple[Cell, ...]] = []
        for at in line.queues[machine]:
            if line.changeover[at]:
                span = map(self._when, line.changeover_span(at))
                rows.append(
                    (*span, self._jobs[at], "changeover", shop.to_time(line.changeover[at]))
                )
            span = map(self._when, (line.start[at], line.end[at]))
            rows.append((*span, self._jobs[at], self._steps[at], shop.to_time(line.work[at])))
        name, header = str(shop.machine_labels[machine]), (self._start, self._end, "job", "step")
        return Sheet(name, (*header, f"work{self._unit}", "done"), rows, f"Work list for {name}")
