"""A study that tunes what an irace set-up tunes, and calls its target-runner as irace does."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from orthoshop_core.errors import InputError, located
from orthoshop_core.tables import decode
from orthoshop_orchestrator.limits import MAX_STUDY_FILE_BYTES
from orthoshop_orchestrator.studies.checks import check_runnable
from orthoshop_orchestrator.studies.definition import make_definition
from orthoshop_orchestrator.studies.irace_parameters import Parameters
from orthoshop_orchestrator.studies.tuning import space_of

RUNNER_ARGUMENTS = ["{run}", "{instance_number}", "{seed}", "{instance}"]


def import_irace(
    source: Path,
    *,
    runner: Path | None,
    instances: Path | None,
    forbidden: Path | None,
    folder: Path,
    warn: Callable[[str], None],
) -> dict[str, Any]:
    """The keys of a study file in `folder`. Files that are not named are sought beside `source`."""
    parameters = Parameters()
    parameters.read(_text(source), str(source))
    if not parameters.factors:
        raise InputError(f"{source}: there are no parameters in it.")
    if forbidden := forbidden or _beside(source, "forbidden.txt"):
        parameters.read(_text(forbidden), str(forbidden), section="[forbidden]")
        warn(f"Forbidden combinations were read from {forbidden}.")
    runner = runner or source.with_name("target-runner")
    instances = instances or _beside(source, "Instances")
    keys = {
        "instances": _instances(instances, folder) if instances else ["none"],
        "command": {
            "run": [_relative(runner, folder), *RUNNER_ARGUMENTS, *parameters.arguments],
            "prints": ["cost", "time"],
        },
        "factors": parameters.factors,
        "tune": {"forbidden": parameters.forbidden, "conditions": parameters.conditions},
    }
    with located(source):
        definition = make_definition(keys)
        check_runnable(definition, {})
        space_of(definition)

    if not os.access(runner, os.X_OK):
        warn(f"{runner} is not a program that can be run. Name yours with --runner.")
    if not instances:
        warn('The runner will get the instance "none". Name yours with --instances.')
    if scenario := _beside(source, "scenario.txt"):
        warn(f"{scenario} was not read. If it names a forbiddenFile, give that with --forbidden.")
    for name, levels in definition.levels.items():
        if any(len(str(level).split()) > 1 for level in levels):
            warn(f'A level of "{name}" has a space. The runner will get it as one argument.')
    return keys


def study_text(keys: dict[str, Any]) -> str:
    """TOML for people to edit, with a line for each factor and each group of arguments."""

    def table(title: str, entries: dict[str, Any]) -> str:
        lines = [f"{_key(key)} = {_value(each, key)}" for key, each in entries.items() if each]
        return "\n".join([title, *lines]).strip() if lines else ""

    tables = [
        table("", {"instances": keys["instances"]}),
        table("[command]", keys["command"]),
        table("[factors]", keys["factors"]),
        table("[tune]", {"forbidden": keys["tune"]["forbidden"]}),
        table("[tune.conditions]", keys["tune"]["conditions"]),
    ]
    return "\n\n".join(filter(None, tables)) + "\n"


def _key(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else _value(name)


def _value(value: Any, key: str = "") -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{name} = {_value(each)}' for name, each in value.items())} }}"
    if key in ("run", "instances", "forbidden") and isinstance(value, list):
        return "[\n" + "".join(f"    {_value(each)},\n" for each in value) + "]"
    return json.dumps(value, ensure_ascii=False)


def _instances(source: Path, folder: Path) -> list[str]:
    """The files under a folder, or the lines of a list. A line need not name a file."""
    if source.is_dir():
        files = sorted(path for path in source.rglob("[!.]*") if path.is_file())
        names = [_relative(path, folder) for path in files]
    else:
        lines = filter(None, (line.split("#")[0].strip() for line in _text(source).splitlines()))
        names = [
            _relative(found, folder) if (found := _listed_file(source, line)) else line
            for line in lines
        ]
    if not names:
        raise InputError(f"{source}: there are no instances in it.")
    return names


def _listed_file(listing: Path, line: str) -> Path | None:
    return _beside(listing, line) or _beside(listing, f"Instances/{line}")


def _beside(source: Path, name: str) -> Path | None:
    return source.parent / name if os.path.exists(source.parent / name) else None  # noqa: PTH110


def _relative(path: Path, folder: Path) -> str:
    relative = os.path.relpath(path, folder)
    return relative if os.sep in relative else f".{os.sep}{relative}"


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_STUDY_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    if len(content) > MAX_STUDY_FILE_BYTES:
        raise InputError(f"{path}: the file may have {MAX_STUDY_FILE_BYTES:,} bytes.")
    return decode(content, str(path))
