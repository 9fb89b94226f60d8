"""What it means that a step has several rows: a slip, a choice of machines, or more work."""

from collections.abc import Callable, Iterable
from itertools import pairwise

from orthoshop_core.phrases import quote
from orthoshop_core.tables import fold, whole_number, words
from orthoshop_solver.formats.choices import REPEATS
from orthoshop_solver.formats.tables.candidate import Routes
from orthoshop_solver.formats.tables.table import Table, cell_at
from orthoshop_solver.formats.vocabulary import meaning, says

# The rows of one step, and the operations that they make: each a list of choices, each of
# which adds up the times of its rows.
Step = list[int]
Operations = list[list[list[int]]]

_MEANINGS = {
    "alternatives": "a choice of machines",
    "sequence": "work in sequence, such as a setup and a run",
}
_SETUP, _RUN, _TEARDOWN = range(3)


def drop_pasted(table: Table, routes: Routes, steps: list[str] | None) -> Routes:
    """Without the rows that repeat another in every cell, if a number shows that they are one."""
    lines = list(map(tuple, table.body.rows))
    if len(set(lines)) == len(lines) or table.choices.among(REPEATS) == "sequence":
        return routes
    original: dict[int, int] = {}
    for rows in routes:
        seen: dict[object, int] = {}
        for row in rows:
            if (first := seen.setdefault((lines[row], steps and steps[row]), row)) != row:
                original[row] = first
    if not original:
        return routes

    row = min(original)
    earlier = table.body.place(original[row]).removeprefix(table.body.source).lstrip(", ")
    others = f" So do {len(original) - 1:,} more rows." if len(original) > 1 else ""
    repeats = f"the row repeats {earlier} in every cell"
    if steps is None and not any(_identifies(table, at, original) for at in table.spare_columns()):
        table.warn(f"{repeats}, and is read as more work.{others} Remove it if it is a slip.", row)
        return routes
    table.warn(f"{repeats}, and counts once.{others} --format sequence counts each.", row)
    return [[row for row in rows if row not in original] for rows in routes]


def _identifies(table: Table, index: int, copies: Iterable[int]) -> bool:
    """Whether a column gives each row, but for the copies, a number of its own."""
    copied = set(copies)
    cells = [cell for row, cell in enumerate(table.column(index)) if row not in copied]
    if not all(cells) or len(set(cells)) < len(cells):
        return False
    found = table.meanings[index]
    serial = all(len(a) == len(b) and a < b and a[-1].isdigit() for a, b in pairwise(cells))
    return found.topic in ("identifier", "number") or (
        not found.topic and serial and cells[2:] != []
    )


def interpret(
    table: Table, steps: list[Step], labels: list[str], *, numbered: bool
) -> Callable[[Step], Operations]:
    """How the rows of a step become operations, by the evidence of the whole table."""
    repeated = [rows for rows in steps if len(rows) > 1]
    word = table.choices.among(REPEATS)
    if repeated and not word:
        if phases := _phases(table, repeated):
            machines = table.cells("machine")
            return lambda rows: _by_phase(rows, phases, machines)
        word = (_by_number if numbered else _by_name)(table, steps, labels)
    if word == "sequence":
        return lambda rows: [[[row]] for row in rows]
    return lambda rows: [[[row] for row in rows]]


def _phases(table: Table, repeated: list[Step]) -> list[int] | None:
    """The phase of each row, if a column marks setups. A remark must say no more than that."""
    names = [table.roles["operation"]] if "operation" in table.roles else []
    for index in [*names, *table.spare_columns()]:
        found, cells = table.meanings[index], table.column(index)
        most = None if found.role == "operation" else 2 if found.topic == "kind" else 0
        phase = {cell: _phase(cell, most) for cell in set(cells)}
        if any(len({phase[cells[row]] for row in rows}) > 1 for rows in repeated):
            if index not in table.roles.values():
                table.shared[index] = "phase"
            table.warn(
                f"column {quote(table.names[index])} marks rows as setups, which are read as "
                "work: added to the time on the same machine, or else done before it."
            )
            return [phase[cell] for cell in cells]
    return None


def _phase(cell: str, most_words: int | None) -> int:
    """By the whole cell, or by its first words."""
    parts = words(cell).split()[:most_words]
    texts = [cell, *(parts if most_words is None else parts[:1]), *map("".join, pairwise(parts))]
    if any(says("teardown", text) for text in texts):
        return _TEARDOWN
    is_setup = any(says("setup", text) for text in texts)
    return _SETUP if is_setup or (len(parts) == 1 and meaning(cell).topic == "setup") else _RUN


