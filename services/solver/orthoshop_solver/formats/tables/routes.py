"""Tables with a row for each job, which holds its whole route."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from orthoshop_core.phrases import quote
from orthoshop_core.tables import fold, is_duration, natural
from orthoshop_solver.formats.choices import REPEATS
from orthoshop_solver.formats.draft import Draft
from orthoshop_solver.formats.limits import check_operations
from orthoshop_solver.formats.tables.operation_rows import split_list
from orthoshop_solver.formats.tables.table import NOTHING, Choice, Spot, Table
from orthoshop_solver.formats.tables.units import new_draft
from orthoshop_solver.shops.shop import Shop

Step = list[tuple[str, str]]

_ARROW = re.compile(r"-{0,2}>|=>|[→⇒➔➜⟶]")
# From the most to the least certain. After a bracket, a mere space or dash parts two steps.
_BETWEEN_STEPS = (
    _ARROW,
    re.compile(r"[;\n、](?![^(\[]{0,50}[)\]])"),
    re.compile(r"(?<=[)\]])(?!\s*(?:[/|或]|or\b|[(\[][^,;]*?[)\]]))[\s,–—-]*"),
    re.compile(r",(?!\d+(?:,|\s*$)|[^(\[]{0,50}[)\]])"),
    re.compile(r"(?<=\d)\s+(?=[^\s(\[]+[:=]\d)"),
)
_BETWEEN_CHOICES = re.compile(r"(?<=[)\]])\s*(?:[/|或]|or\b)|(?<=\d)\s*(?:\||\bor\b)")
_CHOICE_FORMS = (
    re.compile(r"[(\[]\s*([^,;]+?)\s*[,;]\s*(.*?)\s*[)\]]"),
    re.compile(r"(.+?)\s*[(\[]\s*([^(\[]*?)\s*[)\]]"),
    re.compile(r"(.+?)\s*[:=]\s*(.*)"),
    re.compile(r"(.*[^\s,])\s*[\s,/]\s*(-?\d[\d.]* ?[^\W\d]*)"),
)
_LONGEST_STEP = 500


def route_columns(table: Table) -> list[int]:
    """The route's column, or the columns that hold a step each, such as "M1(5)"."""

    def holds_steps(index: int) -> bool:
        cells = [cell for cell in table.column(index)[:200] if fold(cell) not in NOTHING]
        marked = [
            cell for cell in cells if re.search(r"[(\[（:=>→]", cell) and not is_duration(cell)
        ]
        routes = [_parse_route(cell[:20_000])[:20] for cell in marked]
        timed = [
            r for r in routes if r and all(step and any(map(is_duration, step[0])) for step in r)
        ]
        return len(timed) > len(cells) / 2

    if "route" in table.roles:
        first = table.roles["route"]
        # Without quotes, the commas of a route spill it into columns that have no name.
        if not any(table.header[first + 1 :]):
            return list(range(first, len(table.header)))
        return [first]
    taken = {table.roles.get("job"), *table.ignored}
    others = [index for index in range(len(table.header)) if index not in taken]
    found = [at for at in others if not table.meanings[at].ignored and holds_steps(at)]
    if len(found) > 1:  # one mistyped step must not hide its whole column
        pattern = re.sub(r"\d+", "#", table.header[found[0]])
        alike = [at for at in others if re.sub(r"\d+", "#", table.header[at]) == pattern]
        found = by_number(table.header, sorted({*found, *alike}))
    return found


def read_routes(table: Table, columns: list[int]) -> Shop:
    """Routes such as "M1[5] -> M2[3]", "(1, 5) (2, 3)" or "Saw: 5; Drill: 3"."""
    table.keep_roles("job", "unit")
    table.shared |= dict.fromkeys(columns, "route")
    text = "".join(cell for column in columns for cell in table.column(column))
    check_operations(max(map(text.count, "([:>→")), table.body.source)

    def steps_of(row: int) -> list[list[Choice]]:
        cells = table.body.rows[row]
        steps: list[list[Choice]] = []
        for column in columns:
            if column < len(cells) and fold(cells[column]) not in NOTHING:
                route = _parse_route(cells[column])
                if not route or not all(route):
                    step = route.index([]) + 1 if route else 1
                    raise table.fault(
                        row,
                        column,
                        f"in the route {quote(cells[column])}, step {step} lacks a machine or a "
                        'duration. Write a route as "M1(5) -> M2(3)".',
                    )
                steps += [[(m, time, (row, column)) for m, time in pairs] for pairs in route]
        if not steps:
            raise table.fault(row, columns[0], "the route is missing.")
        return steps

    draft = read_jobs(table, columns, map(steps_of, range(len(table.body.rows))))
    # Only in "(3, 1)" does nothing but the order mark the time.
    swapped = bool(_CHOICE_FORMS[0].match(text.removeprefix("["))) and draft.settle_pair_order()
    return draft.with_named_machines(f"one row per job, with its route{', time first' * swapped}")


