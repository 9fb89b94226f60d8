"""The shop that two matrices give, once it is known how to read them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product, zip_longest

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import Label, fold, is_duration, label, parse_number
from orthoshop_solver.formats.choices import Choices
from orthoshop_solver.formats.draft import Draft
from orthoshop_solver.formats.matrices.matrix import Matrix
from orthoshop_solver.formats.tables.table import Spot, is_work
from orthoshop_solver.formats.tables.units import custom_of
from orthoshop_solver.shops.shop import Shop


def describe(routes: Matrix, *, by_machine: bool) -> str:
    job, other = ("column", "row") if routes.is_turned else ("row", "column")
    if by_machine:
        return f"one {job} per job and one {other} per machine, with the step in each cell"
    return f"one {job} per job and one {other} per step, with the machine in each cell"


def build_shop(routes: Matrix, times: Matrix, choices: Choices, *, by_machine: bool) -> Shop:
    def unit_at(spot: Spot) -> int | None:
        return times.units.get(spot[1], times.unit)

    grid = times.grid
    draft = Draft[Spot](grid.filename, lambda s: grid.place(*s), choices, custom_of(grid), unit_at)
    draft.warnings += grid.warnings
    for matrix in (routes, times):
        draft.warnings += [
            f"{matrix.grid.source}: column {quote(name)} is ignored."
            for name in matrix.unused
            if fold(name) not in map(fold, choices.ignored)
        ]
    if choices.columns:
        draft.warnings.append(f"{grid.filename}: of --column, two matrices heed only ignore=NAME.")
    if not by_machine:
        routes = replace(routes, across=routes.across.in_order())
        _check_machine_numbers(routes)
        if routes.across.kind == "machine":
            draft.warnings.append(
                f"{routes.grid.source}: labels such as {quote(routes.across.labels[0])} are read "
                "as the steps of each route, and the cells as its machines."
            )
    columns = _time_columns(routes, times, by_machine=by_machine)
    by_visit = by_machine and times.across.kind == "step"
    step_columns = dict(enumerate(times.across.in_order().places))
    for job, line, time_line in _jobs(routes, times):
        draft.add_job(job)
        for visit, (at, machine) in enumerate(
            _visits(routes, line) if by_machine else _steps(routes, line)
        ):
            if by_visit:
                column = step_columns.get(visit)
            else:
                column = columns[at] if columns else times.across.place_of(machine)
            duration = "" if column is None else times.cell(time_line, column)
            if machine and column is not None:
                draft.add_operation([(machine, duration, times.spot(time_line, column))])
            elif machine:
                raise routes.fault(line, at, f"machine {quote(machine)} has no column of times.")
            elif is_work(duration):
                raise routes.fault(
                    line, at, f"the {'step' if by_machine else 'machine'} is missing."
                )
    shop = draft.with_named_machines(f"two matrices, {describe(routes, by_machine=by_machine)}")
    return replace(
        shop, reading=replace(shop.reading, columns=_uses(routes, times, by_machine=by_machine))
    )


def _steps(routes: Matrix, line: int) -> list[tuple[int, str]]:
    return [(step, routes.cell(line, at)) for step, at in enumerate(routes.across.places)]


def _visits(routes: Matrix, line: int) -> list[tuple[int, str]]:
    """The machines in the order of their numbers. One that is not visited has no name."""
    texts = [text for _, text in _steps(routes, line)]
    numbers = {}
    for step, text in enumerate(texts):
        if text and (text != "0" or routes.counts_from_zero):
            number = parse_number(text.replace(",", "."))
            if number is None or number in numbers:
                cause = "is not a number" if number is None else "is repeated"
                raise routes.fault(line, step, f"step {quote(text)} {cause}.")
            numbers[number] = step
    visited = [numbers[number] for number in sorted(numbers)]
    skipped = [(step, "") for step in range(len(texts)) if step not in visited]
    return [*((step, routes.across.labels[step]) for step in visited), *skipped]


def _jobs(routes: Matrix, times: Matrix) -> Iterator[tuple[Label | None, int, int]]:
    """Each job's name, with its line in both matrices."""
    for matrix in (routes, times):
        seen = set()
        for name, line in zip(matrix.lines.labels, matrix.lines.places, strict=False):
            if fold(name) in seen:
                raise InputError(f"{matrix.place_of_line(line)}: job {quote(name)} is repeated.")
            seen.add(fold(name))
    lines = times.lines.places
    if routes.lines.labels and times.lines.labels:
        for one, other, what in ((routes, times, "times"), (times, routes, "machines")):
            for name, line in zip(one.lines.labels, one.lines.places, strict=True):
                if fold(name) not in other.lines.keys:
                    side = "column" if other.is_turned else "row"
                    cause = f"job {quote(name)} has no {side} of {what}."
                    raise InputError(f"{one.place_of_line(line)}: {cause}")
        lines = [times.lines.keys[key] for key in routes.lines.keys]
    elif len(routes.lines) != len(times.lines):
        raise InputError(
            f"{times.grid.source}: there are times for {len(times.lines)} jobs, "
            f"but machines for {len(routes.lines)}."
        )
    names = map(label, routes.lines.labels or times.lines.labels)
    return zip_longest(names, routes.lines.places, lines)


def _check_machine_numbers(routes: Matrix) -> None:
    """Among machine numbers, a lone word is a slip and not a name."""
    cells = Counter(cell for line in routes.cells for cell in line if cell)
    odd = [cell for cell in cells if not is_duration(cell)]
    if len(odd) == 1 < len(cells) and cells[odd[0]] == 1:
        for line, at in product(routes.lines.places, range(len(routes.across))):
            if routes.cell(line, routes.across.places[at]) == odd[0]:
                raise routes.fault(line, at, f"{quote(odd[0])} is not a machine number.")


def _time_columns(routes: Matrix, times: Matrix, *, by_machine: bool) -> list[int] | None:
    """Where the times of each step are, or None if the times go by machine."""
    own, other = routes.across, times.across
    if other.labels and own.keys.keys() == other.keys.keys() and len(own.keys) == len(own):
        return [other.keys[key] for key in own.keys]
    if other.labels and (other.named == "machine" or not any(map(str.isdecimal, other.labels))):
        cells = own.labels if by_machine else {x for line in routes.cells for x in line if x}
        if 2 * sum(other.place_of(cell) is not None for cell in cells) > len(cells):
            return None
    if len(own) != len(other):
        raise InputError(
            f"{times.grid.source}: there are {len(other)} columns of times, "
            f"but {len(own)} of machines."
        )
    return other.places if by_machine else other.in_order().places


def _uses(routes: Matrix, times: Matrix, *, by_machine: bool) -> dict[str, str | None]:
    """The roles of the columns of the routes, and those of either matrix that are not used."""
    upright = routes.turned() if routes.is_turned else routes
    side = ("machine" if by_machine else "step") if routes.is_turned else "job"
    uses: dict[str, str | None] = {upright.corner: side} if upright.corner else {}
    uses |= dict.fromkeys(upright.across.labels, "step" if by_machine else "machine")
    return uses | dict.fromkeys([*routes.unused, *times.unused])
