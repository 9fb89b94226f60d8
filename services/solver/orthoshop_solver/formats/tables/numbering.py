"""How people number steps: 10, 15A, OP20, 1.10, III, 第二道."""

import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from enum import IntEnum
from string import ascii_lowercase
from typing import Any, NamedTuple

from orthoshop_core.tables import fold, natural, parse_number, words
from orthoshop_solver.formats.vocabulary import says

_CHINESE = "一二三四五六七八九"
_ROMAN_ONES = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = ["x" * tens + ones for tens in range(3) for ones in _ROMAN_ONES]
_ORDINALS = ["", "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"]
_LETTERS = ["", *ascii_lowercase]
_WORD = re.compile(r"[^\W\d_]{3}|[^\x00-\x7f]")
_FIRST_STEPS = {0, 1, 5, 10, 100}


class Form(IntEnum):
    """How surely the number in a label counts steps."""

    LETTER = 0  # A, B, C
    NAME = 1  # Bore 40
    TITLE = 2  # 40 Saw, but also 5-axis milling
    CODE = 3  # 40, A40
    STEP = 4  # OP40


class Numbered(NamedTuple):
    """Labels can be sorted by `key` if they have the same `pattern`."""

    form: Form
    pattern: str
    number: Decimal | int
    key: Any


def read_labels(labels: Collection[str]) -> dict[str, Numbered | None]:
    """Each distinct label of a column. A plain name is None."""
    numbers = {label: parse_number(label.replace(",", ".")) for label in labels}
    tenths = any(re.fullmatch(r"\d+[.,]\d", label) for label in labels)
    outline = tenths and any(re.fullmatch(r"\d+[.,][1-9]0", label) for label in labels)
    if None not in numbers.values() and not outline:  # in an outline, 1.10 comes after 1.9
        return {label: Numbered(Form.CODE, "", n or 0, n) for label, n in numbers.items()}
    folded = {label: fold(label).removesuffix(".") for label in labels}
    for form, series in (Form.NAME, _ROMAN), (Form.NAME, _ORDINALS), (Form.LETTER, _LETTERS):
        used = set(folded.values())
        if series[1] in used and used <= set(
            series[1 : len(used) + 1 if form is Form.LETTER else None]
        ):
            places = {label: series.index(text) for label, text in folded.items()}
            return {label: Numbered(form, "", n, n) for label, n in places.items()}
    return {label: _read(label) for label in labels}


def count_exactly(routes: Iterable[Collection[Decimal | int]]) -> bool:
    """Whether each job's numbers go 1, 2, 3 or 10, 20, 30, and some job has two."""
    longest = 0
    ways = {(0, 1), (1, 1), (5, 5), (10, 10), (100, 100)}
    for route in routes:
        numbers = sorted(set(route))
        longest = max(longest, len(numbers))
        ways = {(a, b) for a, b in ways if numbers == list(range(a, a + b * len(numbers), b))}
        if not ways:
            return False
    return longest > 1


def begin_alike(routes: Collection[Collection[Decimal | int]]) -> bool:
    """Whether most jobs begin at the same first step, whatever was inserted later."""
    first = min(map(min, routes))
    return first in _FIRST_STEPS and 2 * sum(first in route for route in routes) > len(routes)


def count_roughly(routes: Collection[Collection[Decimal | int]]) -> bool:
    """Steps may also have been finished and left out, as in 30, 40, 45."""
    return begin_alike(routes) or all(float(n) % 5 == 0 for route in routes for n in route)


def run_on(routes: Collection[Collection[Decimal | int]]) -> bool:
    """Whether each job's numbers follow each other, as in 4, 5, 6."""
    return all(max(route) - min(route) == len(set(route)) - 1 for route in routes)


def _read(label: str) -> Numbered | None:
    text = re.sub(f"[{_CHINESE}]?十[{_CHINESE}]?|[{_CHINESE}]", _in_digits, fold(label))
    numbers = re.findall(r"\d{1,18}", text)
    if not numbers:
        return None
    before, after = re.split(r"\d+(?:[-.,_/]\d+)*", text, maxsplit=1)
    stem = words(before).replace(" ", "")
    is_step = says("step_code", stem + after) or (stem and says("step_code", stem))
    if is_step or not stem:
        key = natural(re.sub(r"^(\d+)[.,]0$", r"\1", text[len(before) :]))
        return Numbered(Form.STEP if is_step else _form_by_tail(after), "", int(numbers[0]), key)
    pattern = re.sub(r"\d+(([a-z]|bis|ter)$)?", "#", text)
    wordy = _WORD.search(pattern)
    return Numbered(Form.NAME if wordy else Form.CODE, pattern, int(numbers[-1]), natural(text))


def _form_by_tail(tail: str) -> Form:
    if re.match(r"mm|cm|in|°|x\d", tail):
        return Form.NAME
    return Form.TITLE if _WORD.search(tail.removeprefix("bis")) else Form.CODE


def _in_digits(numeral: re.Match[str]) -> str:
    tens, ten, ones = numeral[0].rpartition("十")
    value = _CHINESE.index(ones) + 1 if ones else 0
    return str(value + (10 * (_CHINESE.index(tens) + 1) if ten else 0))
