"""The column `after`: which steps must end before a step starts."""

import re
from collections import defaultdict
from collections.abc import Sequence

from orthoshop_core.phrases import quote
from orthoshop_core.tables import Label, fold, words
from orthoshop_solver.formats.plant.columns import Unusable, is_blank
from orthoshop_solver.formats.plant.work import Order, Routing, Step, key_of
from orthoshop_solver.formats.tables.table import Table

# An order, and a step of its routing, both by position.
Place = tuple[int, int]

_SEPARATOR = re.compile(r"\s*(?:[+,;&、，；\n]| and | und )\s*")
_NONE = {"-", "--", "–", "—", "none", "无", "なし"}


class UnknownStep(Exception):
    """The message says what cannot be found."""


def read_after(orders: Sequence[Order], table: Table, column: int) -> dict[Place, list[Place]]:
    """For each step whose cell says something, the steps that it waits for."""
    cells, names = table.column(column), StepNames(orders)
    after: dict[Place, list[Place]] = {}
    faults = []
    for job, order in enumerate(orders):
        for position, step in enumerate(order.routing.steps):
            texts = {fold(cells[x.row]): x.row for x in step.options if cells[x.row]}
            rows = [row for text, row in texts.items() if text in _NONE or not is_blank(text)]
            try:
                readings = [sorted(set(names.places(job, cells[row]))) for row in rows]
            except UnknownStep as unknown:
                faults.append((rows[0], str(unknown)))
                continue
            for row, reading in zip(rows, readings, strict=True):
                if reading != after.setdefault((job, position), reading):
                    cause = "another row of this step names other steps to wait for."
                    raise table.fault(row, column, cause)
    is_sure = "after" in table.choices.rules or words(table.header[column]) == "after"
    has_numbers = any(any(map(str.isdigit, cells[row])) for row, _ in faults)
    if len(faults) > len(after) and not (is_sure and has_numbers):
        raise Unusable(f"Cells such as {quote(cells[faults[0][0]])} name no steps.")
    for row, cause in faults:
        raise table.fault(row, column, f"it waits for {quote(cells[row])}, but {cause}")
    return after


class StepNames:
    """Finds steps by what planners call them."""

    def __init__(self, orders: Sequence[Order]) -> None:
        self._orders = orders
        self._jobs = defaultdict(list)
        for job, order in enumerate(orders):
            self._jobs[key_of(order.label)].append(job)
        products = defaultdict(list)
        for job, order in enumerate(orders):
            products[key_of(order.routing.label)].append(job)
        self._jobs = products | self._jobs
        self._steps: dict[Label, dict[str, list[int]]] = {}

    def places(self, job: int, cell: str) -> list[Place]:
        if fold(cell) in _NONE:
            return []
        for pattern in (r"\0", r"\s*\+\s*", _SEPARATOR, r"\s+"):
            try:
                items = filter(None, re.split(pattern, cell))
                return [place for item in items for place in self._places_of(job, item)]
            except UnknownStep as unknown:
                if pattern is _SEPARATOR:
                    fault = unknown
        raise fault

    def _places_of(self, job: int, item: str) -> list[Place]:
        """A step of the same job, one of another job, or all of another job."""
        if found := self._steps_called(job, item):
            return found
        if self.has_job(item) and not item.isdecimal():
            return self.steps_of(item, "")
        name, slash, step = item.rpartition("/")
        return self.steps_of(name, step) if slash else self._steps_in(job, step)

    def has_job(self, name: str) -> bool:
        return key_of(name) in self._jobs

    def steps_of(self, job: str, step: str) -> list[Place]:
        """Without a step, all of the job."""
        if len(jobs := self._jobs.get(key_of(job), [])) != 1:
            raise UnknownStep(f"{'several jobs are' if jobs else 'no job is'} called {quote(job)}.")
        return self._steps_in(jobs[0], step)

    def _steps_in(self, job: int, step: str) -> list[Place]:
        order = self._orders[job]
        if not step or order.is_finished:
            return [(job, position) for position in range(len(order.routing.steps))]
        if found := self._steps_called(job, step):
            return found
        raise UnknownStep(f"job {quote(order.label)} has no single step {quote(step)}.")

    def _steps_called(self, job: int, name: str) -> list[Place]:
        routing = self._orders[job].routing
        if routing.label not in self._steps:
            self._steps[routing.label] = _index(routing)
        return [(job, at) for at in self._steps[routing.label].get(_step_key(key_of(name)), [])]


def _index(routing: Routing) -> dict[str, list[int]]:
    """Steps go by their number before their name, and by position if they have no number."""

    def names(position: int, step: Step) -> list[str]:
        is_numbered = any(any(map(str.isdigit, name)) for name in step.names)
        return [*step.names, "" if is_numbered else str(position + 1)]

    index: dict[str, list[int]] = {}
    for level in zip(*(names(*each) for each in enumerate(routing.steps)), strict=True):
        own = defaultdict(list)
        for position, name in enumerate(level):
            own[_step_key(name)].append(position)
        # Neighbours of one number are one step, such as a setup and its run.
        index = {x: at for x, at in own.items() if x and at[-1] - at[0] < len(at)} | index
    return index


def _step_key(name: str) -> str:
    return name.lstrip("0") or "0" if name.isdecimal() else name
