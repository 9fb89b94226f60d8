"""Study files: reading them, with errors that name the file, and writing them."""

import re
import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any

import tomli_w

from orthoshop_core.errors import InputError, located
from orthoshop_core.phrases import quote
from orthoshop_core.tables import decode
from orthoshop_orchestrator.limits import MAX_STUDY_FILE_BYTES
from orthoshop_orchestrator.studies.checks import check_settings
from orthoshop_orchestrator.studies.definition import Definition, make_definition
from orthoshop_orchestrator.studies.spelling import respell

PAPER = "paper"

_MAX_DEPTH = 32
_BASIC, _LITERAL = r'"(?:[^"\\\n]|\\.)*+', r"'[^'\n]*+"
_KEY_PART = rf"""[ \t]*+(?:[\w-]++|{_BASIC}"|{_LITERAL}')[ \t]*+"""
# Strings and comments are matched only to be passed over.
_DEEP_KEY_OR_TEXT = re.compile(
    "|".join(
        [
            rf"(?P<key>(?:^|[\[{{,])(?:{_KEY_PART}\.){{{_MAX_DEPTH}}})",
            r'"{3}(?:[^\\]|\\[\s\S]?)*?(?:"{3,5}|\Z)',
            r"'{3}[\s\S]*?(?:'{3,5}|\Z)",
            rf"""{_BASIC}"?|{_LITERAL}'?|#.*""",
        ]
    ),
    re.MULTILINE,
)


def read_keys(source: str | Path) -> dict[str, Any]:
    """The keys of a study file, or of the built-in study."""
    path = Path(source)
    if str(source) == PAPER and not path.is_file():
        return parse_keys(files(__package__).joinpath("paper.toml").read_bytes(), PAPER)
    try:
        with path.open("rb") as file:
            return parse_keys(file.read(MAX_STUDY_FILE_BYTES + 1), str(source))
    except OSError as error:
        raise InputError(
            f'{source}: {error.strerror}. Name a study file, or the built-in "{PAPER}".'
        ) from None


def parse_keys(content: bytes, filename: str) -> dict[str, Any]:
    if len(content) > MAX_STUDY_FILE_BYTES:
        raise InputError(f"{filename}: a study file may have {MAX_STUDY_FILE_BYTES:,} bytes.")
    text = decode(content, filename)
    too_deep = f"keys and lists may be nested {_MAX_DEPTH} deep, and these are deeper."
    # tomllib's time and memory grow with the square of a key's parts.
    if key := next((each for each in _DEEP_KEY_OR_TEXT.finditer(text) if each["key"]), None):
        line = text.count("\n", 0, key.end()) + 1
        raise InputError(f"{filename}, line {line}: {too_deep}")
    try:
        keys = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"{filename}: not valid TOML: {error}.") from None
    except RecursionError:
        raise InputError(f"{filename}: {too_deep}") from None
    for name, value in keys.items():
        if _is_deeper(value, _MAX_DEPTH):
            raise InputError(f"{filename}, under {quote(name)}: {too_deep}")
    return {"name": Path(filename).stem or "study"} | respell(keys)


def _is_deeper(value: object, depth: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return depth == 0 or any(_is_deeper(item, depth - 1) for item in items)


def read_definition(source: str | Path, content: bytes | None = None) -> Definition:
    """A study file that need not be complete enough to run. With `content`, no file is opened."""
    keys = read_keys(source) if content is None else parse_keys(content, str(source))
    with located(source):
        definition = make_definition(keys)
        check_settings(definition)
    return definition


def write_definition(definition: Definition) -> str:
    """The text of a study file. Keys that decide the results are written even at their default."""
    keys = definition.model_dump(exclude_defaults=True, exclude={"paths"})
    keys |= definition.model_dump(include={"name", "replicates", "seed"})
    keys["response"] = definition.measured
    if columns := keys.get("design", {}).get("columns"):
        columns.update({name: each[0] for name, each in columns.items() if len(each) == 1})
    for table in keys.get("reading", {}).values():
        columns = table.get("columns", {})
        columns.update({role: names[0] for role, names in columns.items() if len(names) == 1})
    text = tomli_w.dumps({key: keys[key] for key in Definition.model_fields if key in keys})
    # tomli_w gives every item of a list a line of its own.
    return re.sub(r"= \[\n((?:    .*,\n)+)\]", _on_one_line, text)


def _on_one_line(items: re.Match[str]) -> str:
    line = " ".join(item.lstrip(" ") for item in items[1].split("\n")).removesuffix(", ")
    return f"= [{line}]" if len(line) < 80 else items[0]
