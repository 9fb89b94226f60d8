"""Finds the instances in a text of numbers, and tells which layout each has."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

from orthoshop_core.errors import InputError
from orthoshop_core.tables import is_number, whole_number
from orthoshop_solver.formats import numbered
from orthoshop_solver.formats.choices import BENCHMARK_LAYOUTS, Choices, Proposal
from orthoshop_solver.formats.limits import check_operations
from orthoshop_solver.formats.numbered import Block, Line
from orthoshop_solver.formats.taillard import published_names
from orthoshop_solver.shops.shop import Shop

READERS = {
    "standard": numbered.read_standard,
    "flexible": numbered.read_flexible,
    "taillard": numbered.read_taillard,
}
TAILLARD_HEADING = re.compile(r"^\W{0,20}(?:nb|number) of jobs\b.*seed", re.I | re.M)

_INSTANCE_HEADING = re.compile(r"^[#+ \t]*instance:?[ \t]+(\S+)[ \t]*$", re.I | re.M)
_LAYOUT_NOTE = re.compile(r"^# layout: (standard|flexible|taillard)\b", re.M)
# A spreadsheet's error values start like comments, but stand for missing numbers.
COMMENT = re.compile(r"#(?!DIV/0|N/A|REF!|VALUE!|NAME\?|NUM!).*|//.*|^\s*%.*")
_NUMBERS_ONLY = re.compile(r"[-+\deE.,;\s\"()\[\]|]+")
_JOB_LABEL = re.compile(r"\A\s*j(?:ob)?(?:_?\d+\b:?| \d+ ?:)", re.I)
_PUNCTUATION = str.maketrans('"()[]|', "      ")
_CHUNK = 1_000_000


class Section(NamedTuple):
    name: str | None
    first_line: int
    text: str


def sections(text: str, filename: str) -> list[Section]:
    """The instances of a file, which OR-Library and Taillard each start with a heading."""
    _check_amount(text, filename)
    named = list(_INSTANCE_HEADING.finditer(text))
    headings = named if len(named) > 1 else list(TAILLARD_HEADING.finditer(text))
    if len(headings) < 2:
        return [Section(named[0][1] if named else None, 1, text)]
    found, line, counted = [], 1, 0
    for heading, end in zip(headings, [*(h.start() for h in headings[1:]), len(text)], strict=True):
        line += text.count("\n", counted, heading.start())
        counted = heading.start()
        name = heading[1] if headings is named else None
        found.append(Section(name, line, text[heading.start() : end]))
    if headings is not named:
        first_numbers = re.findall(r"\d{1,18}", found[0].text[:500])[:3]
        names = published_names(*map(int, first_numbers)) if len(first_numbers) == 3 else []
        if len(names) == len(found):
            return [s._replace(name=name) for s, name in zip(found, names, strict=True)]
    return found


def _check_amount(text: str, filename: str) -> None:
    """Count the numbers piece by piece, so that too many are refused in little memory."""
    check_operations(text.count("\n") // 2 - 100, filename)
    if len(text) < 8 * _CHUNK:
        return
    count = 0
    for start, end in pairwise([*range(0, len(text), _CHUNK), len(text)]):
        count += len(text[start:end].replace(";", " ").replace(",", " ").split()) - 1
        check_operations(count // 2 - 10, filename)


def is_numbers(line: str) -> bool:
    """Whether a line holds two or more numbers and nothing else."""
    line = COMMENT.sub("", line)
    if not _NUMBERS_ONLY.fullmatch(line):
        return False
    words = re.sub("[,;]", " ", line[:1000].translate(_PUNCTUATION)).split()[:50]
    return len(words) > 1 and all(map(is_number, words))


def read_section(
    section: Section, source: str, choices: Choices, place: Callable[[int], str]
) -> Shop:
    layout = choices.among(BENCHMARK_LAYOUTS)
    if layout is None and (note := _LAYOUT_NOTE.search(section.text[:1000])):
        layout = note[1]
    lines = [
        (number, bare)
        for number, line in enumerate(section.text.split("\n"), section.first_line)
        if any(map(str.isalnum, bare := COMMENT.sub("", line)))
    ]
    lines = _join_split_header(lines)
    start = next((at for at, (_, line) in enumerate(lines) if is_numbers(line)), None)
    if start is None:
        raise InputError(f"{source}: there is no line with the numbers of jobs and machines.")
    split = _splitter([line for _, line in lines[start : start + 50]])
    split_lines = [
        Line(number, split(_JOB_LABEL.sub("", line) if at > start else line) or [""])
        for at, (number, line) in enumerate(lines)
    ]
    ends_abruptly = not section.text.rstrip(" \t").endswith("\n")
    bare_block = Block(source, None, 0, None, [], [], ends_abruptly, place, choices)
    blocks = _blocks(bare_block, split_lines, start)

    proposals = (
        Proposal(name, name, partial(READERS[name], block), _fit(name, block))
        for block in blocks
        for name in ([layout] if layout else _candidates(block))
    )
    return choices.only_fit(f"{source}: the numbers fit several layouts.", proposals)


def _join_split_header(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Some files give the numbers of jobs and of machines a line each."""
    if len(lines) > 2 and all(line.strip().isdecimal() for _, line in lines[:2]):
        return [(lines[0][0], f"{lines[0][1]} {lines[1][1]}"), *lines[2:]]
    return lines


