"""Tables in which a column of machines and a column of times take turns."""

import re

from orthoshop_core.tables import fold, is_duration, label, whole_number, words
from orthoshop_solver.formats.choices import DIRECTIONS, Proposal
from orthoshop_solver.formats.pair_order import time_comes_first
from orthoshop_solver.formats.tables.axes import has_holes, jobs_in_columns, kind_of
from orthoshop_solver.formats.tables.header import alternating
from orthoshop_solver.formats.tables.numbering import count_exactly, read_labels
from orthoshop_solver.formats.tables.routes import by_number, read_jobs
from orthoshop_solver.formats.tables.steps import arrange
from orthoshop_solver.formats.tables.table import NOTHING, Choice, Table, cell_at
from orthoshop_solver.formats.tables.units import new_draft
from orthoshop_solver.formats.vocabulary import code_of, meaning, says
from orthoshop_solver.shops.shop import Shop

Pairs = list[tuple[int, int]]

_NUMBERED_PREFIX = re.compile(r"([^\W\d]+ ?\d+) ?(?=\D)")


def has_pairs(table: Table) -> bool:
    return bool(_by_names(table) or _by_turns(table))


def find_pairs(table: Table) -> Pairs:
    """The columns of the machine and the time in each pair, which get these roles."""
    pairs = _by_names(table) or _by_turns(table)
    for machine, time in pairs:
        table.shared |= {machine: "machine", time: "duration"}
    return pairs


def _by_turns(table: Table) -> Pairs:
    """Under names of no known meaning, or none, the cells tell which half is the time."""
    turns = alternating(table.header) or _bare(table)
    pairs = [
        pair for pair in zip(turns[::2], turns[1::2], strict=True) if table.ignored.isdisjoint(pair)
    ]
    if not pairs or not any(map(table.holds_times, pairs[0])):
        return []
    others = {found.role for at, found in enumerate(table.meanings) if at not in turns}
    if others >= {"machine", "duration"} or any(table.meanings[at].ignored for at in pairs[0]):
        return []
    halves = ([table.column(pair[half]) for pair in pairs] for half in (0, 1))
    firsts, seconds = map(_routes_either_way, halves)
    swapped = time_comes_first(firsts, seconds, table.choices, table.body.source)
    return [(time, machine) for machine, time in pairs] if swapped else pairs


def _routes_either_way(columns: list[list[str]]) -> list[list[str]]:
    rows = _rows(columns)
    lines = zip(*rows, strict=True) if jobs_in_columns(rows) else rows
    return [list(filter(None, line)) for line in lines if any(line)]


def _rows(columns: list[list[str]]) -> list[list[str]]:
    return [["" if cell in NOTHING else cell for cell in row] for row in zip(*columns, strict=True)]


def read_pairs(table: Table, pairs: Pairs) -> Shop:
    """A pair is a job, a step of the row's job, or an alternative for the row's operation."""
    word = table.choices.among(DIRECTIONS)
    in_columns = word == "jobs-in-columns" if word else _jobs_in_columns(table, pairs)
    if not in_columns and "job" not in table.roles and (names := _name_column(table, pairs)):
        table.roles["job"] = names[0]
    proposals = [
        Proposal(DIRECTIONS[0], "one row per job", lambda: _by_row(table, pairs)),
        Proposal(DIRECTIONS[1], "two columns per job", lambda: _by_column(table, pairs)),
    ]
    return table.choices.only_fit(
        f"{table.body.source}: nothing names the jobs.",
        proposals if in_columns is None else [proposals[in_columns]],
    )


def _role(name: str) -> str | None:
    if says("machine_initial", name):
        return "machine"
    role = "duration" if says("time_initial", name) else meaning(name).role
    return "machine" if role == "route" else role


def _by_names(table: Table) -> Pairs:
    """The columns of a header like Machine 1, Time 1, Machine 2, Time 2, in any order."""
    stems: dict[str | None, dict[str, list[int]]] = {}
    for index in table.spare_columns():
        name = re.sub(r"[(\[（].*", "", table.header[index])
        prefix = _NUMBERED_PREFIX.match(words(name))
        rest = words(name)[prefix.end() :] if prefix and code_of(prefix[1]) else words(name)
        stem = rest if _role(rest) else re.sub(r"\d+(?!.*\d)", "", rest).strip()
        if code_of(name) == "step" and _role(stem) not in ("machine", "duration"):
            stem = words(re.sub(r"[(\[（].*", "", table.headings[index]))
        stems.setdefault(_role(stem), {}).setdefault(stem, []).append(index)
    machines, times = (
        max(stems.get(role, {}).values(), key=len, default=[]) for role in ("machine", "duration")
    )
    if not len(machines) == len(times) > 1:
        return []
    return list(zip(by_number(table.header, machines), by_number(table.header, times), strict=True))


