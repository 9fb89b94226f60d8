"""Conditions, bounds and forbidden combinations, in the part of R that irace's users write.

Nothing is passed to `eval`. As in R, a factor that is not set makes a comparison unknown, and a
number meets text as text.
"""

import math
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any, NoReturn

from orthoshop_core.errors import InputError

Node = Callable[[Mapping[str, Any]], Any]

MAX_TOKENS = 500
MAX_DEPTH = 40

_TOKEN = re.compile(
    r"""(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?L?|"[^"\\]*"|'[^'\\]*'|`[^`]+`"""
    r"|[^\W\d][\w.]*|%in%|%%|[=!<>]=|&&|\|\||\S"
)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return value if isinstance(value, str) else f"{value:.15g}"


def _comparing(compare: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool | None]:
    def apply(left: Any, right: Any) -> bool | None:
        if left is None or right is None:
            return None
        if isinstance(left, str) or isinstance(right, str):
            return compare(_text(left), _text(right))
        return compare(left, right)

    return apply


def _computing(compute: Callable[..., Any]) -> Callable[..., Any]:
    def apply(*values: Any) -> Any:
        if None in values:
            return None
        if any(isinstance(value, str | tuple) for value in values):
            raise TypeError
        try:
            return compute(*values)
        except (ArithmeticError, ValueError):
            return None

    return apply


def _is_among(value: Any, choices: Any) -> bool:
    choices = choices if isinstance(choices, tuple) else (choices,)
    return any(_comparing(operator.eq)(value, each) for each in choices)


def _logic(decisive: bool) -> Callable[[Any, Any], bool | None]:
    def apply(*sides: Any) -> bool | None:
        if any(side is not None and bool(side) is decisive for side in sides):
            return decisive
        return None if None in sides else not decisive

    return apply


# Each operator with how tightly it binds, as in R.
_INFIX: dict[str, tuple[int, Callable[[Any, Any], Any]]] = {
    **dict.fromkeys(("|", "||"), (1, _logic(True))),
    **dict.fromkeys(("&", "&&"), (2, _logic(False))),
    "==": (4, _comparing(operator.eq)),
    "!=": (4, _comparing(operator.ne)),
    "<": (4, _comparing(operator.lt)),
    "<=": (4, _comparing(operator.le)),
    ">": (4, _comparing(operator.gt)),
    ">=": (4, _comparing(operator.ge)),
    "+": (5, _computing(operator.add)),
    "-": (5, _computing(operator.sub)),
    "*": (6, _computing(operator.mul)),
    "/": (6, _computing(operator.truediv)),
    "%in%": (7, _is_among),
    "%%": (7, _computing(operator.mod)),
    "^": (9, _computing(math.pow)),
}
_PREFIX = {"!": (3, _computing(operator.not_)), "-": (8, _computing(operator.neg))}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "c": lambda *values: values,
    "is.na": lambda value: value is None,
    "as.numeric": lambda value: None if value is None else float(value),
    "abs": _computing(abs),
    "min": _computing(min),
    "max": _computing(max),
    "round": _computing(lambda value, digits=0: round(value, int(digits))),
    "floor": _computing(math.floor),
    "ceiling": _computing(math.ceil),
    "trunc": _computing(math.trunc),
    "sqrt": _computing(math.sqrt),
    "log": _computing(math.log),
    "exp": _computing(math.exp),
}


class Expression:
    def __init__(self, text: str) -> None:
        self.text = text
        self.names: set[str] = set()
        self._tokens = _TOKEN.findall(text)[::-1]
        if len(self._tokens) > MAX_TOKENS:
            raise InputError(f"{text[:60]}…: an expression has at most {MAX_TOKENS} parts.")
        self._root = self._parse(0, depth=0)
        if self._tokens:
            self._refuse(self._tokens[-1])

    def holds(self, settings: Mapping[str, Any]) -> bool:
        return bool(self._value(settings, "neither true nor false"))

    def number(self, settings: Mapping[str, Any]) -> float:
        """NaN if a factor in it is not set."""
        value = self._value(settings, "not a number")
        # Without the noise of floating point, by which 0.3 would lie below 0.1 + 0.2.
        return math.nan if value is None else float(f"{value:.15g}")

    def constant(self, known: Mapping[str, Any]) -> Any:
        """A text, a number, true or false, or a tuple of those."""
        if unknown := sorted(self.names - known.keys()):
            raise InputError(f'{self.text}: "{unknown[0]}" has no value. Text goes in quotes.')
        try:
            return self._root(known)
        except (TypeError, ValueError):
            raise InputError(f"{self.text}: this cannot be worked out.") from None

    def _value(self, settings: Mapping[str, Any], fault: str) -> Any:
        try:
            value = self._root(settings)
        except (TypeError, ValueError):
            value = ()
        if isinstance(value, str | tuple):
            raise InputError(
                f"{self.text}: this is {fault}. "
                "To compute with a level that is text, put it in as.numeric()."
            )
        return value

    def _parse(self, tighter_than: int, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise InputError(f"{self.text}: this is nested more than {MAX_DEPTH} deep.")
        node = self._operand(depth + 1)
        while self._tokens and _INFIX.get(self._tokens[-1], (0,))[0] > tighter_than:
            sign = self._tokens.pop()
            binding, apply = _INFIX[sign]
            node = _applied(apply, node, self._parse(binding - (sign == "^"), depth + 1))
        return node

    def _operand(self, depth: int) -> Node:
        token = self._tokens.pop() if self._tokens else ""
        if token in _PREFIX:
            binding, apply = _PREFIX[token]
            return _applied(apply, self._parse(binding, depth))
        if token == "(":
            node = self._parse(0, depth)
            self._expect(")")
            return node
        if token in ("TRUE", "FALSE", "true", "false"):
            return lambda _: token.upper() == "TRUE"
        if re.match(r"\.?\d", token):
            return lambda _: float(token.removesuffix("L"))
        if re.match(r"[\"'].", token, re.DOTALL):
            return lambda _: token[1:-1]
        if not re.match(r"[^\W\d]|`.", token):
            self._refuse(token)
        if self._accept("("):
            return self._call(token, depth)
        name = token.strip("`")
        self.names.add(name)
        return lambda settings: settings.get(name)

    def _call(self, name: str, depth: int) -> Node:
        if name not in _FUNCTIONS:
            raise InputError(
                f"{self.text}: the function {name}() is not supported. "
                f"These are: {', '.join(_FUNCTIONS)}."
            )
        arguments = [self._parse(0, depth)]
        while self._accept(","):
            arguments.append(self._parse(0, depth))
        self._expect(")")
        return _applied(_FUNCTIONS[name], *arguments)

    def _accept(self, token: str) -> bool:
        return self._tokens[-1:] == [token] and bool(self._tokens.pop())

    def _expect(self, token: str) -> None:
        if not self._accept(token):
            self._refuse(self._tokens[-1] if self._tokens else "")

    def _refuse(self, token: str) -> NoReturn:
        cause = f'"{token}" is not understood here' if token else "it ends too early"
        raise InputError(f"{self.text}: {cause}.")


def _applied(apply: Callable[..., Any], *operands: Node) -> Node:
    def evaluate(settings: Mapping[str, Any]) -> Any:
        values = [operand(settings) for operand in operands]
        # R would compare with each member of c(…) in turn, which is never what was meant.
        if isinstance(values[0], tuple) or (apply is not _is_among and tuple in map(type, values)):
            raise TypeError
        return apply(*values)

    return evaluate
