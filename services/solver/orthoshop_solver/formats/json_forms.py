"""The JSON that other job shop programs write: matrices, records and nested jobs."""

import json
import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote_all
from orthoshop_core.tables import UNIT_SYMBOLS, Grid, check_cells, label
from orthoshop_solver.formats import own_json
from orthoshop_solver.formats.choices import Choices
from orthoshop_solver.formats.json_jobs import (
    NestedJobs,
    as_text,
    compact,
    find_key,
    has_data,
    matrix_keys,
    only_list,
)
from orthoshop_solver.formats.limits import check_operations
from orthoshop_solver.formats.plant import SideTables, with_rules
from orthoshop_solver.formats.tables.detection import read_table
from orthoshop_solver.formats.vocabulary import ONLY_TABLES, concern
from orthoshop_solver.shops.reading import Reading
from orthoshop_solver.shops.shop import Shop

_JOB_LISTS = ["jobs", "jobsdata", "data", "operations", "tasks", "orders", "instance"]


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


def read_document(document: Any, filename: str, choices: Choices) -> Shop:
    if _is_own(document):
        shop = own_json.read_own(document, filename)
        unit = shop.reading.unit or UNIT_SYMBOLS.get(choices.unit or 0)
        return replace(shop, reading=Reading("Orthoshop's own JSON", unit=unit))
    nested = NestedJobs(filename, choices)
    jobs, key = document, ""
    if isinstance(document, dict):
        if matrices := matrix_keys(document):
            nested.add_matrices(document, *matrices)
            return _checked(nested.shop(), document, matrices, filename)
        key = find_key(document, _JOB_LISTS, (list, dict)) or _only_jobs(document)
        jobs = document[key] if key else document
    entries = list(jobs.values() if isinstance(jobs, dict) else jobs) if has_data(jobs) else []
    if not entries or not all(isinstance(job, list | dict) for job in entries):
        found = f" Its keys are {quote_all(document)}." if isinstance(document, dict) else ""
        raise InputError(
            f"{filename}: the JSON holds no shop. Expected duration_matrix and machines_matrix, "
            f"or a list of jobs or of operations.{found}"
        )
    if all(isinstance(job, dict) for job in entries) and _is_record(entries[0], nested):
        shop = read_table(
            _as_table(entries, filename),
            choices,
            partial(with_rules, sides=SideTables(), choices=choices, source=filename),
        )
    else:
        nested.add_jobs(entries, list(jobs) if isinstance(jobs, dict) else None, key)
        shop = nested.shop()
    return _checked(shop, document if key else {}, [key], filename)


def _only_jobs(document: dict[str, Any]) -> str:
    """Under an unknown key, a list of operations could also be a job of that name."""
    key = only_list(document)
    return key if key and only_list(document[key][0]) else ""


def _is_own(document: Any) -> bool:
    return isinstance(document, dict) and document.get("format") == own_json.FORMAT


def _is_record(entry: dict[str, Any], nested: NestedJobs) -> bool:
    """Whether an entry is one operation, and not a whole job."""
    numbered = nested.field(entry, "operation") or nested.field(entry, "step")
    is_job = nested.route_key(entry) or (matrix_keys(entry) and not numbered)
    return bool(entry and not is_job)


def _is_instance(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    matrices = matrix_keys(value)
    nested = matrices and isinstance(value[matrices[1]][0], list)
    return bool(nested or find_key(value, ["jobs", "data"], list))


def _name(document: Any) -> str | None:
    key = find_key(document, ["name", "instance"], str) if isinstance(document, dict) else None
    if key and _is_own(document):
        return document[key]
    return str(label(document[key])) if key else None


def _as_table(records: list[dict[str, Any]], filename: str) -> Grid:
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_cells(len(keys) * len(records), filename)
    rows = [keys, *([as_text(record.get(key)) for key in keys] for record in records)]
    fractions = frozenset(cell for row in rows for cell in row if "." in cell and "," not in cell)
    return _Records(filename, rows, list(range(len(rows))), fractions=fractions)


def _checked(shop: Shop, document: dict[str, Any], used: Collection[str], filename: str) -> Shop:
    """The shop with the document's other keys accounted for, unless it belies their counts."""
    unused = []
    for key, stated in document.items():
        what = compact(key).removeprefix("num").removeprefix("nb").removeprefix("n")
        if type(stated) is int and what in ("jobs", "machines"):
            if stated < getattr(shop, what) or (what == "jobs" and stated > shop.jobs):
                raise InputError(
                    f"{filename}: {key} is {stated}, but the data has {getattr(shop, what)} {what}."
                )
        elif key not in used and compact(key) not in ("name", "instance"):
            unused.append(key)
    ignored = [key for key in unused if concern(key) and has_data(document[key])]
    warnings = [f"{filename}: the solver ignores {quote_all(ignored)}. {ONLY_TABLES}"] * bool(
        ignored
    )
    reading = replace(shop.reading, columns={**dict.fromkeys(unused), **shop.reading.columns})
    return replace(shop, reading=reading, warnings=(*warnings, *shop.warnings))
