"""The JSON that other job shop programs write: matrices, records and nested jobs."""

import json
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote_all
from orthoshop_core.tables import Grid, Label, check_cells, label
from orthoshop_solver.formats import own_json
from orthoshop_solver.formats.draft import Draft
from orthoshop_solver.formats.limits import check_operations
from orthoshop_solver.formats.tables.detection import read_grid
from orthoshop_solver.formats.tables.vocabulary import concern, meaning
from orthoshop_solver.shops.shop import Shop

_MACHINE_MATRICES = ["machinesmatrix", "machinematrix", "machines", "seq", "machinesequence"]
_MACHINE_MATRICES += ["machinesequences", "machineorder", "sequence", "routes", "routing"]
_TIME_MATRICES = ["durationmatrix", "durationsmatrix", "durations", "ptimes", "times", "duration"]
_TIME_MATRICES += ["processingtimes", "processingtime", "timematrix"]
_JOB_LISTS = ["jobs", "jobsdata", "data", "operations", "tasks", "orders", "instance"]
_ROUTES = ["operations", "tasks", "steps", "ops", "route", "routing"]
_CHOICES = ["alternatives", "options", "modes", "choices", "machines", "processingtimes"]


class _Records(Grid):
    """Records as a table, whose first row holds their keys."""

    def place(self, row: int, column: int | None = None) -> str:
        return f"{self.filename}, record {self.numbers[row]}" if row else self.filename


