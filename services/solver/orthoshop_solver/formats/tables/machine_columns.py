"""Tables with a column of times for each machine."""

import re

from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import UNIT_SECONDS, fold, is_duration, is_summary, words
from orthoshop_solver.formats.tables.steps import arrange
from orthoshop_solver.formats.tables.table import NOTHING, Choice, Table
from orthoshop_solver.formats.tables.vocabulary import concern, meaning
from orthoshop_solver.shops.shop import Shop

MACHINE_CODE = re.compile(
    r"(m|mc|mach|machine|maschine|maquina|r|wc|机器|设备|机床)? ?\d+(号机)?"
    r"|(machine |机器|设备)[a-z]"
)
STEP_CODE = re.compile(r"(o|op|operation|step|task|stage|工序|步骤) ?\d+|第.+")
_REMARKS = re.compile(
    r"(id|no|nr|row|index|序号|cost|price|year|date|notes?|comments?|remarks?|备注|unnamed \d+)"
)


def time_columns(table: Table) -> list[int]:
    """The columns that could be machines: those with a name of no other meaning, and numbers."""
    found = []
    for index in table.spare_columns():
        name = table.header[index]
        if not name or concern(name) or is_summary(name) or _REMARKS.fullmatch(words(name)):
            continue
        cells = {cell for cell in set(table.column(index)) if fold(cell) not in NOTHING}
        if cells and 2 * sum(map(is_duration, cells)) >= len(cells):
            if not (found_meaning := meaning(name)) or found_meaning.role == "duration":
                found.append(index)
        elif MACHINE_CODE.fullmatch(words(name)):
            found.append(index)
    return found


def look_like_machines(table: Table, columns: list[int]) -> bool:
    """Full columns of numbers could as well be a machine and a duration under odd names."""
    names = [words(_machine_name(table.header[index])) for index in columns]
    if len(columns) < 2 or any(map(STEP_CODE.fullmatch, names)):
        return False
    coded = sum(bool(MACHINE_CODE.fullmatch(name)) for name in names) > 1
    of_one_kind = len({re.sub(r"\d+", "", name) for name in names}) == 1
    with_gaps = sum(not NOTHING.isdisjoint(table.column(index)) for index in columns) > 1
    return coded or of_one_kind or with_gaps or (len(columns) > 2 and table.has_a_row_a_job())


def read_machine_columns(table: Table, columns: list[int]) -> Shop:
    """A row is an operation, which can run on each machine that has a time."""
    times = _times(table, columns)
    return arrange(table, times.__getitem__).with_named_machines(_machines(table, columns))


def read_flow(table: Table, columns: list[int]) -> Shop:
    """A row is a job, which visits the machines that have a time from left to right."""
    draft = table.draft()
    for job, choices in zip(table.one_job_a_row(), _times(table, columns), strict=True):
        draft.add_job(job)
        for choice in choices:
            draft.add_operation([choice])
    return draft.with_named_machines(_machines(table, columns))


def _machine_name(header: str) -> str:
    """The machine of a header such as "Time on M1 (min)"."""
    name = re.sub(r"(?i)^(processing )?time( on)?[ _]|[ _]time$", "", header)
    unit = re.fullmatch(r"(.+?) ?[(\[（](\w+)[)\]）]", name)
    return unit[1] if unit and unit[2].lower() in UNIT_SECONDS else name


def _machines(table: Table, columns: list[int]) -> list[str]:
    names = [_machine_name(table.header[index]) for index in columns]
    if not all(MACHINE_CODE.fullmatch(words(name)) for name in names):
        table.warnings.append(f"{table.body.source}: {quote_all(names)} are read as machines.")
    return names


def _times(table: Table, columns: list[int]) -> list[list[Choice]]:
    names = {column: _machine_name(table.header[column]) for column in columns}
    times = []
    zero = None
    for index, row in enumerate(table.body.rows):
        choices = [
            (names[column], row[column], (index, column))
            for column in columns
            if column < len(row) and row[column].lower() not in NOTHING
        ]
        if not choices:
            raise table.fault(index, None, "the duration is missing: no machine has a time.")
        working = [choice for choice in choices if choice[1].strip("0.,")]
        if working and len(working) < len(choices):
            zero = zero or next(choice for choice in choices if choice not in working)
        times.append(working or choices)
    if zero:
        table.warnings.append(
            f"{table.body.place(*zero[2])}: a time of 0, as under {quote(zero[0])}, "
            "is read as: this machine is not used."
        )
    return times
