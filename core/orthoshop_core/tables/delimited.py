"""CSV and its kin: text that separators divide into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from orthoshop_core.errors import InputError
from orthoshop_core.tables.aligned import RULE, split_spaced
from orthoshop_core.tables.grid import Grid, trim
from orthoshop_core.tables.limits import check_cells, check_rows
from orthoshop_core.tables.safe_cells import as_text, from_text

_SEPARATORS = "\t;|,，"
_SEPARATOR_HINT = re.compile(r'\s*"?sep=(.)"?[;,\t]*\n', re.IGNORECASE)
_AFTER_LABEL = ": "
_LABELLED_ROUTE = re.compile(r"[^,;\t|:]+: [^,;\t|]*[(\[]")  # such as "Job 1: (0, 3) (1, 2)"
_SAMPLE = 100_000

# A route in one cell can be far longer than the module's default allows.
csv.field_size_limit(max(csv.field_size_limit(), 20_000_000))


def write_csv(rows: Iterable[Iterable[object]], line_end: str = "\r\n") -> bytes:
    """Rows as UTF-8, with `as_text` applied to each cell and None left empty."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator=line_end).writerows(map(as_text, row) for row in rows)
    text = buffer.getvalue()
    # Excel needs the byte-order mark to see UTF-8; other programs are better off without it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def split_text(text: str, filename: str, *, most_rows: int | None = None) -> Grid:
    """Split delimited text, whatever its separator."""
    check_rows(text.count("\n") - 100, filename)  # a title and a header come on top
    hint = _SEPARATOR_HINT.match(text)
    if hint:
        text = "\n" * hint[0].count("\n") + text[hint.end() :]
    separator = hint[1] if hint else _find_separator(text[:_SAMPLE])
    if most_rows is None:
        check_cells(text.count(separator), filename)
    else:
        text = text[:_SAMPLE]
    records = _records(text, separator, filename, strict=most_rows is None)
    rows, numbers = trim(islice(records, most_rows))
    if "'" in text:
        rows = [[from_text(cell) for cell in row] for row in rows]
    return Grid(filename, rows, numbers, separator=separator)


def _records(
    text: str, separator: str, filename: str, *, strict: bool
) -> Iterator[tuple[int, list[str]]]:
    if separator == _AFTER_LABEL:
        yield from enumerate((line.split(separator, 1) for line in text.split("\n")), 1)
        return
    if separator == " ":
        yield from split_spaced(text)
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line_number = 1
    try:
        for cells in reader:
            if strict and reader.line_num > line_number and text.count('"') % 2:
                raise InputError(f"{filename}, line {line_number}: a quote is never closed.")
            if separator != "|" or not RULE.fullmatch("".join(cells)):
                yield line_number, cells
            line_number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{filename}, line {line_number}: {error}.") from None


def _find_separator(sample: str) -> str:
    """The separator that gives the most lines one and the same width."""
    lines = [line for line in sample.split("\n") if line.strip() and not line.startswith("# ")]
    lines = lines[:200]

    def widths_of(separator: str) -> list[int]:
        return list(map(len, csv.reader(lines, delimiter=separator, skipinitialspace=True)))

    def agreement(separator: str) -> float:
        rows = widths_of(separator)
        widths = Counter(width for width in rows if width > 1)
        if not widths:
            return 0
        # Ragged rows earn half. Two columns earn less: a decimal comma or a list gives as many.
        usual, count = widths.most_common(1)[0]
        return (count + widths.total()) / (2 * len(rows)) * (0.8 if usual == 2 else 1)

    if lines and all(map(_LABELLED_ROUTE.match, lines)):
        return _AFTER_LABEL
    best = max(_SEPARATORS, key=agreement)
    # Lists in the cells of "job,route" may outvote the one separator that the header has too.
    top = next((at for at, line in enumerate(lines) if set(line) & set(_SEPARATORS)), 0)
    if lines and best not in lines[top]:
        best = next((x for x in _SEPARATORS if set(widths_of(x)[top:]) == {2}), best)
    return best if agreement(best) > 0.25 else " "
