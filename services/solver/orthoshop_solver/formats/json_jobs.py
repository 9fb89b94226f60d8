"""JSON in which each job holds its operations, or has a line in two matrices."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import Label, fold, label, unit_seconds
from orthoshop_solver.formats.choices import DIRECTIONS, Choices
from orthoshop_solver.formats.draft import Draft
from orthoshop_solver.formats.limits import check_operations
from orthoshop_solver.formats.marks import Custom
from orthoshop_solver.formats.tables.axes import jobs_in_columns
from orthoshop_solver.formats.tables.numbering import count_roughly, run_on
from orthoshop_solver.formats.vocabulary import ONLY_TABLES, concern, meaning, unit_in
from orthoshop_solver.shops.shop import Shop

_MACHINE_MATRICES = ["machinesmatrix", "machinematrix", "machines", "seq", "machinesequence"]
_MACHINE_MATRICES += ["machinesequences", "machineorder", "sequence", "routes", "routing"]
_TIME_MATRICES = ["durationmatrix", "durationsmatrix", "durations", "ptimes", "times", "duration"]
_TIME_MATRICES += ["processingtimes", "processingtime", "timematrix"]
_ROUTES = ["operations", "tasks", "steps", "ops", "route", "routing"]
_CHOICES = ["alternatives", "options", "modes", "choices", "machines", "processingtimes"]

_Choices = list[tuple[str, str, str]]


class NestedJobs:
    """Collects the jobs in a draft, and notes the role of each key that it meets."""

    def __init__(self, filename: str, choices: Choices) -> None:
        self._units: dict[str, int | None] = {}
        self._draft = Draft[str](
            filename, lambda path: f"{filename}, {path}", choices, Custom(), self._units.get
        )
        self._choices = choices
        self._uses: dict[str, str | None] = {}
        self._layout = "JSON with a list of operations for each job"
        self._orders_told: set[bool] = set()

    def shop(self) -> Shop:
        for role in self._choices.rules:
            raise InputError(f"{self._draft.source}: no key can be the {role}. {ONLY_TABLES}")
        named = [*self._choices.columns.values(), *self._choices.ignored]
        for name in (name for name in named if fold(name) not in map(fold, self._uses)):
            raise InputError(
                f"{self._draft.source}: there is no key {quote(name)}. "
                f"The keys are {quote_all(self._uses) or 'none'}."
            )
        if ignored := [key for key, role in self._uses.items() if not role and concern(key)]:
            warning = (
                f"{self._draft.source}: the solver ignores {quote_all(ignored)}. {ONLY_TABLES}"
            )
            self._draft.warnings.append(warning)
        swapped = self._orders_told == {False} and self._draft.settle_pair_order()
        shop = self._draft.with_named_machines(self._layout + ", time first" * swapped)
        return replace(shop, reading=replace(shop.reading, columns=self._uses))

    def add_matrices(self, document: dict[str, Any], machines_key: str, times_key: str) -> None:
        machines, times = document[machines_key], document[times_key]
        if len(machines) != len(times):
            raise InputError(
                f"{self._draft.source}: {machines_key} has {len(machines)} jobs, "
                f"but {times_key} has {len(times)}."
            )
        check_operations(
            sum(len(row) for row in times if isinstance(row, list)), self._draft.source
        )
        self._uses |= {machines_key: "machine", times_key: "duration"}
        self._layout = "JSON with a matrix of machines and one of times"
        if self._is_turned(machines, times):
            machines, times = ([*map(list, zip(*x, strict=True))] for x in (machines, times))
            self._layout += ", one column per job"
        for job, (route, durations) in enumerate(zip(machines, times, strict=True)):
            self._draft.add_job()
            self._add_lists(route, durations, f"{times_key}[{job}]")

    def add_jobs(self, jobs: list[Any], names: list[str] | None, key: str) -> None:
        for index, job in enumerate(jobs):
            path = f"{key}[{index}]"
            name, route = label(names[index]) if names else None, job
            if isinstance(job, dict):
                self._meet(job)
                name = self._name(job, "job") if name is None else name
                route = self._take(job, self.route_key(job), "route") or []
            self._draft.add_job(name)
            if isinstance(job, dict) and not route and (lists := matrix_keys(job)):
                machines = self._take(job, lists[0], "machine")
                self._add_lists(machines, self._take(job, lists[1], "duration"), path)
            for step, operation in self._in_order(route):
                name = None
                if isinstance(operation, dict):
                    self._meet(operation)
                    name = self._name(operation, "operation")
                self._draft.add_operation(self._operation(operation, f"{path}[{step}]"), name)

    def field(self, entry: dict[str, Any], role: str) -> str | None:
        given = self._choices.columns.get(role)
        return _best_key(tuple(entry), role, given, self._choices.ignored)

    def route_key(self, job: dict[str, Any]) -> str | None:
        given = self.field(job, "route") if "route" in self._choices.columns else None
        if isinstance(job.get(given or ""), list):
            return given
        is_record = (
            self.field(job, "machine") or self.field(job, "operation") or self.field(job, "step")
        )
        return find_key(job, _ROUTES, list) or (None if is_record else only_list(job))

    def _is_turned(self, machines: list[Any], times: list[Any]) -> bool:
        if not all(isinstance(row, list) and len(row) == len(times[0]) for row in times + machines):
            return False
        if word := self._choices.among(DIRECTIONS):
            return word == "jobs-in-columns"
        return bool(jobs_in_columns([[*map(as_text, row)] for row in machines]))

    def _meet(self, entry: dict[str, Any]) -> None:
        if not entry.keys() <= self._uses.keys():
            self._uses |= {key: self._uses.get(key) for key in entry}

    def _take(self, entry: dict[str, Any], key: str | None, role: str) -> Any:
        if key is None or key not in entry:
            return None
        self._uses[key] = role
        return entry[key]

    def _name(self, entry: dict[str, Any], role: str) -> Label | None:
        own = "name" in entry and role not in self._choices.columns
        key = "name" if own else self.field(entry, role) or "id"
        if not isinstance(entry.get(key), str | int):
            return None
        return label(str(self._take(entry, key, self._uses[key] or role)))

    def _in_order(self, route: list[Any]) -> list[tuple[int, Any]]:
        """The operations with their positions. Numbers that count steps sort them."""
        steps = list(enumerate(route))
        if route and all(isinstance(operation, dict) for operation in route):
            key = (step_key := self.field(route[0], "step")) or self.field(route[0], "operation")
            numbers = [operation.get(key) for operation in route]
            whole = all(type(number) is int for number in numbers)
            if key and whole and (step_key or count_roughly([numbers]) or run_on([numbers])):
                self._uses[key] = "step"
                steps.sort(key=lambda step: numbers[step[0]])
        return steps

    def _add_lists(self, route: Any, times: Any, path: str) -> None:
        if not (isinstance(route, list) and isinstance(times, list) and len(route) == len(times)):
            raise self._fault(path, "a list with a time for each machine")
        self._orders_told.add(True)
        for step, (machine, time) in enumerate(zip(route, times, strict=True)):
            self._draft.add_operation(self._pair_up(machine, time, f"{path}[{step}]"))

    def _operation(self, operation: Any, path: str, *, nested: bool = False) -> _Choices:
        """An operation is a pair, an object with a machine and a duration, or a list of either."""
        if isinstance(operation, dict):
            self._meet(operation)
            machine, time = self.field(operation, "machine"), self.field(operation, "duration")
            if machine and time:
                self._orders_told.add(True)
                self._uses |= {machine: "machine", time: "duration"}
                self._units[path] = self._unit(operation, time)
                return self._pair_up(operation[machine], operation[time], path)
            operation = self._take(
                operation, find_key(operation, _CHOICES, (list, dict)), "machine"
            )
            if isinstance(operation, dict):
                self._orders_told.add(True)
                return [(machine, as_text(time), path) for machine, time in operation.items()]
        if isinstance(operation, list):
            if not nested and all(isinstance(choice, list | dict) for choice in operation):
                return [x for each in operation for x in self._operation(each, path, nested=True)]
            if len(operation) == 2:
                self._orders_told.add(isinstance(operation[0], list))
                return self._pair_up(operation[0], operation[1], path)
        raise self._fault(path, "a machine and a duration")

    def _unit(self, operation: dict[str, Any], time_key: str) -> int | None:
        key = self.field(operation, "unit")
        unit = unit_seconds(as_text(operation[key])) if key else None
        if key and unit:
            self._uses[key] = "unit"
        return unit or unit_in(time_key)

    def _pair_up(self, machine: Any, time: Any, path: str) -> _Choices:
        """One machine or a list of them, with one time for all or a time for each."""
        if isinstance(machine, str | int) and isinstance(time, str | int):
            return [(str(machine), str(time).strip(), path)]
        machines = machine if isinstance(machine, list) else [machine]
        times = time if isinstance(time, list) else [time] * len(machines)
        if len(times) != len(machines) or any(isinstance(m, list | dict | bool) for m in machines):
            raise self._fault(path, "machines, and a time for each")
        return [(as_text(m), as_text(t), path) for m, t in zip(machines, times, strict=True)]

    def _fault(self, path: str, expected: str) -> InputError:
        return InputError(f"{self._draft.source}, {path}: expected {expected}.")


def matrix_keys(document: dict[str, Any]) -> tuple[str, str] | None:
    machines = find_key(document, _MACHINE_MATRICES, list)
    times = find_key(document, _TIME_MATRICES, list)
    return (machines, times) if machines and times else None


def has_data(value: Any) -> bool:
    return isinstance(value, list | dict) and len(value) > 0


@lru_cache(maxsize=1000)
def compact(key: str) -> str:
    return "".join(filter(str.isalnum, key.lower()))


def find_key(entry: dict[str, Any], names: list[str], kind: Any) -> str | None:
    """The first of `names` that the entry has, in any spelling, with a value of that kind."""
    keys = {compact(key): key for key, value in entry.items() if isinstance(value, kind) and value}
    return next((keys[name] for name in names if name in keys), None)


def only_list(entry: dict[str, Any]) -> str | None:
    """Whatever it is called, the one list of objects is what an object holds."""
    keys = [key for key, x in entry.items() if isinstance(x, list) and x and isinstance(x[0], dict)]
    return keys[0] if len(keys) == 1 else None


def as_text(value: Any) -> str:
    if type(value) is int:
        return str(value)
    if isinstance(value, list):
        return "[" + ", ".join(as_text(v) if not has_data(v) else "…" for v in value) + "]"
    return "" if value is None else "{…}" if isinstance(value, dict) else str(value).strip()


@lru_cache(maxsize=1000)
def _best_key(
    keys: tuple[str, ...], role: str, given: str | None, ignored: tuple[str, ...]
) -> str | None:
    if given is not None:
        return next((key for key in keys if fold(key) == fold(given)), None)
    free = [key for key in keys if fold(key) not in map(fold, ignored)]
    fitting = [key for key in free if role == (meaning(key).role or meaning(key).topic)]
    return min(fitting, key=lambda key: (meaning(key).rank, key), default=None)