def holds_lists(table: Table) -> bool:
    """Whether one cell lists a job's machines and another their times."""
    if "duration" not in table.roles or not {"route", "machine"} & table.roles.keys():
        return False
    if "route" in table.roles and "machine" not in table.roles:
        return any(_items(cell)[1:] or is_duration(cell) for cell in table.cells("duration") or ())
    pairs = zip(table.cells("machine") or (), table.cells("duration") or (), strict=True)
    choice = table.meanings[table.roles["machine"]].topic == "eligible_machines"
    choice = choice or table.choices.among(REPEATS) == "alternatives"
    return (
        not choice
        and table.has_a_row_a_job()
        and any(len(_items(machines)) == len(_items(times)) > 1 for machines, times in pairs)
    )


def read_lists(table: Table) -> Shop:
    machine_column = table.roles.get("machine", table.roles.get("route", 0))
    time_column = table.roles["duration"]
    routes: list[list[list[Choice]]] = []
    cells = zip(table.column(machine_column), table.column(time_column), strict=True)
    for row, (machine_cell, time_cell) in enumerate(cells):
        machines, times = _items(machine_cell), _items(time_cell)
        if len(machines) != len(times):
            dashed = re.split(r"\s*[-–\s]\s*", machine_cell)
            if len(dashed) == len(times):
                machines = dashed
            elif len(machines) == 1 and is_duration(time_cell):
                times = [time_cell]  # a decimal comma
        if len(machines) != len(times) or not times:
            raise table.fault(
                row, time_column, f"the route {quote(machine_cell)} has {len(times)} durations."
            )
        routes.append([[(m, t, (row, time_column))] for m, t in zip(machines, times, strict=True)])
    draft = read_jobs(table, [time_column], routes)
    return draft.with_named_machines(
        "one row per job, with lists of its machines and times in order"
    )


def by_number(header: list[str], columns: list[int]) -> list[int]:
    """Columns such as "Step 2" and "Step 1" in the order of their numbers."""
    if all(re.search(r"\d", header[index]) for index in columns):
        return sorted(columns, key=lambda index: natural(header[index]))
    return columns


def read_jobs(
    table: Table, columns: list[int], routes: Iterable[list[list[Choice]]]
) -> Draft[Spot]:
    """A draft from the steps of each row. `columns` are those with times."""
    table.keep_roles("job", "machine", "duration", "route", "unit")
    draft = new_draft(table, columns)
    for job, route in zip(table.one_job_a_row(), routes, strict=True):
        draft.add_job(job)
        for choices in route:
            draft.add_operation(choices)
    return draft


def _items(cell: str) -> list[str]:
    if _ARROW.search(cell):
        return [item.strip() for item in _ARROW.split(cell)]
    if re.fullmatch(r"[\d.]+( ?[-–] ?[\d.]+)+", cell):
        return re.findall(r"[\d.]+", cell)
    if ";" in cell:
        return [item.strip() for item in cell.split(";")]
    return cell.split() if re.fullmatch(r"[\d. ]+", cell) else split_list(cell)


def _parse_route(cell: str) -> list[Step]:
    """The choices of each step. A step that makes no sense has none."""
    cell = re.sub("[（）［］：；，]", lambda mark: unicodedata.normalize("NFKC", mark[0]), cell)
    if re.fullmatch(r"\[\s*[(\[].*\]", cell, re.DOTALL):
        cell = cell[1:-1]
    steps = [cell]
    for between in _BETWEEN_STEPS:
        parts = [part.strip() for part in between.split(cell) if part.strip()]
        if len(parts) > 1:
            steps = parts
            break
    return [_parse_step(step) if len(step) <= _LONGEST_STEP else [] for step in steps]


@lru_cache(maxsize=10_000)
def _parse_step(step: str) -> Step:
    choices = []
    for text in _BETWEEN_CHOICES.split(step):
        match = next(filter(None, (form.fullmatch(text.strip()) for form in _CHOICE_FORMS)), None)
        if match is None:
            return []
        machines = match[1].split("|") if "|" in match[1] else [match[1]]
        choices += [(machine.strip("'\" "), match[2]) for machine in machines]
    return choices