def _splitter(sample: list[str]) -> Callable[[str], list[str]]:
    """Empty cells between semicolons or commas are kept, because they are missing values."""
    text = "\n".join(sample)
    bracketed = "(" in text or "[" in text
    spaced = any(re.search(r"\d\s+\d", line) for line in sample[1:] or sample)
    paired = all("," in word for line in sample[1:] for word in line.split())
    if ";" in text:
        separator = ";"
    elif "," in text and (bracketed or paired or not spaced):
        separator = ","
    else:
        return lambda line: line.translate(_PUNCTUATION).split()

    def split(line: str) -> list[str]:
        cells = line.translate(_PUNCTUATION).strip(f"{separator} \t").split(separator)
        return [word for cell in cells for word in cell.split() or [""]]

    return split


def _blocks(bare: Block, lines: list[Line], start: int) -> list[Block]:
    """The instance with its first line of numbers as a header, as a job, or each in turn."""
    header = lines[start]
    blocks = []
    sizes = [whole_number(word) or 0 for word in header.words[:2]]
    seeded = len(header.words) <= 6 and len(lines) - start > 2 * sizes[0] > 0
    above = " ".join(lines[start - 1].words) if start else ""
    in_matrix = above.lower().rstrip(":") in ("times", "machines")
    is_header = (len(header.words) <= 3 and not in_matrix) or bool(TAILLARD_HEADING.match(above))
    if is_header or (seeded and min(sizes) > 0):
        if len(sizes) < 2 or min(sizes) < 1:
            raise bare.fault(header, "the header must give the numbers of jobs and of machines.")
        check_operations(max(sizes), bare.place(header.number))
        body = lines[start + 1 :]
        blocks.append(
            replace(
                bare,
                header=header,
                jobs=sizes[0],
                machines=sizes[1],
                lines=[line for line in body if not _is_prose(line)],
                headings=[" ".join(line.words).lower() for line in body if _is_prose(line)],
            )
        )
    if not is_header:
        # No count would reveal a lost job here, so only a title and headings are passed over.
        first = next(at for at, line in enumerate(lines) if not _is_prose(line))
        jobs = [line for line in lines[first:] if len(line.words) > 2 or not _is_prose(line)]
        headings = [" ".join(line.words).lower() for line in lines if _is_prose(line)]
        blocks.append(replace(bare, jobs=len(jobs), lines=jobs, headings=headings))
    return blocks


def _is_prose(line: Line) -> bool:
    if line.words[0][:1].isdigit():
        return False
    numbers = sum(map(is_number, line.words))
    return numbers < 2 or numbers < len(line.words) / 2


def _candidates(block: Block) -> list[str]:
    if block.header is None:
        return ["standard", "taillard"] if _is_two_matrices(block) else ["standard"]
    if len(block.header.words) > 3:
        return ["taillard"]
    if len(block.header.words) == 3 and _fit("flexible", block) > 0.5:
        return ["flexible"]  # the third number is the mean number of machines an operation
    return list(READERS)


def _is_two_matrices(block: Block) -> bool:
    half = len(block.lines) // 2
    return half > 0 and any(
        all(numbered.visits_each_once(line.words) for line in part)
        for part in (block.lines[:half], block.lines[half:])
    )


def _fit(layout: str, block: Block) -> float:
    """How well the first lines have a layout's shape. The best fit gets to name the fault."""

    def fits(words: list[str]) -> bool:
        if layout == "flexible":
            return numbered.flexible_end(words) == len(words)
        if layout == "taillard":
            return len(words) == block.machines
        machines = [whole_number(word) or 0 for word in words[::2]]
        return len(words) % 2 == 0 and max(machines) <= (block.machines or len(words))

    sample = [fits(line.words) for line in islice(block.lines, 50)]
    hinted = layout == "flexible" and block.header is not None and len(block.header.words) == 3
    return sum(sample) / max(len(sample), 1) + (0.1 if hinted else 0)
