"""Numbers as people write them: decimal commas, grouped thousands, full-width digits."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

_PLAIN = re.compile(r"[+-]?(\d{1,40}\.?\d{0,60}|\.\d{1,60})([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d+)?", re.ASCII),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. '’]\d{3})+(,\d+)?", re.ASCII),
}


class AmbiguousNumber(ValueError):
    def __init__(self, text: str) -> None:
        super().__init__(
            f'"{text}" could have decimals or grouped thousands. '
            "Write the numbers with a decimal point and without grouping."
        )


def parse_number(text: str, mark: str = ".") -> Decimal | None:
    """The number that a text means if `mark` is the decimal mark, or None."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^\d{mark}+-]", "", text)
    elif mark == "," and "." in text:
        return None
    text = text.replace(mark, ".")
    return Decimal(text) if _PLAIN.fullmatch(text) else None


def is_number(text: str) -> bool:
    return (
        (text.isascii() and text.isdigit())
        or parse_number(text) is not None
        or parse_number(text, ",") is not None
    )


def whole_number(text: str) -> int | None:
    """The value of "12", "12.0" or "1.2e1"."""
    if len(text) < 19 and text.isdecimal():
        return int(text)
    number = parse_number(text.replace(",", "."))
    if number is None or abs(number) >= 10**18 or number != number.to_integral_value():
        return None
    return int(number)


class Numerals:
    """Reads the numbers of one column, whose clear cases settle those such as "1,250"."""

    def __init__(self, texts: Iterable[str], *, decimal_comma: bool = False) -> None:
        self._marks: set[str] = set()
        self._grouping = False
        for text in texts:
            if "," in text or "." in text:
                marks = [mark for mark in ".," if parse_number(text, mark) is not None]
                if len(marks) == 1:
                    self._marks.add(marks[0])
                    self._grouping |= bool(_GROUPED[marks[0]].fullmatch(text))
        self._decimal_comma = decimal_comma

    @property
    def settled(self) -> bool:
        return len(self._marks) == 1

    def read(self, text: str) -> Decimal | None:
        with_point = parse_number(text)
        if "," not in text and "," not in self._marks and with_point is not None:
            return with_point
        with_comma = parse_number(text, ",")
        if with_point is None or with_comma is None or with_point == with_comma:
            return with_comma if with_point is None else with_point
        if self._marks == {"."} and not self._decimal_comma:
            return with_point
        if self._marks == {","} and ("," in text or self._grouping):
            return with_comma
        if not self._marks and self._decimal_comma:
            return with_comma
        raise AmbiguousNumber(text)
