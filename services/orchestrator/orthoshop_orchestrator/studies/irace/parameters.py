"""Reading irace's parameters.txt."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from orthoshop_analysis.tuning import Expression
from orthoshop_core.errors import InputError, located
from orthoshop_orchestrator.studies.irace.instances import words_of
from orthoshop_orchestrator.studies.irace.lines import QUOTED, lines_of, split_outside_brackets
from orthoshop_orchestrator.targets.command import escaped, plain_text

_PARAMETER = re.compile(
    rf"(?P<name>[^\W\d][\w.]*)\s+(?P<switch>{QUOTED})\s*(?P<type>[\w,]+)\s*"
    rf"\((?P<domain>(?:{QUOTED}|[^|\"'])*)\)\s*(?:\|(?P<condition>.*))?"
)
_VALUE = re.compile(rf"\s*({QUOTED}|[^,\"'\s][^,\"']*),\s*|\s*({QUOTED})\s*,\s*")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?")
_TYPES = ("c", "o", "i", "r", "i,log", "r,log")


@dataclass
class Parameters:
    """In the terms of a study file. `arguments` has a group for each parameter, in their order."""

    arguments: list[list[str]] = field(default_factory=list)
    conditions: dict[str, str] = field(default_factory=dict)
    forbidden: list[str] = field(default_factory=list)
    digits: int = 4
    _domains: dict[str, Any] = field(default_factory=dict)
    _ordinal: list[str] = field(default_factory=list)

    def read(self, source: Path, section: str = "") -> None:
        """Adds what a file holds. A file of forbidden combinations has only that `section`."""
        for place, line in lines_of(source):
            with located(place):
                if line in ("[forbidden]", "[global]"):
                    section = line
                elif section == "[forbidden]":
                    self.forbidden.append(Expression(line).text)
                elif section == "[global]":
                    self._add_option(line)
                else:
                    self._add_parameter(line)

    def factors(self) -> dict[str, Any]:
        """Levels are text, so that the runner gets them as written. Ordered numbers are not."""
        factors = dict(self._domains)
        for name, domain in self._domains.items():
            if name in self._ordinal and not self._compared_as_text(name):
                factors[name] = _rising_numbers(domain) or domain
            elif isinstance(domain, dict) and not domain.get("integer"):
                factors[name] = domain | {"digits": self.digits}
        return factors

    def remarks(self) -> Iterator[str]:
        for name, factor in self.factors().items():
            if self._compared_as_text(name):
                yield (
                    f'As in irace, the values of "{name}" are compared as text, where 10 is less '
                    f"than 5. Write as.numeric({name}) to compare them as numbers."
                )
            if name in self._ordinal and isinstance(factor[0], str) and len(factor) > 2:
                yield f'The order of the values of "{name}" is not used. All of them are tried.'

    def _compared_as_text(self, name: str) -> bool:
        """Whether a rule asks for the order of a list's values, and numbers would have another."""
        if not isinstance(levels := self._domains[name], list):
            return False
        number, own = rf"(?P<number>{_NUMBER.pattern})", rf"(?<![\w.]){re.escape(name)}(?![\w.])"
        asked = [
            found["number"]
            for rule in (*self.conditions.values(), *self.forbidden)
            for pattern in (rf"{own}\s*[<>]=?\s*{number}", rf"{number}\s*[<>]=?\s*{own}")
            for found in re.finditer(pattern, rule)
        ]
        pairs = product(filter(_NUMBER.fullmatch, levels), asked)
        return any((level < other) != (float(level) < float(other)) for level, other in pairs)

    def _add_option(self, line: str) -> None:
        if not (digits := re.fullmatch(r"digits\s*=\s*([1-9]|1[0-5])", line)):
            raise InputError(f'"{line}": [global] can only set digits, from 1 to 15.')
        self.digits = int(digits[1])

    def _add_parameter(self, line: str) -> None:
        if not (parts := _PARAMETER.fullmatch(line)):
            raise InputError(
                f'"{line[:80]}" is not a parameter. One looks like this: ants "--ants " i (5, 100)'
            )
        name, kind = parts["name"], parts["type"]
        if name in self._domains:
            raise InputError(f'"{name}" is defined twice.')
        if kind not in _TYPES:
            raise InputError(f'"{name}" has the type "{kind}". Choose from: {" ".join(_TYPES)}.')
        is_list, domain = kind in ("c", "o"), parts["domain"]
        self._domains[name] = _levels(name, domain) if is_list else _range(name, domain, kind)
        self._ordinal += [name] * (kind == "o")
        # irace joins the switch and the value, and a shell splits the two where they have a space.
        with located(f'the switch of "{name}"'):
            self.arguments.append(words_of(escaped(parts["switch"][1:-1]) + f"{{{name}}}"))
        if parts["condition"] is not None:
            with located(f'the condition of "{name}"'):
                self.conditions[name] = Expression(parts["condition"].strip()).text


def _levels(name: str, domain: str) -> list[str]:
    rest, values = f"{domain},", []
    while found := _VALUE.match(rest):
        value = found[1] or found[2]
        values.append(value[1:-1] if value[0] in "\"'" else value.strip())
        words_of(values[-1])
        rest = rest[found.end() :]
    if rest:
        raise InputError(f'the values of "{name}" must be a list with commas, not ({domain}).')
    return values


def _rising_numbers(values: list[str]) -> list[int | float] | None:
    if not all(_NUMBER.fullmatch(value) for value in values):
        return None
    numbers = [int(each) if each.lstrip("+-").isdigit() else float(each) for each in values]
    unchanged = list(map(plain_text, numbers)) == values
    return numbers if unchanged and all(a < b for a, b in pairwise(numbers)) else None


def _range(name: str, domain: str, kind: str) -> dict[str, Any]:
    texts = split_outside_brackets(domain, ",")
    if len(texts) != 2:
        raise InputError(f'"{name}" needs two bounds, and has {len(texts)}.')
    with located(f'a bound of "{name}"'):
        low, high = ends = [_bound(text) for text in texts]
    numbers = [end for end in ends if not isinstance(end, str)]
    log = {"log": True} if kind.endswith("log") else {}
    if kind[0] == "r":
        return {"min": low, "max": high, **({} if numbers else {"integer": False}), **log}
    if any(end % 1 for end in numbers):
        raise InputError(f'"{name}" is an integer, so its bounds must be whole numbers.')
    low, high = (end if isinstance(end, str) else int(end) for end in ends)
    return {"min": low, "max": high, "integer": True, **log}


def _bound(text: str) -> float | str:
    """Text if it depends on other parameters."""
    text = text[1:-1] if re.fullmatch(QUOTED, text) else text
    if _NUMBER.fullmatch(text):
        return float(text)
    expression = Expression(text)
    return text if expression.names else expression.number({})
