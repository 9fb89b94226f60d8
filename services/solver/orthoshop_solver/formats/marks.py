"""Whether the mark in "1.200" begins the decimals or groups the thousands."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from orthoshop_core.phrases import quote
from orthoshop_core.tables import parse_number
from orthoshop_solver.formats.choices import MARKS, Choices

_DOUBTFUL = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}")
_OTHER = {".": ",", ",": "."}
# How much a separator speaks for a mark being one of thousands.
_CUSTOM = {(";", "."): 1, (";", ","): -2, (",", "."): -1, (",", ","): 1, ("\t", "."): -1}


@dataclass(frozen=True)
class Custom:
    """What a file shows of its way with numbers, apart from its durations.

    By default a program wrote it, and its points are decimal points.
    """

    separator: str = ","
    is_exact: Callable[[str], bool] = lambda text: "," not in text
    other_numbers: Callable[[], Iterable[str]] = tuple


def decimal_marks(
    numbers: Collection[str],
    unit: int,
    custom: Custom,
    choices: Choices,
    place: Callable[[str], str],
) -> tuple[dict[str, str], list[str]]:
    """The decimal mark of each number that has two readings, and warnings. `unit` is in seconds."""
    word = choices.among(MARKS)
    doubtful = [text for text in numbers if _DOUBTFUL.fullmatch(text) and not custom.is_exact(text)]
    if word or not doubtful:
        return dict.fromkeys(doubtful, "," if word == "decimal-comma" else "."), []

    first = next((text for text in doubtful if text.endswith("0")), doubtful[0])
    mark = first[-4]
    readings = {mark: f"{float(first.replace(',', '.')):g}", _OTHER[mark]: first.replace(mark, "")}
    clear = _clear_marks(x for x in numbers if not (custom.separator == "" and custom.is_exact(x)))
    largest = max((int(text) for text in numbers if text.isdecimal() and len(text) < 19), default=0)
    decimal = None
    if len(clear) == 1:
        (decimal,) = clear
    elif not clear and all(text[-4] == mark for text in doubtful):
        decimal = _weigh(first, largest, unit, custom)
    if decimal is None:
        raise choices.question(
            f"{place(first)}: {quote(first)} could have decimals or grouped thousands.",
            dict(zip(MARKS, (readings["."], readings[","]), strict=True)),
        )
    warnings = []
    if decimal != mark or (not clear and largest >= 100):
        warnings.append(
            f"{place(first)}: {quote(first)} is read as {readings[decimal]}. "
            f"If that is wrong, give --format {MARKS[decimal == '.']}."
        )
    return dict.fromkeys(doubtful, decimal), warnings


def _clear_marks(numbers: Iterable[str]) -> set[str]:
    """The decimal marks of numbers with only one reading, such as "2,5" and "1.200.000"."""
    marked = (text for text in numbers if "." in text or "," in text)
    fitting = ([mark for mark in ".," if parse_number(text, mark) is not None] for text in marked)
    return {marks[0] for marks in fitting if len(marks) == 1}


def _weigh(text: str, largest: int, unit: int, custom: Custom) -> str | None:
    """The decimal mark, if the signs agree. `largest` is the largest number that has no mark."""
    mark = text[-4]
    usual = mark == "." or custom.separator == ";"
    if largest >= 1000:  # where thousands are grouped, they all are
        return mark if usual else None
    around = _clear_marks(custom.other_numbers())
    signs_of_thousands = (
        _CUSTOM.get((custom.separator, mark), 0)
        + (unit == 1)  # few time their work in thousandths of a second
        - (unit >= 3600)
        + 2 * ((_OTHER[mark] in around) - (mark in around))
        + (largest >= 100)
        - (0 < largest < 10)
        # Who writes 950 and not 950.000 would write 1.2 and not 1.200.
        + (largest >= 10 and text.endswith("0"))
    )
    if signs_of_thousands >= 2:
        return _OTHER[mark]
    return mark if signs_of_thousands < 0 or (signs_of_thousands == 0 and usual) else None
