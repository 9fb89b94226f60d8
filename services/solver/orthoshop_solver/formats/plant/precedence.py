"""The column `after`: which steps must end before a step starts."""

import re
from collections import defaultdict
from collections.abc import Sequence

from orthoshop_core.phrases import quote
from orthoshop_core.tables import fold, words
from orthoshop_solver.formats.plant.columns import Unusable, is_blank
from orthoshop_solver.formats.plant.work import Order, Routing, Step, key_of
from orthoshop_solver.formats.tables.table import Table

# An order, and a step of its routing, both by position.
Place = tuple[int, int]

_SEPARATOR = re.compile(r"\s*(?:[+,;&、，；\n]| and | und )\s*")
_NONE = {"-", "--", "–", "—", "none", "无", "なし"}


class _Unknown(Exception):
    pass


def read_after(orders: Sequence[Order], table: Table, column: int) -> dict[Place, list[Place]]:
    """For each step whose cell says something, the steps that it waits for."""
    cells, names = table.column(column), _Names(orders)
    after: dict[Place, list[Place]] = {}
    faults = []
    for job, order in enumerate(orders):
        for position, step in enumerate(order.routing.steps):
            texts = {fold(cells[x.row]): x.row for x in step.options if cells[x.row]}
            rows = [row for text, row in texts.items() if text in _NONE or not is_blank(text)]
            try:
                readings = [sorted(set(names.places(job, cells[row]))) for row in rows]
            except _Unknown as unknown:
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
        raise table.fault(row, column, cause)
    return after


class _Names:
    def __init__(self, orders: Sequence[Order]) -> None:
        self._orders = orders
        self._jobs = defaultdict(list)
        for job, order in enumerate(orders):
            self._jobs[key_of(order.label)].append(job)
        products = defaultdict(list)
        for job, order in enumerate(orders):
            products[key_of(order.routing.label)].append(job)
        self._jobs = products | self._jobs
        self._steps: dict[int, dict[str, list[int]]] = {}

    def places(self, job: int, cell: str) -> list[Place]:
        if fold(cell) in _NONE:
            return []
        for pattern in (r"\0", r"\s*\+\s*", _SEPARATOR, r"\s+"):
            try:
                items = filter(None, re.split(pattern, cell))
                return [place for item in items for place in self._places_of(job, item)]
            except _Unknown as unknown:
                if pattern is _SEPARATOR:
                    fault = unknown
        raise fault

    def _places_of(self, job: int, item: str) -> list[Place]:
        """A step of the same job, one of another job, or all of another job."""
        if found := self._steps_called(job, item):
            return found
        name, slash, step = item.rpartition("/")
        if key_of(item) in self._jobs and not item.isdecimal():
            name, slash, step = item, "/", ""
        jobs = self._jobs.get(key_of(name), []) if slash else [job]
        if len(jobs) != 1:
            how_many = "several jobs are" if jobs else "no job is"
            raise _Unknown(f"it waits for {quote(item)}, but {how_many} called {quote(name)}.")
        order = self._orders[jobs[0]]
        if not step or order.is_finished:
            return [(jobs[0], position) for position in range(len(order.routing.steps))]
        if found := self._steps_called(jobs[0], step):
            return found
        raise _Unknown(f"job {quote(order.label)} has no single step {quote(step)} to wait for.")

    def _steps_called(self, job: int, name: str) -> list[Place]:
        routing = self._orders[job].routing
        if id(routing) not in self._steps:
            self._steps[id(routing)] = _index(routing)
        return [(job, at) for at in self._steps[id(routing)].get(_step_key(key_of(name)), [])]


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
