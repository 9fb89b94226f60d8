"""What a trial of a command gave, and how its output is read."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Failure = Literal["timeout", "crash", "unreadable", "false"]

CLOCKS = ("cpu_seconds", "wall_seconds")

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class CommandResult:
    """After a failure, `error` holds a line with the cause and then the end of the error output."""

    measures: dict[str, float]
    failure: Failure | None
    error: str
    cpu_seconds: float
    wall_seconds: float


def read_measures(line: str, names: Sequence[str]) -> dict[str, float]:
    """The finite numbers in a JSON object, or in a line of plain numbers called `names`."""
    words = line.split()
    if len(words) <= len(names) and all(NUMBER.fullmatch(word) for word in words):
        found = {name: float(word) for name, word in zip(names, words, strict=False)}
    else:
        try:
            found = json.loads(line, parse_int=float)
        except (ValueError, RecursionError):
            return {}
    if not isinstance(found, dict):
        return {}
    return {
        name: float(value)
        for name, value in found.items()
        if isinstance(value, float | bool) and math.isfinite(value)
    }
