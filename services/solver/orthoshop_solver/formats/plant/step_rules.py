"""What the operations' table says of each step, beyond its machine and its duration."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import is_number, words
from orthoshop_solver.formats.plant.columns import (
    Unusable,
    find_column,
    is_blank,
    use_column,
)
from orthoshop_solver.formats.plant.timescale import Exact, Timescale
from orthoshop_solver.formats.plant.work import Step
from orthoshop_solver.formats.tables.table import Table
from orthoshop_solver.formats.vocabulary import is_word, pieces_per


def has_a_row_a_step(steps: Sequence[Step]) -> bool:
    """A row that holds a whole route can say nothing of one step."""
    rows = [{option.row for option in step.options} for step in steps]
    return sum(map(len, rows)) == len(set().union(*rows))


def read_times(table: Table, steps: Sequence[Step], scale: Timescale) -> None:
    options = [option for step in steps for option in step.options]
    main, given = table.roles.get("duration"), table.choices
    if main is not None and _is_per_piece(table, main):
        table.shared[main] = "per_piece"
        lot = pieces_per(table.header[main])
        for option in options:
            option.duration, option.per_piece = 0, Fraction(option.duration, lot)
    elif main is not None and ("per_piece" in given.rules or not all(table.column(main))):
        durations = table.column(main)

        def read(table: Table, column: int) -> list[Exact]:
            lot = pieces_per(table.header[column])
            return [Fraction(time or 0, lot) for time in scale.lengths(table, column)]

        if pieces := use_column(table, "per_piece", read):
            for option in (each for each in options if is_blank(durations[each.row])):
                option.per_piece = pieces[option.row]
    if setups := use_column(table, "setup", partial(scale.lengths, called="setup")):
        for option in options:
            option.duration += setups[option.row] or 0
    if waits := use_column(table, "wait", partial(scale.lengths, called="wait")):
        for step in steps:
            # On the other rows of a step, an empty cell is often a merged one.
            first = next((waits[x.row] for x in step.options if waits[x.row] is not None), 0)
            for option in step.options:
                own = waits[option.row]
                option.wait = (first if own is None else own) or 0


def _is_per_piece(table: Table, column: int) -> bool:
    given = table.choices
    if "per_piece" in given.rules:
        return table.named(given.rules["per_piece"], "per_piece") == column
    if "duration" in given.columns or table.meanings[column].topic != "per_piece":
        return False
    bases = [name for name in table.header if is_word("values", "base_quantity", name)]
    if bases or "phase" in table.shared.values():
        why = f"beside {quote(bases[0])}" if bases else "on rows that are setups"
        table.warn(
            f"{quote(table.names[column])} may not be the time of one piece {why}, and is taken "
            f"for that of all. {table.option('per_piece', column)} multiplies it by the quantity."
        )
        return False
    return True


def read_starts(table: Table, steps: Sequence[Step], scale: Timescale) -> None:
    if (column := find_column(table, "start")) is None:
        return
    cells = table.column(column)
    if all(any(not is_blank(cells[x.row]) for x in step.options) for step in steps):
        table.shared.pop(column, None)
        table.ignored.add(column)
        table.warn(
            f"column {quote(table.names[column])} is not used. A start on every row is an old "
            "plan. Keep only those starts that are fixed."
        )
        return

    if not (starts := use_column(table, "start", partial(scale.moments, ends=False))):
        return
    for step in steps:
        fixed = [option for option in step.options if starts[option.row] is not None]
        for option in fixed:
            option.start = starts[option.row]
            if option.start != fixed[0].start and not step.is_finished:
                raise table.fault(
                    option.row, column, "another row fixes this step at another time."
                )
        step.options = fixed or step.options


def read_status(table: Table, column: int) -> list[bool]:
    """Whether each row is finished."""
    cells = table.column(column)
    asks_if_done = is_word("values", "finished", table.header[column])
    has_counts = any(is_number(cell) and cell not in ("0", "1") for cell in set(cells))
    finished, known = set(), {cell for cell in cells if is_blank(cell)}
    for cell in set(cells) - known:
        is_yes = cell in "✓✔☑" or is_word("values", "yes", cell)
        # Beside other numbers, 1 is a count or a percentage.
        is_yes = (is_yes and not (cell == "1" and has_counts)) or cell.replace(" ", "") == "100%"
        codes = words(cell).split() if cell.isupper() else []  # as in SAP's "CNF REL"
        is_code = not {"cnf", "teco", "ruck", "tabg"}.isdisjoint(codes)
        if is_word("values", "finished", cell) or is_code or (asks_if_done and is_yes):
            finished.add(cell)
        elif any(is_word("values", kind, cell) for kind in ("open", "running", "no")):
            known.add(cell)
    unknown = sorted(set(cells) - known - finished)
    if unknown and not finished and all(map(is_blank, known)):
        raise Unusable(f'Words such as {quote(unknown[0])} are unknown. Write "finished".')
    if unknown:
        text = f'work that is {quote_all(unknown, 5)} is planned. Only "finished" work is left out.'
        table.warn(text, cells.index(unknown[0]), column)
    return [cell in finished for cell in cells]


def mark_finished(table: Table, steps: Sequence[Step]) -> None:
    if finished := use_column(table, "status", read_status):
        for step in steps:
            step.is_finished = any(finished[option.row] for option in step.options)


def warn_of_unfixed_running(table: Table, steps: Sequence[Step]) -> None:
    for column in (at for at, role in table.shared.items() if role == "status"):
        cells = table.column(column)
        free = (
            x for step in steps if not step.is_finished for x in step.options if x.start is None
        )
        for row in [x.row for x in free if is_word("values", "running", cells[x.row])][:1]:
            text = f'work that is {quote(cells[row])} is planned anew, unless it has a "start".'
            table.warn(text, row, column)
