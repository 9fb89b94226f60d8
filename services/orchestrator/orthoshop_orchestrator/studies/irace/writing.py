"""An imported set-up as TOML for people to edit, with a line for each factor and argument."""

import json
from typing import Any

_ONE_ON_EACH_LINE = ("run", "instances", "confirm_on", "forbidden", "also_try")


def study_text(keys: dict[str, Any]) -> str:
    tune = dict(keys["tune"])
    inner = {f"[tune.{name}]": tune.pop(name, {}) for name in ("defaults", "conditions")}
    top = {key: value for key, value in keys.items() if not isinstance(value, dict)}
    tables = {"": top, "[command]": keys["command"], "[factors]": keys["factors"], "[tune]": tune}
    texts = (_table(title, entries) for title, entries in (tables | inner).items())
    return "\n\n".join(filter(None, texts)) + "\n"


def _table(title: str, entries: dict[str, Any]) -> str:
    lines = [f"{_key(key)} = {_value(each, key)}" for key, each in entries.items() if each != []]
    return "\n".join([title, *lines]).strip() if lines else ""


def _key(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else _value(name)


def _value(value: Any, key: str = "") -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(name)} = {_value(x)}' for name, x in value.items())} }}"
    if key in _ONE_ON_EACH_LINE and isinstance(value, list):
        return "[\n" + "".join(f"    {_value(each)},\n" for each in value) + "]"
    return json.dumps(value, ensure_ascii=False)
