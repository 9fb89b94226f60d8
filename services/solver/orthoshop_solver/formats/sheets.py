"""Which sheets of a workbook hold shops, and whether a grid is a table or lines of numbers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from functools import partial
from typing import NamedTuple

from orthoshop_core.errors import FormatNeeded, InputError
from orthoshop_core.tables import Grid, fold, is_number
from orthoshop_solver.formats import benchmark_text, matrices
from orthoshop_solver.formats.choices import BENCHMARK_LAYOUTS, TABLE_LAYOUTS, Choices
from orthoshop_solver.formats.matrices.matrix import Matrix
from orthoshop_solver.formats.numbered import visits_each_once
from orthoshop_solver.formats.plant import SideTables, find_side_tables, with_rules
from orthoshop_solver.formats.tables import detection
from orthoshop_solver.formats.tables.header import alternating, known_roles
from orthoshop_solver.formats.tables.table import first_cell
from orthoshop_solver.formats.vocabulary import code_of, concern, meaning
from orthoshop_solver.shops.shop import Shop

HEAD_ROWS = 200

# A sheet of these has jobs, machines and times too, but is no shop.
_SIDE_TOPICS = ("setup", "wait", "calendar")
_Reader = Callable[[SideTables], Shop]


class _Fit(IntEnum):
    """How surely a sheet is a shop by itself."""

    NONE = 0
    OF_NUMBERS = 1  # jobs beside columns of numbers, which a list of orders has too
    OF_MACHINES = 2  # the same, under names such as M1
    READS = 3


class Entry(NamedTuple):
    """An instance of a file, which is read only if it is picked."""

    name: str | None
    read: Callable[[], Shop]


def workbook_entries(
    sheets: list[Grid], instance: str | int | None, choices: Choices
) -> list[Entry]:
    by_name = {sheet.sheet or "": sheet for sheet in sheets}
    picked = [
        s for name, s in by_name.items() if instance is not None and fold(name) == fold(instance)
    ]
    sides = find_side_tables(by_name, choices)

    def entry(
        name: str | None, used: list[Grid], read: _Reader, shops: Sequence[Grid] = ()
    ) -> Entry:
        others = {x: s for x, s in by_name.items() if not any(s is one for one in used)}
        aside = [sheet.sheet or "" for sheet in shops]
        beside = replace(sides, tables=[x for x in sides.tables if x.name in others.keys() - aside])
        hidden = sheets[0].hidden
        return Entry(name, lambda: account_for_others(read(beside), others, beside, aside, hidden))

    readers = {sheet.sheet: partial(_read, sheet, choices) for sheet in sheets}
    for sheet in picked or sheets[: len(sheets) == 1]:
        return [entry(None if instance is None else sheet.sheet, [sheet], readers[sheet.sheet])]

    main = [sheet for name, sheet in by_name.items() if not sides.has(name)]
    if not any(detection.holds_operations(sheet, choices.columns) for sheet in main):
        # A sheet called "Jobs" may then be the shop itself, in another layout.
        jobs = [side.name for side in sides.of("jobs")]
        main = [sheet for name, sheet in by_name.items() if not sides.has(name) or name in jobs]
    main = [s for s in main if meaning(s.sheet or "").topic not in _SIDE_TOPICS] or main or sheets
    plain = any(detection.holds_operations(sheet, choices.columns) for sheet in main)
    paired = not plain and choices.layout in (None, "matrices")
    pair = matrices.find_on_sheets(main, faulty=False) if paired else None
    fits = [] if pair else [_fit(sheet, sides.choices_for(sheet, choices)) for sheet in main]
    if paired and not pair and max(fits) < _Fit.READS:
        pair = matrices.find_on_sheets(main, faulty=True)
    if pair:
        read_pair = partial(_read_pair, pair, choices)
        return [entry(None, [matrix.grid for matrix in pair], read_pair)]
    least = max(min(max(fits), _Fit.OF_MACHINES), _Fit.OF_NUMBERS)
    shops = (
        [sheet for sheet, fit in zip(main, fits, strict=True) if fit >= least]
        or [sheet for sheet in main if detection.essential_roles(sheet, choices.columns) > 1]
        or [sheet for sheet in main if detection.has_known_header(sheet) or is_benchmark(sheet)]
        or [sheet for sheet in main if max(map(len, sheet.rows)) > 1]
        or main[:1]
    )
    return [entry(s.sheet if shops[1:] else None, [s], readers[s.sheet], shops) for s in shops]


def read_grid(grid: Grid, choices: Choices, sides: SideTables | None = None) -> Shop:
    """The shop in one sheet or delimited text: a table, or two matrices."""
    if not grid.rows:
        raise InputError(f"{grid.source}: the table is empty.")
    sides = sides or SideTables()
    choices = sides.choices_for(grid, choices)
    told = choices.layout in TABLE_LAYOUTS or choices.columns
    if choices.layout == "matrices" or not (told or detection.holds_operations(grid, {})):
        if pair := matrices.find_on_one_sheet(grid):
            return _read_pair(pair, choices, sides)
        if choices.layout == "matrices":
            raise InputError(f"{grid.source}: found no pair of tables for machines and times.")
    finish = partial(with_rules, sides=sides, choices=choices, source=grid.filename)
    return detection.read_table(grid, choices, finish)


def _read_pair(pair: tuple[Matrix, Matrix], choices: Choices, sides: SideTables) -> Shop:
    shop = matrices.read_matrices(*pair, sides.choices_for(pair[0].grid, choices))
    return with_rules(shop, None, sides, choices, pair[0].grid.filename)


def _fit(sheet: Grid, choices: Choices) -> _Fit:
    if detection.holds_operations(sheet, choices.columns):
        return _Fit.READS
    if not (detection.has_known_header(sheet) or detection.has_jobs_in_columns(sheet)):
        return _Fit.NONE
    try:
        _read(sheet, choices, SideTables())
    except FormatNeeded as question:
        machines = [name for name, role in question.columns.items() if role == "duration"]
        coded = all(code_of(name) == "machine" for name in machines)
        return _Fit.OF_MACHINES if coded else _Fit.OF_NUMBERS
    except InputError:
        return _Fit.NONE
    return _Fit.READS


def _read(sheet: Grid, choices: Choices, sides: SideTables) -> Shop:
    is_numbers = (
        choices.layout in BENCHMARK_LAYOUTS if choices.settles_kind else is_benchmark(sheet)
    )
    if not is_numbers:
        return read_grid(sheet, choices, sides)
    text = "".join(";".join(row).replace("\n", " ") + "\n" for row in sheet.rows)
    section = benchmark_text.Section(None, 0, text)
    return benchmark_text.read_section(section, sheet.source, choices, sheet.place)


def account_for_others(
    shop: Shop,
    others: Mapping[str, Grid],
    sides: SideTables,
    shops: Sequence[str] = (),
    hidden: Sequence[str] = (),
) -> Shop:
    """The shop with the names of the unused sheets or files, and a warning of those that matter."""
    unused = [name for name in others if name not in shop.reading.tables]
    notes = [
        f"{others[name].source} is ignored. {reason}"
        for name in unused
        if name not in shops and not sides.has(name)
        if (reason := sides.unread.get(name) or _concern_of(name, others[name]))
    ]
    reading = replace(shop.reading, unused_sheets=(*unused, *hidden))
    return replace(shop, reading=reading, warnings=(*shop.warnings, *notes))


def _concern_of(name: str, sheet: Grid) -> str | None:
    names = [name, *(cell for row in sheet.rows[:3] for cell in row[:50])]
    return next((f"It may hold {kind}." for kind in map(concern, names) if kind), None)


def is_benchmark(grid: Grid) -> bool:
    """Whether the rows are lines of numbers, and not a table under a header."""
    rows = [row for row in grid.rows[:HEAD_ROWS] if not benchmark_text.COMMENT.match(row[0])]
    lines = [" ".join(row) for row in rows]
    if any(map(benchmark_text.TAILLARD_HEADING.match, lines)):
        return True
    first = next((at for at, line in enumerate(lines) if benchmark_text.is_numbers(line)), None)
    if first is None or any(map(alternating, rows[: first + 2])):
        return False
    width = len(rows[first])
    named = [row for row in rows[:first] if known_roles([first_cell(row)], {})]
    spans = max(map(len, rows[:first]), default=0) >= max(map(len, rows[first:]))
    if named and spans and grid.separator != " " and max(map(len, named)) > 1:
        return False
    if len(lines[first].split()) <= 3 and any(len(row) > width for row in rows[first : first + 3]):
        return not detection.has_known_header(grid.select(range(first, len(rows))))
    if first and detection.has_known_header(grid):
        return False
    for row in rows[:first] if grid.separator != " " else ():
        if 2 < width <= len(row) and 2 * sum(map(is_number, row)) <= len(row) - row.count(""):
            return row.count("") > len(row) / 2  # a title, or else a header of unknown names
    # Without a header, three or four numbers a row are more likely an operation than a job.
    numbers = [line.split() for line in lines[first:]]
    if len(numbers) > 1 and set(map(len, numbers)) in ({3}, {4}):
        return all(len(row) == 4 and visits_each_once(row[::2]) for row in numbers)
    return True
