"""Puts the rows of a table in order: into jobs, then steps, then alternatives."""

from collections.abc import Callable, Hashable
from itertools import groupby, pairwise, repeat

from orthoshop_core.phrases import quote
from orthoshop_core.tables import Label, fold, label
from orthoshop_solver.formats.draft import Draft
from orthoshop_solver.formats.tables import repeats
from orthoshop_solver.formats.tables.candidate import Candidate, Routes
from orthoshop_solver.formats.tables.numbering import Form, Numbered
from orthoshop_solver.formats.tables.products import find_orders, split_by_product
from orthoshop_solver.formats.tables.step_column import choose_step
from orthoshop_solver.formats.tables.table import Choice, Spot, Table
from orthoshop_solver.formats.tables.units import new_draft


def arrange(
    table: Table,
    time_columns: list[int],
    choices_of: Callable[[int], list[Choice]],
    single: tuple[list[str], list[str]] | None = None,
) -> Draft[Spot]:
    """A draft of a table whose rows are operations, or parts or alternatives of one.

    If no row has more than one time, `single` may give the machines and durations by row, and
    jobs with a row a step are then added at once.
    """
    table.keep_roles("job", "step", "operation", "machine", "duration", "product", "unit")
    draft = new_draft(table, time_columns)
    find_orders(table)
    jobs = table.jobs()
    routes = _rows_by_job(jobs)
    order = choose_step(table, routes)
    column = table.roles.get("step", table.roles.get("operation"))
    labels = None if column is None else _labels(table, column, jobs, numbered=bool(order))
    names = _names(table, labels)
    if order and order.levels:
        labels = order.cells
    numbers = labels if order else None
    routes = repeats.drop_pasted(table, routes, numbers)
    if parted := split_by_product(table, jobs, routes, numbers):
        jobs = parted
        routes = [list(part) for rows in routes for part in _rows_by_job(jobs, rows)]
        routes.sort()
    if not order:
        _warn_of_sorting(table, routes)

    steps = [_steps(rows, labels, order) for rows in routes]
    every = [step for route in steps for step in route]
    operations_of = repeats.interpret(table, every, labels or [], numbered=bool(order))
    for rows, route in zip(routes, steps, strict=True):
        draft.add_job(jobs[rows[0]])
        if single and len(route) == len(rows):
            in_order = [row for (row,) in route]
            machines, durations = ([cells[row] for row in in_order] for cells in single)
            spots = zip(in_order, repeat(time_columns[0]))
            draft.add_plain(machines, durations, spots, [names[r] for r in in_order if names])
            continue
        for operation in (operation for step in route for operation in operations_of(step)):
            choices = [choice for parts in operation for choice in _add_up(parts, choices_of)]
            draft.add_operation(choices, names[operation[0][0]] if names else None)
    return draft


def _rows_by_job(jobs: list[Label], rows: list[int] | None = None) -> Routes:
    rows_of: dict[Label, list[int]] = {}
    for row in rows or range(len(jobs)):
        rows_of.setdefault(jobs[row], []).append(row)
    return list(rows_of.values())


def _labels(table: Table, column: int, jobs: list[Label], *, numbered: bool) -> list[str] | None:
    """Where the job's cell is empty as well, an empty step is a merged cell: another machine."""
    steps = table.column(column)
    if not any(steps):
        return None
    if not all(steps):
        text = "rows without a step are read as alternative machines for the step above."
        table.warn(text, steps.index(""), column)
        for row, job_cell in enumerate(table.column(table.roles["job"])):
            if job_cell and not steps[row]:
                raise table.fault(row, column, f"the step of job {quote(jobs[row])} is missing.")
        steps = table.filled(column)
    words = [step for step in dict.fromkeys(steps) if not any(map(str.isdigit, step))]
    if numbered and words and 2 * sum(step[0].isdigit() for step in steps) > len(steps):
        cause = f"step {quote(words[0])} is not a number like the others."
        raise table.fault(steps.index(words[0]), column, cause)
    return steps


def _steps(rows: list[int], labels: list[str] | None, order: Candidate | None) -> list[list[int]]:
    """The rows of each step of a job. Numbered steps are sorted; named ones keep their order."""
    if labels is None:
        return [[row] for row in rows]
    keys: dict[int, Hashable]
    found = {row: step for row in rows if order and (step := order.labels[labels[row]])}
    if len(found) == len(rows) and len({step.pattern for step in found.values()}) == 1:
        rows = sorted(rows, key=lambda row: found[row].key)
        keys = {row: step.key for row, step in found.items()}
    elif order and (late := _out_of_order(found)) is not None:
        odd = next((row for row in rows if row not in found), late)
        raise order.table.fault(
            odd, order.index, f"step {quote(labels[odd])} is not numbered like the others."
        )
    else:
        keys = {row: fold(labels[row]) for row in rows}
    return [list(step) for _, step in groupby(rows, keys.__getitem__)]


def _out_of_order(found: dict[int, Numbered]) -> int | None:
    pairs = pairwise(found.items())
    sure = (row for (_, a), (row, b) in pairs if a.form is b.form is Form.STEP and a.key > b.key)
    return next(sure, None)


def _names(table: Table, labels: list[str] | None) -> list[Label]:
    if labels is None:
        return []
    texts = [a or b for a, b in zip(table.cells("operation") or labels, labels, strict=True)]
    return list(map({text: label(text) for text in set(texts)}.__getitem__, texts))


def _add_up(rows: list[int], choices_of: Callable[[int], list[Choice]]) -> list[Choice]:
    """The choices of the first row. The others name the same machines, and add to their times."""
    first, *others = map(choices_of, rows)
    if not others:
        return first
    if sum(machine is not None for machine, _, _ in first) == 1:
        return [*first, *((None, time, spot) for more in others for _, time, spot in more)]
    return [
        (None if part else machine, time, spot)
        for parts in zip(first, *others, strict=True)
        for part, (machine, time, spot) in enumerate(parts)
    ]


def _warn_of_sorting(table: Table, routes: Routes) -> None:
    """Sorted by machine, a table has lost the order that its rows may once have had."""
    machines = table.cells("machine") or []
    blocks = sum(1 for _ in groupby(machines))
    scattered = any(rows[-1] - rows[0] >= len(rows) for rows in routes)
    if scattered and blocks == len(set(machines)) > 1 and len(machines) >= 2 * blocks:
        table.warn(
            "the rows are sorted by machine, and no column numbers the steps. Every job is read "
            "as visiting its machines in that order."
        )