def parse(text: str, filename: str) -> Any:
    """The document, with its decimals left as text so that they stay exact."""
    check_operations(text.count("{") - 1000, filename)
    # An operation is two items of lists. In the own format it can be three, with its name.
    items = 3 if f'"{own_json.FORMAT}"' in text[:100] else 2
    check_operations((text.count(",") - text.count(":")) // items - 1000, filename)
    if "(" in text and '"' not in text:
        text = _from_python(text)
    try:
        return json.loads(text, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":
            try:  # JSON Lines
                lines = filter(str.strip, text.split("\n"))
                return [json.loads(line, parse_float=str, parse_constant=str) for line in lines]
            except (ValueError, RecursionError):
                pass
        cause = "it ends too early" if error.pos >= len(text.rstrip()) else error.msg.lower()
        raise InputError(f"{filename}, line {error.lineno}: the JSON is broken: {cause}.") from None
    except (ValueError, RecursionError):
        raise InputError(f"{filename}: the JSON nests too deeply or has a huge number.") from None


def _from_python(text: str) -> str:
    """Lists of tuples, as in the `jobs_data` of OR-Tools' examples, on the same lines as JSON."""
    text = re.sub(r"#.*|\w+ ?=", "", text).translate(str.maketrans("()'", '[]"'))
    return re.sub(r",(?=\s*\])", "", text)


def instances(document: Any) -> list[tuple[str | None, Any]]:
    """The name and content of each instance. job_shop_lib keeps many in one file, by name."""
    if isinstance(document, dict) and document and all(map(_is_instance, document.values())):
        return [(str(label(name)), content) for name, content in document.items()]
    several = isinstance(document, list) and document and all(map(_is_instance, document))
    return [(_name(content), content) for content in (document if several else [document])]


def read_document(document: Any, filename: str, columns: Mapping[str, str]) -> Shop:
    if _is_own(document):
        return own_json.read_own(document, filename)
    draft: Draft[str] = Draft(filename, lambda path: f"{filename}, {path}")
    jobs, key = document, ""
    if isinstance(document, dict):
        ignored = [key for key, value in document.items() if concern(key) and _has_data(value)]
        if ignored:
            draft.warnings.append(f"{filename}: the solver ignores {quote_all(ignored)}.")
        if matrices := _matrices(document):
            _add_matrices(draft, document, *matrices)
            return _checked(draft.with_named_machines(), document, filename)
        key = _key(document, _JOB_LISTS, (list, dict)) or ""
        jobs = document[key] if key else document
    entries = list(jobs.values() if isinstance(jobs, dict) else jobs) if _has_data(jobs) else []
    if not entries or not all(isinstance(job, list | dict) for job in entries):
        found = f" Its keys are {quote_all(document)}." if isinstance(document, dict) else ""
        raise InputError(
            f"{filename}: the JSON holds no shop. Expected duration_matrix and machines_matrix, "
            f"or a list of jobs or of operations.{found}"
        )
    if all(isinstance(job, dict) for job in entries) and _is_record(entries[0]):
        shop = read_grid(_as_table(entries, filename, draft.warnings), None, columns)
    else:
        names = list(jobs) if isinstance(jobs, dict) else None
        _add_jobs(draft, entries, names, key)
        shop = draft.with_named_machines()
    return _checked(shop, document, filename)


def _is_own(document: Any) -> bool:
    return isinstance(document, dict) and document.get("format") == own_json.FORMAT


def _is_record(entry: dict[str, Any]) -> bool:
    """Whether an entry is one operation, and not a whole job."""
    numbered = _field(entry, "operation") or _field(entry, "step")
    return bool(entry and not _key(entry, _ROUTES, list) and (numbered or not _matrices(entry)))


def _is_instance(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    matrices = _matrices(value)
    nested = matrices and isinstance(value[matrices[1]][0], list)
    return bool(nested or _key(value, ["jobs", "data"], list))


def _name(document: Any) -> str | None:
    key = _key(document, ["name", "instance"], str) if isinstance(document, dict) else None
    if key and _is_own(document):
        return document[key]
    return str(label(document[key])) if key else None


def _has_data(value: Any) -> bool:
    return isinstance(value, list | dict) and len(value) > 0


@lru_cache(maxsize=1000)
def _compact(key: str) -> str:
    return "".join(filter(str.isalnum, key.lower()))


def _key(entry: dict[str, Any], names: list[str], kind: Any) -> str | None:
    """The first of `names` that the entry has, in any spelling, with a value of that kind."""
    keys = {_compact(key): key for key, value in entry.items() if isinstance(value, kind) and value}
    return next((keys[name] for name in names if name in keys), None)


def _text(value: Any) -> str:
    if type(value) is int:
        return str(value)
    if isinstance(value, list):
        return "[" + ", ".join(_text(v) if not _has_data(v) else "…" for v in value) + "]"
    return "" if value is None else "{…}" if isinstance(value, dict) else str(value).strip()


def _matrices(document: dict[str, Any]) -> tuple[str, str] | None:
    machines, times = _key(document, _MACHINE_MATRICES, list), _key(document, _TIME_MATRICES, list)
    return (machines, times) if machines and times else None


def _add_matrices(draft: Draft[str], document: Any, machines_key: str, times_key: str) -> None:
    machines, times = document[machines_key], document[times_key]
    if len(machines) != len(times):
        raise InputError(
            f"{draft.source}: {machines_key} has {len(machines)} jobs, "
            f"but {times_key} has {len(times)}."
        )
    check_operations(sum(len(row) for row in times if isinstance(row, list)), draft.source)
    for job, (route, durations) in enumerate(zip(machines, times, strict=True)):
        draft.add_job()
        _add_lists(draft, route, durations, f"{times_key}[{job}]")


def _add_lists(draft: Draft[str], route: Any, durations: Any, path: str) -> None:
    if not (isinstance(route, list) and isinstance(durations, list)) or len(route) != len(
        durations
    ):
        raise InputError(f"{draft.source}, {path}: expected a list with a time for each machine.")
    for step, (machine, duration) in enumerate(zip(route, durations, strict=True)):
        draft.add_operation(_pair_up(draft, machine, duration, f"{path}[{step}]"))


def _pair_up(draft: Draft[str], machine: Any, time: Any, path: str) -> list[tuple[str, str, str]]:
    """One machine or a list of them, with one time for all or a time for each."""
    if isinstance(machine, str | int) and isinstance(time, str | int):
        return [(str(machine), str(time).strip(), path)]
    machines = machine if isinstance(machine, list) else [machine]
    times = time if isinstance(time, list) else [time] * len(machines)
    if len(times) != len(machines) or any(isinstance(m, list | dict | bool) for m in machines):
        raise InputError(f"{draft.source}, {path}: expected machines, and a time for each.")
    return [(_text(m), _text(t), path) for m, t in zip(machines, times, strict=True)]


def _add_jobs(draft: Draft[str], jobs: list[Any], names: list[str] | None, key: str) -> None:
    keys: dict[str, None] = {}
    for index, job in enumerate(jobs):
        path = f"{key}[{index}]"
        name, route = label(names[index]) if names else None, job
        if isinstance(job, dict):
            keys.update(dict.fromkeys(job))
            name = _entry_name(job, "job") if name is None else name
            route = job.get(_key(job, _ROUTES, list) or "", [])
        draft.add_job(name)
        if isinstance(job, dict) and not route and (lists := _matrices(job)):
            _add_lists(draft, job[lists[0]], job[lists[1]], path)
        for step, operation in _in_order(route):
            name = None
            if isinstance(operation, dict):
                keys.update(dict.fromkeys(operation))
                name = _entry_name(operation, "operation")
            draft.add_operation(_choices(draft, operation, f"{path}[{step}]"), name)
    if ignored := list(filter(concern, keys)):
        draft.warnings.append(f"{draft.source}: the solver ignores {quote_all(ignored)}.")


def _in_order(route: list[Any]) -> list[tuple[int, Any]]:
    """The operations with their positions, sorted by their step numbers if they have any."""
    steps = list(enumerate(route))
    if route and all(isinstance(operation, dict) for operation in route):
        key = _field(route[0], "step") or _field(route[0], "operation")
        if all(type(operation.get(key)) is int for operation in route):
            steps.sort(key=lambda step: step[1][key])
    return steps


def _field(entry: dict[str, Any], role: str) -> str | None:
    return _best_key(tuple(entry), role)


@lru_cache(maxsize=1000)
def _best_key(keys: tuple[str, ...], role: str) -> str | None:
    ranked = [(found.rank, key) for key in keys if (found := meaning(key)) and found.role == role]
    return min(ranked)[1] if ranked else None


def _entry_name(entry: dict[str, Any], role: str) -> Label | None:
    key = "name" if "name" in entry else _field(entry, role) or "id"
    return label(str(entry[key])) if isinstance(entry.get(key), str | int) else None


def _choices(
    draft: Draft[str], operation: Any, path: str, *, nested: bool = False
) -> list[tuple[str, str, str]]:
    """An operation is a pair, an object with a machine and a duration, or a list of either."""
    if isinstance(operation, dict):
        machine, duration = _field(operation, "machine"), _field(operation, "duration")
        if machine and duration:
            return _pair_up(draft, operation[machine], operation[duration], path)
        operation = operation.get(_key(operation, _CHOICES, (list, dict)) or "")
        if isinstance(operation, dict):
            return [(machine, _text(time), path) for machine, time in operation.items()]
    if isinstance(operation, list):
        if not nested and all(isinstance(choice, list | dict) for choice in operation):
            return [c for choice in operation for c in _choices(draft, choice, path, nested=True)]
        if len(operation) == 2:
            return _pair_up(draft, operation[0], operation[1], path)
    raise InputError(f"{draft.source}, {path}: expected a machine and a duration.")


def _as_table(records: list[dict[str, Any]], filename: str, warnings: list[str]) -> Grid:
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_cells(len(keys) * len(records), filename)
    rows = [keys, *([_text(record.get(key)) for key in keys] for record in records)]
    return _Records(filename, rows, list(range(len(rows))), warnings=warnings)


def _checked(shop: Shop, document: Any, filename: str) -> Shop:
    """The shop, unless it disagrees with the counts that the document states."""
    for key, stated in document.items() if isinstance(document, dict) else ():
        what = _compact(key).removeprefix("num").removeprefix("nb").removeprefix("n")
        if type(stated) is int and (
            (what == "jobs" and stated != shop.jobs)
            or (what == "machines" and stated < shop.machines)
        ):
            raise InputError(
                f"{filename}: {key} is {stated}, but the data has {getattr(shop, what)} {what}."
            )
    return shop
