"""Which column, if any, puts the rows of a job in order.

Every column is a candidate. The less its header says, the more its cells must prove: those under
"Step" need only vary, and those under an unknown word must count 1, 2, 3 in every job.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from orthoshop_core.errors import ColumnsNeeded
from orthoshop_core.phrases import quote
from orthoshop_core.tables import whole_number
from orthoshop_solver.formats.tables.candidate import Candidate, Routes
from orthoshop_solver.formats.tables.numbering import (
    Form,
    begin_alike,
    count_exactly,
    count_roughly,
    run_on,
)
from orthoshop_solver.formats.tables.roles import ask_which, rivals
from orthoshop_solver.formats.tables.table import Table
from orthoshop_solver.formats.vocabulary import says

_COUNTERS = ("", "number", "identifier", "department")


def choose_step(table: Table, routes: Routes) -> Candidate | None:
    """Settle the roles of step and operation. Returns the column to sort by."""
    given = table.choices.columns
    for role in {"step", "operation"} - given.keys():
        table.roles.pop(role, None)
    steps, operations = (
        [Candidate(table, at, routes) for at in _columns(table, role)]
        for role in ("step", "operation")
    )
    if "step" in given:
        order: Candidate | None = steps[0]
    else:
        steps = [each for each in steps if not _spans_operations(each, steps, operations)]
        order = _declared(steps) or _shown(table, steps, operations, routes)
    order = order and _with_second_level(order)

    # Names give no order, but they tell which rows are one operation.
    names = sorted(
        (c for c in operations if not order or c.index != order.index), key=lambda c: c.is_coded
    )
    if names:
        table.roles["operation"] = names[0].index
    if order and order.index != table.roles.get("operation"):
        table.roles["step"] = order.index
    elif not order and steps and not (names and steps[0].topic != "step"):
        table.roles["step"] = steps[0].index
    for each in () if order else (*steps, *operations):
        if each.form not in (None, Form.LETTER) and not each.is_sorted:
            table.warn(
                f"the numbers in column {quote(table.names[each.index])} do not count steps, so "
                f"the rows give the order. {table.option('step', each.index)} sorts by them."
            )
    return order


def _columns(table: Table, role: str) -> list[int]:
    return [table.roles[role]] if role in table.roles else rivals(table, role)


def _spans_operations(step: Candidate, steps: list[Candidate], operations: list[Candidate]) -> bool:
    """SAP's "Sequence" is 0 all along a route, and its "Position" is a line of the order."""
    coded = [each for each in operations if each.is_coded]
    if step.steps == len(step.routes):
        others = [*steps, *operations] if step.routes[1:] else coded
        return any(each.steps > step.steps for each in others)
    return any(
        count_roughly(each.numbers) and step.is_coarser_than(each)
        for each in coded
        if step.topic != "step" or step.steps < each.steps == len(each.cells)
    )


def _with_second_level(order: Candidate) -> Candidate:
    """Repeated steps may be told apart by their stages, or by their substeps."""
    table = order.table
    for index in table.spare_columns():
        other = Candidate(table, index, order.routes)
        is_level = other.topic == "substep" or (other.topic == "stage" and other.is_coded)
        if is_level and index != order.index and order.is_coarser_than(other):
            table.shared[index] = "step"
            levels = (index, order.index) if other.topic == "stage" else (order.index, index)
            return replace(order, levels=levels)
    return order


def _declared(steps: list[Candidate]) -> Candidate | None:
    """A column called "Step" is trusted with any numbers. Two of them must agree."""
    declared = [each for each in steps if each.topic == "step"]
    trusted = [each for each in declared if each.is_coded or _counts(each) or each.has_digits]
    for one, other in pairwise(trusted):
        for ours, theirs in zip(one.numbered, other.numbered, strict=False):
            pairs = sorted(zip((x.key for x in ours), (x.key for x in theirs), strict=False))
            if any((a < c) != (b < d) for (a, b), (c, d) in pairwise(pairs)):
                raise ask_which(one.table, "step", [each.index for each in trusted])
    return next(iter(trusted), None)


