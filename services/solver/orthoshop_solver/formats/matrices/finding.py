"""Which two blocks of a file are the routes and the times."""

from dataclasses import replace
from itertools import combinations, permutations, product

from orthoshop_core.tables import Grid, trim
from orthoshop_solver.formats.matrices.matrix import Axis, Matrix, find_matrix, title_of
from orthoshop_solver.formats.tables.table import cell_at, first_cell
from orthoshop_solver.formats.vocabulary import concern

Pair = tuple[Matrix, Matrix]

_MOST_SHEETS = 10


def find_on_sheets(sheets: list[Grid], *, faulty: bool) -> Pair | None:
    """With `faulty`, titles are enough, and reading the pair will say how its halves differ."""
    found = [find_matrix(s, s.sheet or "") for s in sheets if not concern(s.sheet or "")]
    return _pair(found, faulty=faulty)


def find_on_one_sheet(grid: Grid) -> Pair | None:
    """Two matrices under their titles, one below the other or side by side."""
    return _pair(
        [find_matrix(part, "") for part in _stacked(grid) or _side_by_side(grid)], faulty=True
    )


def _stacked(grid: Grid) -> list[Grid]:
    starts = [
        at
        for at, row in enumerate(grid.rows[:-1])
        if len(row) - row.count("") == 1 or (at and grid.numbers[at] > grid.numbers[at - 1] + 1)
        if title_of(first_cell(row))
    ]
    if not starts or starts[-1] < 2 or len(starts) > 2:
        return []
    return [grid.select(range(starts[-1])), grid.select(range(starts[-1], len(grid.rows)))]


def _side_by_side(grid: Grid) -> list[Grid]:
    for top, row in enumerate(grid.rows[:3]):
        titles = {title_of(cell): at for at, cell in enumerate(row) if cell}
        if len(row) - row.count("") == 2 and titles.keys() == {"machines", "times"}:
            for gap in reversed(range(min(titles.values()), max(titles.values()))):
                if not any(cell_at(line, gap) for line in grid.rows[top:]):
                    return [_columns(grid, 0, gap), _columns(grid, gap, None)]
    return []


def _columns(grid: Grid, start: int, end: int | None) -> Grid:
    """A part of a sheet, whose cells keep their places."""
    parts = ([*[""] * start, *row[start:end]] for row in grid.rows)
    rows, numbers = trim(zip(grid.numbers, parts, strict=True))
    return replace(grid, rows=rows, numbers=numbers)


def _pair(matrices: list[Matrix | None], *, faulty: bool) -> Pair | None:
    """Titles and cells propose pairs. Of those that fit best, there must be only one."""
    pairs = [
        (routes, times)
        for routes, times in permutations(list(filter(None, matrices))[:_MOST_SHEETS], 2)
        if routes.title != "times" and times.holds_numbers and not _lists_things(routes, times)
        if times.title == "times" or not _holds_routes(times)
        if routes.title == "machines" or times.title == "times" or _holds_routes(routes)
    ]
    titled = [pair for pair in pairs if (pair[0].title, pair[1].title) == ("machines", "times")]
    for fitting in (
        [pair for pair in titled if _same_shape(*pair)],
        [pair for pair in pairs if _same_shape(*pair)],
        [pair for pair in titled if faulty and (_share_labels(*pair) or _are_bare(*pair))],
    ):
        if fitting:
            return _headed(*fitting[0]) if len(fitting) == 1 else None
    return None


def _headed(routes: Matrix, times: Matrix) -> Pair:
    """A first line that counts 1, 2, 3 in both is their header."""
    top = routes.cells[0]
    counts = any(top == [str(n) for n in range(a, a + len(top))] for a in (0, 1))
    if (
        routes.across.labels
        or top != times.cells[0]
        or not counts
        or min(len(top), len(routes.lines)) < 2
    ):
        return routes, times
    one, other = (
        replace(
            m, lines=Axis(m.lines.places[1:], m.lines.labels[1:]), across=Axis(m.across.places, top)
        )
        for m in (routes, times)
    )
    return one, other


def _holds_routes(matrix: Matrix) -> bool:
    return not matrix.holds_numbers or any(all(m.counting) for m in (matrix, matrix.turned()))


def _lists_things(matrix: Matrix, times: Matrix) -> bool:
    """In a list of machines or orders, each named column has its own kind of value."""
    names = matrix.across.labels
    if not names or matrix.across.kind or any(map(str.isdigit, "".join(names))):
        return False
    if matrix.across.keys.keys() in (times.across.keys.keys(), times.lines.keys.keys()):
        return False
    columns = [set(line) - {""} for line in matrix.turned().cells]
    return not all(matrix.counting) and all(a.isdisjoint(b) for a, b in combinations(columns, 2))


def _same_shape(one: Matrix, other: Matrix) -> bool:
    other = other.aligned_with(one)
    same = (len(one.lines), len(one.across)) == (len(other.lines), len(other.across))
    return same and _share_labels(one, other) is not False


def _are_bare(one: Matrix, other: Matrix) -> bool:
    return not (one.lines.labels or other.lines.labels)


def _share_labels(one: Matrix, other: Matrix) -> bool | None:
    if not (one.lines.labels and other.lines.labels):
        return None
    sides = product((one.lines, one.across), (other.lines, other.across))
    return any(not a.keys.keys().isdisjoint(b.keys) for a, b in sides)