def _by_phase(rows: Step, phases: list[int], machines: list[str] | None) -> Operations:
    groups = [[row for row in rows if phases[row] == phase] for phase in (_SETUP, _RUN, _TEARDOWN)]
    groups = [group for group in groups if group]
    if machines:
        on = [{fold(machines[row]): row for row in group} for group in groups]
        if all(each.keys() == on[0].keys() for each in on) and sum(map(len, on)) == len(rows):
            main = sorted(on, key=lambda each: phases[next(iter(each.values()))] != _RUN)
            return [[[each[machine] for each in main] for machine in on[0]]]
    return [[[row] for row in group] for group in groups]


def _by_number(table: Table, steps: list[Step], labels: list[str]) -> str:
    """Rows with one number are alternatives, unless they are named as different work.

    A type or a description may just be that of the machine. It casts doubt if it parts every step.
    """
    repeated = [rows for rows in steps if len(rows) > 1]
    kinds = [at for at in table.spare_columns() if _tells_kinds(table, at, steps)]
    if {"step", "operation"} <= table.roles.keys():
        kinds.insert(0, table.roles["operation"])
    for index in kinds:
        is_name = index in table.roles.values() and table.meanings[index].affix != "description"
        if not is_name and len(repeated) < len(steps):
            continue
        cells = table.column(index)
        if any(says("alternative", cell) for cell in {cells[r] for rows in repeated for r in rows}):
            continue
        for first, *others in repeated:
            for row in (r for r in others if cells[r] and fold(cells[r]) != fold(cells[first])):
                if all(_on_one_machine(table, rows) for rows in repeated):
                    return _follow(table, row)
                raise table.choices.question(
                    f"{table.body.place(row)}: step {quote(labels[row])} of a job is repeated, "
                    f"for {quote(cells[first])} and {quote(cells[row])}.",
                    _MEANINGS,
                )
    # An export's default, such as 0 or 100, on every row is no number of a step.
    declared = "step" in table.roles and table.meanings[table.roles["step"]].topic == "step"
    if declared and len(set(labels)) == 1 and whole_number(labels[0]) not in (None, 1, 10):
        doubt = f"{table.body.source}: all rows of a job have the step {quote(labels[0])}."
        raise table.choices.question(doubt, _MEANINGS)
    return "alternatives"


def _tells_kinds(table: Table, index: int, steps: list[Step]) -> bool:
    """Whether a column is called a type, or has the same few words for every step."""
    topic = table.meanings[index].topic
    if topic or len(steps) < 2 or says("alternative", table.header[index]):
        return topic == "kind"
    cells = table.column(index)
    first = {cells[row] for row in steps[0]}
    in_words = len(first) > 1 and not any(map(str.isdigit, "".join(first)))
    return in_words and all({cells[row] for row in rows} == first for rows in steps)


def _by_name(table: Table, steps: list[Step], labels: list[str]) -> str:
    """A name can recur in a route, so it takes a pattern to show that it means a choice."""
    repeated = [rows for rows in steps if len(rows) > 1]
    row = repeated[0][1]
    if "machine" not in table.roles or all(_on_one_machine(table, rows) for rows in repeated):
        return _follow(table, row)
    column = table.roles.get("step", table.roles.get("operation", 0))
    cells, names = table.column(column), {fold(labels[rows[0]]) for rows in repeated}
    same_name = sum(fold(labels[rows[0]]) in names for rows in steps)
    # Wherever such a name stands it has several rows, or else most names have.
    is_pattern = len(names) < len(repeated) == same_name or 2 * len(repeated) > len(steps) > 1
    kinds = (table.column(at) for at in table.spare_columns() if table.meanings[at].topic == "kind")
    described = any(len({x[row] for row in rows}) > 1 for x in kinds for rows in repeated)
    spare = (table.column(at) for at in table.spare_columns())
    if not (
        "step" in table.choices.columns
        or table.meanings[column].topic == "step"
        or table.meanings[table.roles["machine"]].topic == "eligible_machines"
        or not any(cells[at] for rows in repeated for at in rows[1:])  # a merged cell
        or (is_pattern and not described)
        or any(says("alternative", x[at]) for x in spare for at in repeated[0])
        or any(says("alternative", table.header[at]) for at in table.spare_columns())
    ):
        raise table.choices.question(
            f"{table.body.place(row)}: {quote(labels[row])} stands on two neighbouring rows of a "
            "job, and no column numbers the steps.",
            _MEANINGS,
        )
    table.warn(
        "neighbouring rows of one operation are read as alternative machines. If they follow each "
        "other, give --format sequence.",
        row,
    )
    return "alternatives"


def _on_one_machine(table: Table, rows: Step) -> bool:
    column = table.roles.get("machine")
    if column is None:
        return False
    return len({fold(cell_at(table.body.rows[row], column)) for row in rows}) == 1


def _follow(table: Table, row: int) -> str:
    table.warn("the step is repeated, and its rows are read as work in that order.", row)
    return "sequence"
