"""Puts the rows of a table in order: into jobs, then steps, then alternatives."""

import re
from collections.abc import Callable
from typing import Any

from orthoshop_solver.formats.draft import Draft
from orthoshop_solver.formats.labels import fold, label, natural
from orthoshop_solver.formats.numerals import parse_number
from orthoshop_solver.formats.questions import quote
from orthoshop_solver.formats.tables.table import Choice, Spot, Table
from orthoshop_solver.formats.tables.vocabulary import meaning
from orthoshop_solver.shop import Label

_CHINESE_DIGITS = "一二三四五六七八九十"


def arrange(table: Table, choices_of: Callable[[int], list[Choice]]) -> Draft[Spot]:
    """A draft of a table whose rows are operations, or alternatives of one."""
    jobs = table.jobs()
    column = table.roles.get("step", table.roles.get("operation"))
    steps = None if column is None else _filled_steps(table, column, jobs)
    if steps:
        jobs = _split_by_part(table, jobs, steps)
    names = table.cells("operation") if "step" in table.roles else steps
    labels = {text: label(text) for text in {*(names or ()), *(steps or ())}}
    keys = {text: _order_key(text) for text in set(steps or ())}

    rows_of: dict[Label, list[int]] = {}
    for row, job in enumerate(jobs):
        rows_of.setdefault(job, []).append(row)

    draft = table.draft()
    for job, rows in rows_of.items():
        draft.add_job(job)
        if steps is None:
            for row in rows:
                draft.add_operation(choices_of(row))
            continue
        for first, *others in _group(rows, steps, keys):
            choices = choices_of(first)
            for row in others:
                if names and names[row] and names is not steps:
                    _check_same_operation(table, names, first, row, f"{quote(steps[row])}", job)
                choices += choices_of(row)
            draft.add_operation(choices, labels[(names and names[first]) or steps[first]])
    return draft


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


def _order_key(step: str) -> tuple[str | None, Any]:
    """The pattern of a step, such as "op#", and its rank. Plain names have no pattern."""
    number = parse_number(step.replace(",", "."))
    if number is not None:
        return "#", number
    text = re.sub(
        f"(?<![{_CHINESE_DIGITS}])[{_CHINESE_DIGITS}](?![{_CHINESE_DIGITS}])",
        lambda digit: str(_CHINESE_DIGITS.index(digit[0]) + 1),
        fold(step),
    )
    if re.match(r"\d+(st|nd|rd|th)?([-.:_]|$)", text) or re.match(r"\d+ ", step):
        return "#…", natural(text)
    pattern = re.sub(r"\d+", "#", text)
    return (pattern if "#" in pattern else None), natural(text)


def _group(
    rows: list[int], steps: list[str], keys: dict[str, tuple[str | None, Any]]
) -> list[list[int]]:
    """The rows of each operation. Numbered steps are sorted; named ones keep the file's order."""
    patterns = {keys[steps[row]][0] for row in rows}
    if len(patterns) == 1 and None not in patterns:
        rows = sorted(rows, key=lambda row: keys[steps[row]][1])
    elif all(steps[row][0].isdigit() for row in rows):  # such as 10, 15A, 20
        rows = sorted(rows, key=lambda row: natural(steps[row]))
    groups: list[list[int]] = []
    previous = None
    for row in rows:
        key = keys[steps[row]]
        if key == previous:
            groups[-1].append(row)
        else:
            groups.append([row])
        previous = key
    return groups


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
