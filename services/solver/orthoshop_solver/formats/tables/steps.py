"""Puts the rows of a table in order: into jobs, then steps, then alternatives."""

import re
from collections.abc import Callable
from itertools import groupby, repeat
from operator import eq
from typing import Any

from orthoshop_core.phrases import quote
from orthoshop_core.tables import Label, fold, label, natural, parse_number, whole_number
from orthoshop_solver.formats.draft import Draft
from orthoshop_solver.formats.tables.table import Choice, Spot, Table
from orthoshop_solver.formats.tables.vocabulary import concern, meaning

_OrderKey = tuple[str | None, Any]
_CHINESE_DIGITS = "一二三四五六七八九十"


def arrange(
    table: Table,
    choices_of: Callable[[int], list[Choice]],
    single: tuple[list[str], list[str]] | None = None,
) -> Draft[Spot]:
    """A draft of a table whose rows are operations, or alternatives of one.

    If no row has more than one choice, `single` may give the machines and durations by row, and
    jobs without alternatives are then added at once.
    """
    jobs = table.jobs()
    column = table.roles.get("step", table.roles.get("operation"))
    steps = None if column is None else _filled_steps(table, column, jobs)
    if steps:
        jobs = _split_by_part(table, jobs, steps)
    names = table.cells("operation") if "step" in table.roles else steps
    labels = {text: label(text) for text in {*(names or ()), *(steps or ())}}
    keys = _order_keys(table, column, steps) if steps else {}

    rows_of: dict[Label, list[int]] = {}
    for row, job in enumerate(jobs):
        rows_of.setdefault(job, []).append(row)

    if steps is None:
        _warn_of_hidden_steps(table, rows_of)
    merged = 0
    draft = table.draft()
    for job, rows in rows_of.items():
        draft.add_job(job)
        if steps is None:
            for row in rows:
                draft.add_operation(choices_of(row))
            continue
        rows = _in_order(rows, steps, keys)
        ranks = [keys[steps[row]] for row in rows]
        if single and not any(map(eq, ranks, ranks[1:])):
            machines, durations = ([cells[row] for row in rows] for cells in single)
            spots = zip(rows, repeat(table.roles["duration"]))
            named = [labels[(names and names[row]) or steps[row]] for row in rows]
            draft.add_plain(machines, durations, spots, named)
            continue
        for _, (first, *others) in groupby(rows, key=lambda row: keys[steps[row]]):
            choices = choices_of(first)
            if others and keys[steps[first]][0] is None:
                merged = merged or others[0]
            for row in others:
                if names and names[row] and names is not steps:
                    _check_same_operation(table, names, first, row, quote(steps[row]), job)
                choices += choices_of(row)
            draft.add_operation(choices, labels[(names and names[first]) or steps[first]])
    if merged:
        table.warnings.append(
            f"{table.body.place(merged)}: neighbouring rows of one operation are read as "
            "alternative machines. If they follow each other, add a column of step numbers."
        )
    return draft


def _warn_of_hidden_steps(table: Table, rows_of: dict[Label, list[int]]) -> None:
    """Row order is wrong if a column of unknown name numbers the steps in another order."""
    for index in table.spare_columns():
        if concern(table.header[index]):
            continue
        cells = table.column(index)
        routes = [[whole_number(cells[row]) or 0 for row in rows] for rows in rows_of.values()]
        numbered = all(
            sorted(set(route)) in ([*range(n)], [*range(1, n + 1)], [*range(10, 10 * n + 1, 10)])
            for route in routes
            if (n := len(set(route)))
        )
        if numbered and any(len(set(r)) > 1 and r != sorted(set(r)) for r in routes):
            table.warnings.append(
                f"{table.body.source}: the steps are taken in the order of the rows. If column "
                f"{quote(table.names[index])} numbers them, say so with --column step=NAME."
            )