def _shown(
    table: Table, steps: list[Candidate], operations: list[Candidate], routes: Routes
) -> Candidate | None:
    """The column whose cells show that it counts the steps."""
    numbered = [each for each in (*steps, *operations) if each.form not in (None, Form.LETTER)]
    verdicts = [(each, _judge(each, operations)) for each in numbered]
    if proven := [each for each, verdict in verdicts if verdict]:
        return proven[0]
    doubted = [each for each, verdict in verdicts if verdict is None]
    for each in _unnamed(table, routes):
        if each.topic == "number":
            return each
        if any(each.is_coarser_than(other) for other in operations):
            continue  # it numbers the alternatives of each operation, if anything
        if each.is_sorted and each.steps == len(each.cells):
            # It agrees with the rows, and so matters only where names or codes leave doubt.
            if numbered or any(other.steps < each.steps for other in (*steps, *operations)):
                return each
        elif not any(other.is_sorted for other in doubted):
            raise _ask(each)
    if doubted and not doubted[0].is_sorted:
        raise _ask(doubted[0])
    return next(iter(doubted), None)


def _judge(each: Candidate, operations: list[Candidate]) -> bool | None:
    """Whether the numbers under "Operation" or "Position" are steps. None if they may be."""
    if each.form is Form.NAME:
        if not count_exactly(each.numbers):
            return None if each.topic == "step" and not each.is_sorted else False
        # Sizes can be 10, 20, 30, but hardly 1, 2, 3 in every job.
        return (run_on(each.numbers) and bool(each.numbered[0][0].pattern)) or None
    catalogue = _is_catalogue(each, operations)
    if not _counts(each):
        if catalogue or (each.form is Form.TITLE and each.topic != "step"):
            return False
        return each.form is Form.STEP or None
    return not (catalogue and each.is_called_a_code) or None


def _counts(each: Candidate) -> bool:
    """Round numbers are enough, unless they may be sizes or the codes of a catalogue."""
    if each.form is None:
        return False
    roughly = count_roughly if each.is_coded and not each.is_called_a_code else begin_alike
    return roughly(each.numbers) or run_on(each.numbers)


def _is_catalogue(each: Candidate, operations: list[Candidate]) -> bool:
    """Whether a code stands for one kind of work in every job, as 731 may for sawing."""
    if len(set(each.cells)) == each.steps:
        return False
    kinds = [other.cells for other in operations if other is not each and other.form is None]
    doubted = not _counts(each) or (each.is_called_a_code and not count_exactly(each.numbers))
    if not kinds and doubted and "machine" in each.table.roles:
        kinds = [each.table.filled(each.table.roles["machine"])]
    return any(len(set(zip(each.cells, x, strict=True))) == len(set(each.cells)) for x in kinds)


def _unnamed(table: Table, routes: Routes) -> Iterator[Candidate]:
    """Columns such as "No." that count each job's rows, and not just those of the table."""
    for index in sorted(table.spare_columns(), key=lambda at: not table.meanings[at].topic):
        topic = table.meanings[index].topic
        if topic not in _COUNTERS or says("alternative", table.header[index]):
            continue
        cells = table.column(index)
        if any(cell and whole_number(cell) is None for cell in cells) or not cells[0]:
            continue
        each = Candidate(table, index, routes)
        if not all(cells[rows[0]] for rows in routes) or each.steps == len(routes):
            continue
        counts_rows = len(set(each.cells)) == each.steps and run_on([set().union(*each.numbers)])
        roughly = topic == "number" and count_roughly(each.numbers) and not counts_rows
        if roughly or (count_exactly(each.numbers) and not (counts_rows and each.is_sorted)):
            yield each


def _ask(each: Candidate) -> ColumnsNeeded:
    return each.table.ask_whether(
        each.index,
        "step",
        "it numbers the steps of each job",
        "each row is a step, in the order of the rows",
    )
