"""The benchmark layouts: lines of numbers, under a header that counts jobs and machines."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import whole_number
from orthoshop_solver.formats.choices import PAIR_ORDERS, Choices
from orthoshop_solver.formats.draft import Draft
from orthoshop_solver.formats.marks import Custom
from orthoshop_solver.shops.shop import Shop

# With fewer jobs, a short last one is as likely to be meant as to be cut off.
_JOBS_THAT_SHOW_A_PATTERN = 5


class Line(NamedTuple):
    number: int
    words: list[str]


@dataclass(frozen=True)
class Block:
    """One instance. Without a header, `machines` is None and `jobs` counts the lines."""

    source: str
    header: Line | None
    jobs: int
    machines: int | None
    lines: list[Line]
    headings: list[str]
    ends_abruptly: bool
    place: Callable[[int], str]
    choices: Choices

    def draft(self) -> Draft[int]:
        return Draft(self.source, self.place, self.choices, Custom(separator=";"))

    def fault(self, line: Line, cause: str) -> InputError:
        return InputError(f"{self.place(line.number)}: {cause}")

    def check_count(self, expected: int, what: str) -> None:
        found = len(self.lines)
        if found < expected:
            last = self.lines[-1] if self.lines else self.header
            assert last is not None
            raise self.fault(
                last,
                f"the file ends after {found} of the {expected} {what} that its header announces. "
                "Is it cut off?",
            )
        if found > expected:
            raise self.fault(
                self.lines[expected],
                f"the header announces {expected} {what}, but the file has {found}.",
            )


def read_standard(block: Block) -> Shop:
    """A job a line, as pairs of machine and duration."""
    draft = block.draft()
    block = _unwrap_standard(_without_setups(block, draft, flexible=False))
    lines = block.lines
    counted = all(len(words) == 2 * (whole_number(words[0]) or 0) + 1 for _, words in lines)
    closed = [words[-2:] == ["-1", "-1"] for _, words in lines]
    swapped = _times_first(block)
    for line in lines[: block.jobs]:
        words = line.words[1:] if counted else line.words.copy()
        while words[-2:] == ["-1", "-1"]:
            del words[-2:]
        if len(words) % 2:
            raise block.fault(
                line,
                f"machine {quote(words[-1])} has no duration. A line holds pairs of machine and "
                f"duration, but this one has {len(words)} values.",
            )
        draft.add_job()
        draft.add_route(words[swapped::2], words[not swapped :: 2], line.number)
    block.check_count(block.jobs, "jobs")

    *others, last = lines
    if others and all(closed[:-1]) and not closed[-1] and block.ends_abruptly:
        raise block.fault(
            last, 'the last job lacks the "-1 -1" that ends the others. Is it cut off?'
        )
    full = 2 * (block.machines or len(lines[0].words) // 2)
    if others and len(last.words) < full and all(len(words) == full for _, words in others):
        cause = f"the last job has {len(last.words) // 2} operations, and all others {full // 2}."
        if block.ends_abruptly and block.jobs >= _JOBS_THAT_SHOW_A_PATTERN:
            raise block.fault(
                last, f"{cause} Is the file cut off? If not, end it with a line break."
            )
        draft.warnings.append(f"{block.place(last.number)}: {cause} Is the file complete?")
    return draft.with_numbered_machines(
        f"the standard layout{', time first' * swapped}", block.machines
    )


def _times_first(block: Block) -> bool:
    """Only where the second halves are plainly all the machines, and the first cannot be."""
    if word := block.choices.among(PAIR_ORDERS):
        return word == "time-machine"
    return all(
        len(words) == 2 * (block.machines or len(words) // 2) > 2 and visits_each_once(words[1::2])
        for _, words in block.lines
    ) and any(
        (whole_number(x) or 0) > len(words) // 2 for _, words in block.lines for x in words[::2]
    )


def _unwrap_standard(block: Block) -> Block:
    """Jobs may ignore line ends if each visits every machine once, which marks their borders."""
    if len(block.lines) == block.jobs or block.machines is None:
        return block
    size = 2 * block.machines
    if sum(len(line.words) for line in block.lines) != size * block.jobs:
        return block
    words = [word for line in block.lines for word in line.words]
    numbers = [line.number for line in block.lines for _ in line.words]
    lines = [Line(numbers[at], words[at : at + size]) for at in range(0, len(words), size)]
    if all(visits_each_once(line.words[::2]) for line in lines):
        return replace(block, lines=lines)
    return block


def visits_each_once(machines: list[str]) -> bool:
    numbers = set(map(whole_number, machines))
    return any(numbers == set(range(base, base + len(machines))) for base in (0, 1))


def read_flexible(block: Block) -> Shop:
    """For each job its number of operations, and for each of those its number of pairs."""
    draft = block.draft()
    jobs = _unwrap_flexible(_without_setups(block, draft, flexible=True))
    for line in jobs.lines[: block.jobs]:
        draft.add_job()
        words, at = line.words, 1
        for step in range(1, _count(block, line, 0, "operations") + 1):
            if at >= len(words):
                raise block.fault(line, f"the line ends before operation {step} of {words[0]}.")
            end = at + 1 + 2 * _count(block, line, at, "machines")
            if end > len(words):
                raise block.fault(line, f"the line ends inside operation {step} of {words[0]}.")
            pairs = dict.fromkeys((words[i], words[i + 1]) for i in range(at + 1, end, 2))
            draft.add_operation((machine, time, line.number) for machine, time in pairs)
            at = end
        if at < len(words):
            raise block.fault(line, f"the line goes on after its {words[0]} operations.")
    jobs.check_count(block.jobs, "jobs")
    return draft.with_numbered_machines("the flexible layout", block.machines, usual_base=1)


def _without_setups(block: Block, draft: Draft[int], *, flexible: bool) -> Block:
    """Square matrices may follow the jobs, with the setup times between operations or jobs."""
    jobs, rest = block.lines[: block.jobs], block.lines[block.jobs :]
    if not rest or (flexible and any(flexible_end(words) != len(words) for _, words in jobs)):
        return block
    size = len(rest[-1].words)
    rest = [line for line in rest if len(line.words) > 1 or size == 1]  # a number may head each
    operations = sum(whole_number(w[0]) or 0 if flexible else len(w) // 2 for _, w in jobs)
    # A further row or column gives the setup before a machine's first operation.
    fits = size - operations in (0, 1) or size - block.jobs in (0, 1)
    counts = {count * rows for count in (1, block.machines or 1) for rows in (size, size + 1)}
    if flexible:
        are_jobs = all(flexible_end(words) == len(words) for _, words in rest)
    else:  # lines of pairs can look like anything, but a job needs no setup after itself
        are_jobs = len(rest) < 3 or any(
            w[at % size :][:1] != ["0"] for at, (_, w) in enumerate(rest)
        )
    if are_jobs or not fits or len(rest) not in counts or any(len(w) != size for _, w in rest):
        return block
    draft.warnings.append(
        f"{block.place(rest[0].number)}: the matrices of setup times from here on are left out. "
        "Setups and changeovers are read only from tables."
    )
    return replace(block, lines=jobs)


def _count(block: Block, line: Line, at: int, what: str) -> int:
    count = whole_number(line.words[at])
    if count is None or count < 1:
        raise block.fault(line, f"{quote(line.words[at])} is not a number of {what}.")
    return count


def flexible_end(words: list[str], start: int = 0) -> int | None:
    """Where the flexible job that begins at `start` ends, if it does."""
    at = start + 1
    for _ in range(whole_number(words[start]) or 0):
        choices = whole_number(words[at]) if at < len(words) else None
        if choices is None or choices < 1:
            return None
        at += 1 + 2 * choices
    return at if start + 1 < at <= len(words) else None


def _unwrap_flexible(block: Block) -> Block:
    if len(block.lines) == block.jobs:
        return block
    words = [word for line in block.lines for word in line.words]
    numbers = [line.number for line in block.lines for _ in line.words]
    lines, at = [], 0
    while at < len(words):
        end = flexible_end(words, at)
        if end is None:
            return block
        lines.append(Line(numbers[at], words[at:end]))
        at = end
    return replace(block, lines=lines)


def read_taillard(block: Block) -> Shop:
    """A matrix of durations and one of machines, each with a job a line."""
    lengths = [len(line.words) for line in block.lines]
    if block.header and block.headings and lengths == [block.jobs] * (block.machines or 0):
        raise block.fault(
            block.lines[-1],
            "there are times but no matrix of machines. The file is cut off, or is a flow shop.",
        )
    for line in block.lines:
        if block.machines is not None and len(line.words) != block.machines:
            raise block.fault(
                line,
                f"the line has {len(line.words)} values, "
                f"but the header announces {block.machines} machines.",
            )
    jobs = block.jobs if block.header else (block.jobs + 1) // 2
    block.check_count(2 * jobs, "lines of times and machines")
    times, machines = block.lines[:jobs], block.lines[jobs:]
    if _machines_come_first(block, times, machines):
        times, machines = machines, times

    for time_line, machine_line in zip(times, machines, strict=True):
        if len(time_line.words) != len(machine_line.words):
            raise block.fault(machine_line, "the job has more or fewer machines than times.")
    # The machines are checked on their own first, so that a fault names the line of its matrix.
    check = block.draft()
    draft = block.draft()
    for time_line, machine_line in zip(times, machines, strict=True):
        check.add_job()
        check.add_route(machine_line.words, ["0"] * len(machine_line.words), machine_line.number)
        draft.add_job()
        draft.add_route(machine_line.words, time_line.words, time_line.number)
    check.with_numbered_machines("", block.machines, usual_base=1)
    return draft.with_numbered_machines("Taillard's layout", block.machines, usual_base=1)


def _machines_come_first(block: Block, first: list[Line], second: list[Line]) -> bool:
    for heading in block.headings:
        if re.search("time|duration", heading):
            return False
        if "machine" in heading:
            return True
    return all(visits_each_once(line.words) for line in first) and not all(
        visits_each_once(line.words) for line in second
    )
