"""Two tables with a row for each job: one of machines and one of times."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import permutations

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import (
    Grid,
    Label,
    fold,
    is_duration,
    is_summary,
    is_unit,
    label,
    natural,
    words,
)
from orthoshop_solver.formats.draft import Draft
from orthoshop_solver.formats.numbered import visits_each_once
from orthoshop_solver.formats.tables.machine_columns import MACHINE_CODE, STEP_CODE
from orthoshop_solver.formats.tables.table import NOTHING, Spot
from orthoshop_solver.formats.tables.vocabulary import concern, meaning
from orthoshop_solver.shops.shop import Shop

_TIME_TITLE = re.compile(r"time|duration|时间|工时|zeit|dauer|temps|tiempo")
_MACHINE_TITLE = re.compile(r"machine|sequence|rout|order|机器|设备|顺序|路线|maschine|maquina")


@dataclass
class Matrix:
    """`rows` maps each job to its row of the grid, `columns` each folded name to its column."""

    grid: Grid
    title: str
    rows: dict[Label, int]
    columns: dict[str, int]
    has_names: bool
    has_header: bool
    ignored: list[str]
    repeats: list[tuple[Label, int]]

    def cell(self, row: int, column: int) -> str:
        cells = self.grid.rows[row]
        return cells[column] if column < len(cells) and fold(cells[column]) not in NOTHING else ""

    def lines(self) -> list[list[str]]:
        columns = self.columns.values()
        return [[text for c in columns if (text := self.cell(r, c))] for r in self.rows.values()]


def find_pair(grids: list[Grid]) -> tuple[Matrix, Matrix] | None:
    """The machines and the times, known by their titles or else by their content."""
    found = [
        matrix for grid in grids if not concern(grid.sheet or "") and (matrix := _matrix(grid))
    ]
    times = [matrix for matrix in found if _TIME_TITLE.search(matrix.title)]
    machines = [m for m in found if _MACHINE_TITLE.search(m.title) and m not in times]
    if len(times) == len(machines) == 1:
        return machines[0], times[0]
    pairs = [
        (first, second)
        for first, second in permutations(found[:10], 2)
        if len(first.rows) == len(second.rows)
        and len(first.columns) == len(second.columns)
        and (second in times or not _holds_machines(second))
        and first not in times
        and (first in machines or second in times or _holds_machines(first))
    ]
    return pairs[0] if len(pairs) == 1 else None


def stacked(grid: Grid) -> list[Grid]:
    """The parts of a sheet that has one table under the other, each below its title."""
    starts = []
    for index, row in enumerate(grid.rows):
        lone = len(row) - row.count("") == 1
        apart = index > 0 and grid.numbers[index] > grid.numbers[index - 1] + 1
        if (lone or apart) and index + 1 < len(grid.rows):
            title = words(next(filter(None, row)))
            if _TIME_TITLE.search(title) or _MACHINE_TITLE.search(title):
                starts.append(index)
    if not starts or starts[-1] < 2 or len(starts) > 2:
        return []
    return [grid.select(range(starts[-1])), grid.select(range(starts[-1], len(grid.rows)))]


def read_matrices(machines: Matrix, times: Matrix) -> Shop:
    for matrix in (machines, times):
        for job, row in matrix.repeats[:1]:
            raise InputError(f"{matrix.grid.place(row)}: job {quote(job)} is repeated.")
    by_name = machines.has_names and times.has_names
    if by_name:
        _check_same_jobs(machines, times)
    elif len(machines.rows) != len(times.rows):
        raise InputError(
            f"{times.grid.source}: there are times for {len(times.rows)} jobs, "
            f"but machines for {len(machines.rows)}."
        )
    time_rows = {fold(job): row for job, row in times.rows.items()}
    time_columns = _time_columns(machines, times)
    grid = times.grid
    draft = Draft[Spot](grid.filename, lambda s: grid.place(*s), decimal_comma=grid.decimal_comma)
    draft.warnings += grid.warnings
    for matrix in (machines, times):
        draft.warnings += [
            f"{matrix.grid.source}: column {quote(name)} is ignored." for name in matrix.ignored
        ]
    if time_columns and times.has_header and all(re.match(r"m\D*\d", n) for n in times.columns):
        draft.warnings.append(
            f"{grid.source}: the columns are named like machines, but are read as the steps of "
            "each route, as in the table of machines."
        )
    jobs = times.rows if times.has_names and not by_name else machines.rows
    for job, row, time_row in zip(jobs, machines.rows.values(), times.rows.values(), strict=True):
        time_row = time_rows[fold(job)] if by_name else time_row
        draft.add_job(job)
        for step, column in enumerate(machines.columns.values()):
            machine = machines.cell(row, column)
            if time_columns is None and not machine:
                continue
            time_column = time_columns[step] if time_columns else _column_of(machine, times)
            if time_column is None:
                raise InputError(
                    f"{machines.grid.place(row, column)}: machine {quote(machine)} has no column "
                    "of times."
                )
            duration = times.cell(time_row, time_column)
            if machine:
                draft.add_operation([(machine, duration, (time_row, time_column))])
            elif duration.strip("0.,"):
                raise InputError(f"{machines.grid.place(row, column)}: the machine is missing.")
    _check_machine_numbers(machines)
    return draft.with_named_machines()


def _check_same_jobs(machines: Matrix, times: Matrix) -> None:
    for one, other, what in ((machines, times, "times"), (times, machines, "machines")):
        known = set(map(fold, other.rows))
        for job, row in one.rows.items():
            if fold(job) not in known:
                raise InputError(f"{one.grid.place(row)}: job {quote(job)} has no row of {what}.")


def _check_machine_numbers(machines: Matrix) -> None:
    """Among machine numbers, a lone word is a slip and not a name."""
    cells = Counter(cell for line in machines.lines() for cell in line)
    odd = [cell for cell in cells if not is_duration(cell)]
    if len(odd) == 1 < len(cells) and cells[odd[0]] == 1:
        row = next(row for row in machines.rows.values() if odd[0] in machines.grid.rows[row])
        place = machines.grid.place(row, machines.grid.rows[row].index(odd[0]))
        raise InputError(f"{place}: {quote(odd[0])} is not a machine number.")


def _time_columns(machines: Matrix, times: Matrix) -> list[int] | None:
    """The column of times for each step, or None if the times have a column for each machine."""
    if times.has_header and machines.columns.keys() == times.columns.keys():
        return [times.columns[name] for name in machines.columns]
    if times.has_header and not any(name.isdecimal() for name in times.columns):
        cells = {cell for line in machines.lines() for cell in line}
        if 2 * sum(_column_of(cell, times) is not None for cell in cells) > len(cells):
            return None
    if len(machines.columns) != len(times.columns):
        raise InputError(
            f"{times.grid.source}: there are {len(times.columns)} columns of times, "
            f"but {len(machines.columns)} of machines."
        )
    return list(times.columns.values())


def _column_of(machine: str, times: Matrix) -> int | None:
    name = fold(label(machine))
    prefixes = ("", "m", "machine", "机器", "设备")
    return next((times.columns[p + name] for p in prefixes if p + name in times.columns), None)


def _holds_machines(matrix: Matrix) -> bool:
    lines = matrix.lines()
    cells = [cell for line in lines for cell in line]
    return all(map(visits_each_once, lines)) or 2 * sum(map(is_duration, cells)) < len(cells)


def _is_header(row: list[str]) -> bool:
    names = [words(cell) for cell in row if cell]
    found = meaning(next(filter(None, row)))
    return (found is not None and found.role != "step") or 2 * sum(
        bool(STEP_CODE.fullmatch(name)) for name in names
    ) >= len(names)


def _matrix(grid: Grid) -> Matrix | None:
    filled = [len(row) - row.count("") for row in grid.rows]
    if max(filled) < 2:
        return None
    first = next(at for at, count in enumerate(filled) if count >= max(2, max(filled) // 2 + 1))
    if first + 1 < len(filled) and _is_header(grid.rows[first + 1]):
        first += 1  # the row above groups the columns
    top, below = grid.rows[first], grid.rows[first + 1 :]
    margin = min(row.index(next(filter(None, row))) for row in grid.rows[first:])
    texts_above_numbers = below and not is_duration(top[-1]) and is_duration(below[-1][-1])
    has_header = bool(below) and bool(_is_header(top) or not top[margin] or texts_above_numbers)
    rows = [
        at
        for at in range(first + has_header, len(grid.rows))
        if not is_summary(next(filter(None, grid.rows[at])))
        and not all(map(is_unit, grid.rows[at]))
    ]
    if not rows:
        return None
    width = max(len(top), *(len(grid.rows[at]) for at in rows))
    header = top + [""] * (width - len(top)) if has_header else [str(at) for at in range(width)]
    name_column = _name_column(grid, rows, header if has_header else None, margin)
    steps = [at for at in range(margin, width) if at != name_column]
    patterns = Counter(re.sub(r"\d+", "#", fold(header[at])) for at in steps)
    pattern, count = patterns.most_common(1)[0] if steps else ("", 0)
    if "#" in pattern and count > len(steps) / 2:
        kept = [at for at in steps if re.sub(r"\d+", "#", fold(header[at])) == pattern]
        kept.sort(key=lambda at: natural(header[at]))
    else:
        kept = [at for at in steps if not (concern(header[at]) or is_summary(header[at]))]

    jobs: dict[Label, int] = {}
    repeats = []
    for position, at in enumerate(rows):
        job = position if name_column is None else label([*grid.rows[at], *header][name_column])
        if jobs.setdefault(job, at) != at:
            repeats.append((job, at))
    # The sheet's name says the most, and the corner cell the least.
    above = " ".join(cell for row in grid.rows[:first] for cell in row)
    titles = map(words, (above if grid.sheet is None else grid.sheet, above, top[margin]))
    title = next((t for t in titles if _TIME_TITLE.search(t) or _MACHINE_TITLE.search(t)), "")
    columns = {fold(header[at]) or f"#{at}": at for at in kept}
    ignored = [header[at] for at in steps if at not in kept]
    return Matrix(grid, title, jobs, columns, name_column is not None, has_header, ignored, repeats)


def _name_column(grid: Grid, rows: list[int], header: list[str] | None, margin: int) -> int | None:
    if header is None:
        names = [words(grid.rows[at][margin]) for at in rows]
        named = not any(is_duration(name) or MACHINE_CODE.fullmatch(name) for name in names)
        recurs = {words(cell) for at in rows for cell in grid.rows[at][margin + 1 :]} & set(names)
        return margin if named and not recurs and len(set(names)) == len(names) else None
    for at, name in enumerate(header):
        if (found := meaning(name)) and found.role == "job":
            return at
    corner = words(header[margin])
    return None if STEP_CODE.fullmatch(corner) or MACHINE_CODE.fullmatch(corner) else margin
