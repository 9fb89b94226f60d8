"""Reading irace's table of settings to start from."""

import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from orthoshop_analysis.tuning import Choice, Factor, Settings, Space
from orthoshop_core.errors import InputError, located
from orthoshop_core.phrases import quote, suggestion
from orthoshop_orchestrator.studies.irace.instances import words_of
from orthoshop_orchestrator.studies.irace.lines import lines_of
from orthoshop_orchestrator.targets.command import plain_text

_UNSET = ("NA", "<NA>")


def read_configurations(source: Path, space: Space, warn: Callable[[str], None]) -> list[Settings]:
    """As in irace, a parameter with one value needs no column, and a forbidden row is dropped."""
    single = {
        name: factor.levels[0]
        for name, factor in space.factors.items()
        if isinstance(factor, Choice) and len(factor.levels) == 1
    }
    names: list[str] = []
    found = []
    for place, line in lines_of(source):
        with located(place):
            words = words_of(line)
            if not names:
                names = _header(words, space)
                continue
            # R prints a table with a number before each row.
            if len(words) - len(names) not in (0, 1):
                raise InputError(f"there are {len(words)} values for {len(names)} parameters.")
            cells = zip(names, words[-len(names) :], strict=True)
            row = {x: _value(x, space.factors[x], text) for x, text in cells if text not in _UNSET}
            settings = space.in_use(single | row)
            if rule := space.broken_rule(settings):
                warn(f"{place}: these settings are left out, because {rule} forbids them.")
            elif settings not in space:
                raise InputError("a value lies outside the bounds of its parameter.")
            else:
                found.append(settings)
    return found


def _header(names: list[str], space: Space) -> list[str]:
    for name in names:
        if name not in space.names:
            raise InputError(f"{quote(name)} is not a parameter. {suggestion(name, space.names)}")
        if names.count(name) > 1:
            raise InputError(f"{quote(name)} has two columns.")
    return names


def _value(name: str, factor: Factor, text: str) -> Any:
    if isinstance(factor, Choice):
        levels = {plain_text(level): level for level in factor.levels}
        if text not in levels:
            raise InputError(f"{quote(text)} is no value of {name}. {suggestion(text, levels)}")
        return levels[text]
    with suppress(ValueError):
        if math.isfinite(number := float(text)) and (number.is_integer() or not factor.whole):
            return int(number) if factor.whole else round(number, factor.digits)
    raise InputError(f"{name} takes a {'whole ' * factor.whole}number, not {quote(text)}.")
