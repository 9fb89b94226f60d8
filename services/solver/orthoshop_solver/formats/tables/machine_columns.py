"""Tables with a column of times for each machine."""

import re
from itertools import compress

from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import is_summary, unit_seconds, words
from orthoshop_solver.formats.choices import Proposal
from orthoshop_solver.formats.tables.axes import kind_of
from orthoshop_solver.formats.tables.header import fold_job_headings
from orthoshop_solver.formats.tables.steps import arrange
from orthoshop_solver.formats.tables.table import NOTHING, Choice, Table, cell_at, is_work
from orthoshop_solver.formats.tables.units import new_draft
from orthoshop_solver.formats.vocabulary import code_of, meaning
from orthoshop_solver.shops.shop import Shop

# Under these topics, numbers may still be a machine's times: "Time on saw", or "Assembly".
_OPEN_TOPICS = ("", "duration", "time", "some_time", "reference")


def time_columns(table: Table) -> list[int]:
    """The columns that could be machines: those with a name of no other meaning, and numbers."""
    timed = [
        index
        for index in table.spare_columns()
        if (name := table.header[index]) and (table.holds_times(index) or _is_coded(name))
        if not (is_summary(name) or re.fullmatch(r"unnamed \d+", words(name)))
    ]
    found = [at for at in timed if table.meanings[at].topic in _OPEN_TOPICS]
    # "Mould" or "Tool room" is a machine too, if it has the only time of a row.
    others = [at for at in timed if at not in found and not NOTHING.isdisjoint(table.column(at))]
    if found and others:
        idle = [
            row
            for row in table.body.rows
            if all(cell_at(row, at).lower() in NOTHING for at in found)
        ]
        needed = (
            at for at in others if any(cell_at(row, at).lower() not in NOTHING for row in idle)
        )
        found = sorted([*found, *needed])
    # A merged heading such as "Times on the machines" spans them all, and no other column.
    spanned = [at for at in found if table.headings[at] not in ("", table.header[at])]
    if len(spanned) > 1 and table.headings[0] != table.headings[spanned[0]]:
        found = spanned
    gaps = [at for at in found if not NOTHING.isdisjoint(table.column(at))]
    coded = sum(_is_coded(table.header[at]) for at in gaps) > 1
    jobs = table.filled(table.roles["job"]) if "job" in table.roles and len(gaps) > 1 else []

    def describes_jobs(index: int) -> bool:
        """No machine can do every operation, and in one time for each job."""
        if not jobs or index in gaps or _is_coded(table.header[index]):
            return False
        values = set(zip(jobs, table.column(index), strict=True))
        return coded or len(values) == len(set(jobs)) < len(jobs)

    return [at for at in found if not describes_jobs(at)]


def look_like_machines(table: Table, columns: list[int]) -> bool:
    """Full columns of numbers could as well be a machine and a duration under odd names."""
    names = [_machine_name(table.header[index]) for index in columns]
    if len(columns) < 2 or kind_of(names) in ("step", "job"):
        return False
    coded = sum(map(_is_coded, names)) > 1
    of_one_kind = len({re.sub(r"\d+", "", words(name)) for name in names}) == 1
    gaps = sum(not NOTHING.isdisjoint(table.column(index)) for index in columns)
    with_gaps = gaps > 1 or len(columns) - gaps < 2
    headed = meaning(table.headings[columns[0]]).role in ("machine", "duration")
    many = len(columns) > 2 and table.has_a_row_a_job()
    return coded or of_one_kind or with_gaps or headed or many


def read_wide(table: Table, columns: list[int]) -> Shop:
    """A job of one row may visit all of its machines, or need only one."""
    table.shared |= dict.fromkeys(columns, "duration")
    names = [_machine_name(table.header[index]) for index in columns]
    if not all(map(_is_coded, names)):
        table.warn(f"{quote_all(names)} are read as machines.")
    if "job" in table.roles:
        fold_job_headings(table)
    times = _times(table, columns)

    def flow() -> Shop:
        draft = new_draft(table, columns)
        for job, choices in zip(table.one_job_a_row(), times, strict=True):
            draft.add_job(job)
            for choice in choices:
                draft.add_operation([choice])
        return draft.with_named_machines("one row per job, through the machines in order", names)

    def choice() -> Shop:
        draft = arrange(table, columns, times.__getitem__)
        return draft.with_named_machines(
            "one row per operation, with one column per machine", names
        )

    layout = table.choices.layout
    if layout == "flow":
        table.keep_roles("job", "unit")
        return flow()
    if layout == "machine-columns" or not table.has_a_row_a_job() or not any(t[1:] for t in times):
        return choice()
    return table.choices.only_fit(
        f"{table.body.source}: each job has one row of times.",
        [
            Proposal("flow", "a route through these machines in order", flow),
            Proposal("machine-columns", "a choice of just one of them", choice),
        ],
    )


def _is_coded(name: str) -> bool:
    return name.isdecimal() or code_of(_machine_name(name)) == "machine"


def _machine_name(header: str) -> str:
    """The machine of a header such as "Time on M1 (min)"."""
    name = re.sub(r"(?i)^(processing )?time( on)?[ _]|[ _]time$", "", header)
    unit = re.fullmatch(r"(.+?) ?[(\[（](\w+)[)\]）]", name)
    return unit[1] if unit and unit_seconds(unit[2]) else name


def _times(table: Table, columns: list[int]) -> list[list[Choice]]:
    names = {column: _machine_name(table.header[column]) for column in columns}
    times = []
    zero = None
    for index, row in enumerate(table.body.rows):
        choices: list[Choice] = [
            (names[column], row[column], (index, column))
            for column in compress(range(len(row)), row)
            if column in names and row[column].lower() not in NOTHING
        ]
        if not choices:
            raise table.fault(index, None, "the duration is missing: no machine has a time.")
        working = [choice for choice in choices if is_work(choice[1])]
        if working and len(working) < len(choices):
            zero = zero or next(choice for choice in choices if choice not in working)
        times.append(working or choices)
    if zero:
        text = f"a time of 0, as under {quote(zero[0])}, is read as: this machine is not used."
        table.warn(text, *zero[2])
    return times
