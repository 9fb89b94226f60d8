"""Reading irace's parameters.txt."""

import re
import shlex
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from orthoshop_analysis.tuning import Expression
from orthoshop_core.errors import InputError, located

_QUOTED = r""""[^"]*"|'[^']*'"""
_BEFORE_COMMENT = re.compile(rf"(?:{_QUOTED}|[^#])*")
_PARAMETER = re.compile(
    rf"(?P<name>[^\W\d][\w.]*)\s+(?P<switch>{_QUOTED})\s*(?P<type>[\w,]+)\s*"
    rf"\((?P<domain>(?:{_QUOTED}|[^)\"'])*)\)\s*(?:\|(?P<condition>.*))?"
)
_VALUE = re.compile(rf"\s*({_QUOTED}|[^,\"'\s][^,\"']*),\s*|\s*({_QUOTED})\s*,\s*")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?")
_TYPES = ("c", "o", "i", "r", "i,log", "r,log")


@dataclass
class Parameters:
    """In the terms of a study file. `arguments` has a group for each parameter, in their order."""

    factors: dict[str, Any] = field(default_factory=dict)
    arguments: list[list[str]] = field(default_factory=list)
    conditions: dict[str, str] = field(default_factory=dict)
    forbidden: list[str] = field(default_factory=list)
    digits: int = 4

    def read(self, text: str, filename: str, section: str = "") -> None:
        """Adds what a file holds. A file of forbidden combinations has only that `section`."""
        for number, whole_line in enumerate(text.splitlines(), start=1):
            line = _BEFORE_COMMENT.findall(whole_line)[0].strip()
            with located(f"{filename}, line {number}"):
                if line in ("[forbidden]", "[global]"):
                    section = line
                elif line and section == "[forbidden]":
                    self.forbidden.append(Expression(line).text)
                elif line and section == "[global]":
                    self._add_option(line)
                elif line:
                    self._add_parameter(line)
        for factor in self.factors.values():
            if isinstance(factor, dict) and isinstance(factor["min"], float):
                factor["digits"] = self.digits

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
        if name in self.factors:
            raise InputError(f'"{name}" is defined twice.')
        if kind not in _TYPES:
            raise InputError(f'"{name}" has the type "{kind}". Choose from: {" ".join(_TYPES)}.')
        values = _values(name, parts["domain"])
        is_list = kind in ("c", "o")
        self.factors[name] = _levels(values, kind) if is_list else _range(name, values, kind)
        self.arguments.append(_arguments(name, parts["switch"][1:-1]))
        if parts["condition"] is not None:
            with located(f'the condition of "{name}"'):
                self.conditions[name] = Expression(parts["condition"].strip()).text


def _values(name: str, domain: str) -> list[str]:
    rest, values = f"{domain},", []
    while found := _VALUE.match(rest):
        value = found[1] or found[2]
        values.append(value[1:-1] if value[0] in "\"'" else value.strip())
        rest = rest[found.end() :]
    if rest:
        raise InputError(f'the values of "{name}" must be a list with commas, not ({domain}).')
    return values


def _levels(values: list[str], kind: str) -> list[Any]:
    """Text, so that the runner gets them as they are written. Numbers can keep their order."""
    if kind == "o" and all(_NUMBER.fullmatch(value) for value in values):
        numbers = [int(each) if each.lstrip("+-").isdigit() else float(each) for each in values]
        if list(map(str, numbers)) == values and all(a < b for a, b in pairwise(numbers)):
            return numbers
    return values


def _range(name: str, values: list[str], kind: str) -> dict[str, Any]:
    if len(values) != 2:
        raise InputError(f'"{name}" needs two bounds, and has {len(values)}.')
    for value in values:
        if not _NUMBER.fullmatch(value):
            raise InputError(
                f'the bound "{value}" of "{name}" is not a number. If it depends on another '
                "parameter, give the widest bound, and put the relation under [forbidden]."
            )
    low, high = map(float, values)
    log = {"log": True} if kind.endswith("log") else {}
    if kind[0] == "r":
        return {"min": low, "max": high, **log}
    if low % 1 or high % 1:
        raise InputError(f'"{name}" is an integer, so its bounds must be whole numbers.')
    return {"min": int(low), "max": int(high), "integer": True, **log}


def _arguments(name: str, switch: str) -> list[str]:
    """irace joins the switch and the value, and a shell splits the two where they have a space."""
    try:
        return shlex.split(re.sub(r"\{[^\W\d][\w.-]*\}", r"{\g<0>}", switch) + f"{{{name}}}")
    except ValueError as error:
        raise InputError(f'the switch of "{name}" cannot be split: {error}.') from None