def _filled_steps(table: Table, column: int, jobs: list[Label]) -> list[str] | None:
    """Where the job's cell is empty as well, an empty step is a merged cell: another machine."""
    steps = table.column(column)
    if not any(steps):
        return None
    if all(steps):
        return steps
    job_cells = table.column(table.roles["job"])
    table.warnings.append(
        f"{table.body.place(steps.index(''), column)}: "
        "rows without a step are read as alternative machines for the step above."
    )
    for row, step in enumerate(steps):
        if not step:
            if job_cells[row]:
                raise table.fault(row, column, f"the step of job {quote(jobs[row])} is missing.")
            steps[row] = steps[row - 1]
    return steps


def _split_by_part(table: Table, jobs: list[Label], steps: list[str]) -> list[Label]:
    """An order of several parts repeats its steps for each. They are jobs, not alternatives."""
    for index in table.spare_columns():
        found = meaning(table.header[index])
        if not found or found.role != "job":
            continue
        part = ""
        parts = [part := cell or part for cell in table.column(index)]
        by_step = set(zip(jobs, steps, strict=True))
        by_part = set(zip(jobs, parts, strict=True))
        if len(by_part) < len(jobs) and len(set(zip(jobs, steps, parts, strict=True))) > len(
            by_step
        ):
            table.warnings.append(
                f"{table.body.source}: each pair of {quote(table.header[table.roles['job']])} "
                f"and {quote(table.header[index])} is read as a job."
            )
            return [f"{job} / {label(part)}" for job, part in zip(jobs, parts, strict=True)]
    return jobs


def _order_keys(table: Table, column: int | None, steps: list[str]) -> dict[str, _OrderKey]:
    keys = {step: _order_key(step) for step in dict.fromkeys(steps)}
    if any(re.fullmatch(r"\d+\.[1-9]0", step) and step[:-1] in keys for step in keys):
        return {step: ("outline", natural(step)) for step in keys}  # 1.10 comes after 1.9
    words = [step for step, (pattern, _) in keys.items() if pattern is None]
    if words and 2 * sum(step[0].isdigit() for step in steps) > len(steps):
        row = steps.index(words[0])
        raise table.fault(row, column, f"step {quote(words[0])} is not a number like the others.")
    return keys


def _order_key(step: str) -> _OrderKey:
    """The pattern of a step, such as "op#", and its rank. Plain names have no pattern."""
    number = parse_number(step.replace(",", "."))
    if number is not None:
        return "number", number
    text = re.sub(
        f"(?<![{_CHINESE_DIGITS}])[{_CHINESE_DIGITS}](?![{_CHINESE_DIGITS}])",
        lambda digit: str(_CHINESE_DIGITS.index(digit[0]) + 1),
        fold(step),
    )
    if re.match(r"\d+(st|nd|rd|th)?([-.:_]|$)", text) or re.match(r"\d+ ", step):
        return "numbered", natural(text)
    pattern = re.sub(r"\d+", "#", text)
    return (pattern if "#" in pattern else None), natural(text)


def _in_order(rows: list[int], steps: list[str], keys: dict[str, _OrderKey]) -> list[int]:
    """Numbered steps are sorted; named ones keep the file's order."""
    patterns = {keys[steps[row]][0] for row in rows}
    if len(patterns) == 1 and None not in patterns:
        return sorted(rows, key=lambda row: keys[steps[row]][1])
    if all(steps[row][0].isdigit() for row in rows):  # such as 10, 15A, 20
        return sorted(rows, key=lambda row: natural(steps[row]))
    return rows


def _check_same_operation(
    table: Table, names: list[str], first: int, row: int, step: str, job: Label
) -> None:
    if fold(names[row]) != fold(names[first]):
        raise table.fault(
            row,
            table.roles["step"],
            f"step {step} of job {quote(job)} is repeated, for operations {quote(names[first])} "
            f"and {quote(names[row])}. Give each its own step, or one name if they are "
            "alternatives.",
        )
