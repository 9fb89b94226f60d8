"""A factor, or a solver's settings, as the one line of text that a form shows, and back."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from orthoshop.errors import InputError
from orthoshop.shops import Setting

_RANGE = re.compile(r"(\S+)\s+to\s+([^\s,]+)(,?\s+log)?", re.IGNORECASE)
# In "0,05" and "1,000" the comma does not part two levels.
_COMMA_IN_NUMBER = re.compile(r"\d,0\d|(?<![\d.])0,\d")


def write_levels(factor: object) -> str:
    if isinstance(factor, dict):
        return f"{factor['min']} to {factor['max']}" + " log" * factor.get("log", False)
    return ", ".join(map(str, factor)) if isinstance(factor, list) else str(factor)


def read_levels(name: str, setting: Setting, text: str) -> list[int | float | str] | dict[str, Any]:
    """Checked levels, or the table of a range."""
    if _COMMA_IN_NUMBER.search(text):
        raise InputError(
            f'{name}: "{text}" can be read in two ways. Write decimals with a point, thousands '
            "without a mark, and a space after the comma between two levels."
        )
    if match := _RANGE.fullmatch(text.strip()):
        ends = {"min": setting.check(name, match[1]), "max": setting.check(name, match[2])}
        return ends | ({"log": True} if match[3] else {})
    return [setting.check(name, word) for word in re.split(r"[\s,;]+", text) if word]


def write_settings(settings: Mapping[str, object]) -> str:
    plain = {name: str(x).lower() if isinstance(x, bool) else x for name, x in settings.items()}
    return ", ".join(f"{name} = {value}" for name, value in plain.items())


def read_settings(solver: str, text: str) -> dict[str, Any]:
    """Values are read as in a study file, but a word needs no quotes."""
    settings = {}
    for part in filter(str.strip, text.split(",")):
        name, _, value = map(str.strip, part.partition("="))
        if not (name and value) or "=" in value or name in settings:
            raise InputError(
                f'{solver}: "{text}" cannot be read. Give each setting once, with decimal points, '
                "as in MUTR = 0.05, NIND = 50."
            )
        try:
            is_nested = value.startswith(("[", "{"))
            settings[name] = value if is_nested else tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:
            settings[name] = value
    return settings


def hint(setting: Setting) -> str:
    """The default, and what else is allowed."""
    others = ", ".join(choice for choice in setting.choices if choice != setting.default)
    return f"{setting.default} (default), or {others or f'{setting.low:,} to {setting.high:,}'}"