def _bare(table: Table) -> range:
    """The columns of rows like "Shaft, Saw, 3, Mill, 2" without a header."""
    names, width = table.column(0), len(table.header)
    named = len(set(names)) == len(names) > 1 and not any(map(is_duration, names))
    if any(table.header) or not named or width < 5 or width % 2 == 0 or table.choices.columns:
        return range(0)
    return range(1, width) if all(map(is_duration, table.body.rows[0][2::2])) else range(0)


def _jobs_in_columns(table: Table, pairs: Pairs) -> bool | None:
    """By the labels of either side, or else by the machines. None if both ways fit."""
    headings = _headings(table, pairs)
    prefixes = [_NUMBERED_PREFIX.match(words(table.header[at])) for at, _ in pairs]
    across = kind_of(headings) or kind_of([prefix[1] for prefix in prefixes if prefix])
    down = next((kind_of(table.column(at)) for at in _name_column(table, pairs)), None)
    if across == "job" or (down == "step" and across != "step"):
        return True
    if across == "step" or down == "job" or "job" in table.roles:
        return False
    titled = "job" in {meaning(heading).role for heading in table.headings[: min(pairs[0])]}
    if titled or {"step", "operation"} & table.roles.keys():
        return True
    rows = _rows([table.column(machine) for machine, _ in pairs])
    if not headings:  # under "Machine 1", "Machine 2" and so on, a row is a job by custom
        return None if jobs_in_columns(rows) else False
    if has_holes(rows) != has_holes(zip(*rows, strict=True)):
        return has_holes(rows)
    by_machines = jobs_in_columns(rows)
    numbers = [whole_number(re.sub(r"\D", "", heading)) or 0 for heading in headings]
    unlike_steps = not count_exactly([numbers]) and not _name_column(table, pairs)
    return True if unlike_steps and by_machines is None else by_machines


def _headings(table: Table, pairs: Pairs) -> list[str]:
    """The heading of each pair, if each has its own."""
    headings = [table.headings[max(pair)] for pair in pairs]
    return headings if all(headings) and len(set(headings)) == len(headings) else []


def _name_column(table: Table, pairs: Pairs) -> list[int]:
    """A column before the pairs that has no known name, and a different text in each row."""
    before = [at for at in table.spare_columns() if at < min(pairs[0]) and any(table.column(at))]
    unknown = [at for at in before if table.meanings[at].topic in ("", "name")]
    return [at for at in unknown if len(set(table.column(at)) - {""}) == len(table.body.rows)]


def _choice(table: Table, row: int, pair: tuple[int, int]) -> list[Choice]:
    cells = table.body.rows[row]
    machine, time = (cell_at(cells, at) for at in pair)
    return [] if {fold(machine), fold(time)} <= NOTHING else [(machine, time, (row, pair[1]))]


def _by_row(table: Table, pairs: Pairs) -> Shop:
    def choices_of(row: int) -> list[Choice]:
        if choices := [choice for pair in pairs for choice in _choice(table, row, pair)]:
            return choices
        raise table.fault(row, pairs[0][0], "the machine and the duration are missing.")

    times = [time for _, time in pairs]
    if "job" in table.roles and {"step", "operation"} & table.roles.keys():
        draft = arrange(table, times, choices_of)
        return draft.with_named_machines("one row per operation, with two columns per machine")
    steps = ([[choice] for choice in choices_of(row)] for row in range(len(table.body.rows)))
    draft = read_jobs(table, times, steps)
    return draft.with_named_machines("one row per job, with two columns per step")


def _by_column(table: Table, pairs: Pairs) -> Shop:
    draft = new_draft(table, [time for _, time in pairs])
    rows = list(range(len(table.body.rows)))
    if steps := table.cells("step") or table.cells("operation"):
        keys = {text: x.key for text, x in read_labels(set(steps)).items() if x and x.form}
        if keys.keys() == set(steps):
            rows.sort(key=lambda row: keys[steps[row]])
    prefixes = [_NUMBERED_PREFIX.match(table.header[at]) for at, _ in pairs]
    names = _headings(table, pairs) or [prefix[1] for prefix in prefixes if prefix]
    are_named = len(set(names)) == len(pairs)
    for position, pair in enumerate(pairs):
        draft.add_job(label(names[position]) if are_named else None)
        for choices in filter(None, (_choice(table, row, pair) for row in rows)):
            draft.add_operation(choices)
    return draft.with_named_machines("two columns per job, with one row per step")
