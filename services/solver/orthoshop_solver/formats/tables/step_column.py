"""Which column, if any, puts the rows of a job in order.

Every column is a candidate. The less its header says, the more its cells must prove: those under
"Step" need only vary, and those under an unknown word must count 1, 2, 3 in every job.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

from orthoshop_core.phrases import quote
from orthoshop_core.tables import whole_number
from orthoshop_solver.formats.tables.numbering import (
    Form,
    Numbered,
    count_exactly,
    count_roughly,
    read_labels,
    run_on,
)
from orthoshop_solver.formats.tables.roles import ask_which, rivals
from orthoshop_solver.formats.tables.table import Table

Routes = Sequence[list[int]]


@dataclass
class Candidate:
    """A column, seen job by job. `routes` are the rows of each job."""

    table: Table
    index: int
    routes: Routes

    @cached_property
    def cells(self) -> list[str]:
        return self.table.filled(self.index)

    @cached_property
    def labels(self) -> dict[str, Numbered | None]:
        return read_labels(dict.fromkeys(self.cells))

    @cached_property
    def numbered(self) -> list[list[Numbered]]:
        """The steps of each job in which all are numbered in one way."""
        routes = ([self.labels[self.cells[row]] for row in rows] for rows in self.routes)
        whole = (list(filter(None, route)) for route in routes if all(route))
        return [route for route in whole if len({step.pattern for step in route}) == 1]

    @cached_property
    def numbers(self) -> list[set[Decimal | int]]:
        return [{step.number for step in route} for route in self.numbered]

    @cached_property
    def form(self) -> Form | None:
        """None, unless most jobs are numbered. Numbers inside names must be so in all."""
        forms = {step.form for route in self.numbered for step in route}
        needed = len(self.routes) if Form.NAME in forms else len(self.routes) / 2
        return min(forms) if forms and len(self.numbered) >= needed else None

    @cached_property
    def is_sorted(self) -> bool:
        return all(a.key <= b.key for route in self.numbered for a, b in pairwise(route))

    @cached_property
    def steps(self) -> int:
        return sum(len({self.cells[row] for row in rows}) for rows in self.routes)


def choose_step(table: Table, routes: Routes) -> Candidate | None:
    """Settle the roles of step and operation. Returns the column to sort by."""
    given = table.choices.columns
    for role in {"step", "operation"} - given.keys():
        table.roles.pop(role, None)
    steps, operations = (
        [Candidate(table, at, routes) for at in _columns(table, role)]
        for role in ("step", "operation")
    )
    order = steps[0] if "step" in given else _numbering(table, steps, operations, routes)
    if order:
        table.roles["step"] = order.index
    # Names give no order, but they tell which rows are one operation.
    named = sorted((c for c in operations if c is not order), key=lambda c: c.form is Form.CODE)
    unsorted = [c for c in steps if not order and c.form in (None, Form.NAME)]
    if unsorted and not (named and table.meanings[unsorted[0].index].topic == "position"):
        table.roles["step"] = unsorted[0].index
    if named:
        table.roles["operation"] = named[0].index
    elif order and "operation" in given:
        del table.roles["step"]
    for unused in [c for c in (*steps, *operations) if not order and c.form is not None][:1]:
        if not unused.is_sorted:
            table.warn(
                f"the numbers in column {quote(table.names[unused.index])} do not count steps, so "
                f"the rows give the order. {table.option('step', unused.index)} sorts by them."
            )
    return order


def _columns(table: Table, role: str) -> list[int]:
    return [table.roles[role]] if role in table.roles else rivals(table, role)


def _numbering(
    table: Table, steps: list[Candidate], operations: list[Candidate], routes: Routes
) -> Candidate | None:
    # SAP's "Sequence" is 0 all along a route, and its "Position" is a line of the order.
    coded = [each for each in operations if each.form]
    steps = [each for each in steps if not any(_is_finer(other, each) for other in coded)]
    if any(each.steps > len(routes) for each in (*steps, *operations)) and (coded or routes[1:]):
        steps = [each for each in steps if each.steps > len(routes)]
    declared = [each for each in steps if table.meanings[each.index].topic == "step"]
    trusted = [each for each in declared if each.form or (each.numbered and _counts(each))]
    if trusted:
        return _agreed(table, trusted)
    if any(
        each.form is None and each.numbered == [] and _has_stray_word(each) for each in declared
    ):
        return declared[0]

    doubted = []
    proposed = [each for each in (*steps, *operations) if each.form is not None]
    for each in proposed:
        catalogue = _is_catalogue(each, operations)
        if each.form is Form.NAME:
            if count_exactly(each.numbers) and each.is_sorted:
                return each
            doubted += [each] * count_exactly(each.numbers)
        elif not _counts(each):
            doubted += [each] * (not catalogue)
        elif catalogue and table.meanings[each.index].affix == "code" and not each.is_sorted:
            doubted.append(each)
        else:
            return each
    for each in _unnamed(table, routes):
        if table.meanings[each.index].topic == "number":
            return each
        if each.is_sorted and each.steps == len(each.cells):
            # It agrees with the rows, and so matters only where names or codes leave doubt.
            if proposed or any(other.steps < each.steps for other in (*steps, *operations)):
                return each
        elif not any(other.is_sorted or other.form is Form.STEP for other in doubted):
            raise _ask(each)
    for each in doubted[:1]:
        if not (each.is_sorted or (each.form is Form.STEP and not _is_catalogue(each, operations))):
            raise _ask(each)
        return each
    return None


def _counts(each: Candidate) -> bool:
    return each.form is not None and (count_roughly(each.numbers) or run_on(each.numbers))


def _is_finer(operation: Candidate, step: Candidate) -> bool:
    """Whether numbered operations start again within each so-called step."""
    if step.table.meanings[step.index].topic == "step" or step.steps == len(step.cells):
        return False
    both = sum(len({(step.cells[r], operation.cells[r]) for r in rows}) for rows in step.routes)
    return both > step.steps and _counts(operation)


def _has_stray_word(each: Candidate) -> bool:
    return 2 * sum(cell[:1].isdigit() for cell in each.cells) > len(each.cells)


def _is_catalogue(each: Candidate, operations: list[Candidate]) -> bool:
    """Whether a code stands for one kind of work in every job, as 731 may for sawing."""
    if len(set(each.cells)) == each.steps:
        return False
    kinds = [other.cells for other in operations if other is not each and other.form is None]
    if not kinds and not _counts(each) and "machine" in each.table.roles:
        kinds = [each.table.filled(each.table.roles["machine"])]
    return any(len(set(zip(each.cells, x, strict=True))) == len(set(each.cells)) for x in kinds)


def _unnamed(table: Table, routes: Routes) -> Iterator[Candidate]:
    """Columns such as "No." that count each job's rows, and not just those of the table."""
    for index in sorted(table.spare_columns(), key=lambda at: not table.meanings[at].topic):
        topic = table.meanings[index].topic
        if topic not in ("", "number", "identifier"):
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


def _agreed(table: Table, trusted: list[Candidate]) -> Candidate:
    """Two columns of steps may both be right, as 1, 2, 3 and 10, 20, 30 are."""
    first, *others = trusted
    for other in others:
        for one, two in zip(first.numbered, other.numbered, strict=False):
            pairs = sorted(zip((s.key for s in one), (s.key for s in two), strict=False))
            if any((a < c) != (b < d) for (a, b), (c, d) in pairwise(pairs)):
                raise ask_which(table, "step", [each.index for each in trusted])
    return first


def _ask(each: Candidate) -> Exception:
    return each.table.ask_whether(
        each.index,
        "step",
        "it numbers the steps of each job",
        "each row is a step, in the order of the rows",
    )
