"""The files that `orthoshop new` writes."""

# Path.glob takes no absolute pattern.
# ruff: noqa: PTH207

import math
import os
import re
import shlex
import shutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from glob import glob
from importlib.resources import files
from pathlib import Path

import tomli_w
from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from orthoshop._studies.study import Study
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.studies import TRIAL_NAMES, parse_keys

# For each kind: the example program, its arguments and its factors.
_KNAPSACK = "--noise {noise} --restarts {restarts} --order {order} --seed {seed}"
_ORDERS = "order=value,weight,ratio"
_PROGRAMS = {
    "study": ("knapsack.py", _KNAPSACK, "noise=0.1,0.3,0.5", "restarts=5,10,20", _ORDERS),
    "tuning": ("knapsack.py", _KNAPSACK, "noise=0.01..3.0", "restarts=1..25", _ORDERS),
    "comparison": ("dispatch.py", "{instance} {seed} {seconds}"),
}
# A range that spans this factor is searched by ratios.
_WIDE = 100
_OTHER_PROBLEMS = (
    "A comparison runs job shops. For another problem, make the solver a factor of a study: "
    'orthoshop new study --command "./{solver} {instance}" --factor solver=a,b --instance FILE'
)


def starter_files(
    kind: str,
    out: Path,
    with_program: bool,
    commands: Sequence[str],
    factors: Sequence[str],
    instances: Sequence[str],
) -> dict[Path, str]:
    """The study file `out`, checked, and the example program if that is wanted."""
    compares = kind == "comparison"
    if factors and (compares or not commands):
        raise InputError("--factor is for a study or a tuning with a --command.")
    if commands[1:] and not compares:
        raise InputError(f"a {kind} has one --command. Make what differs a --factor.")
    beside, runs = {}, list(map(_words, commands))
    if with_program:
        example, arguments, *factors = _PROGRAMS[kind]
        script = out.with_suffix(".py").with_stem(f"{out.stem}_program")
        beside[script] = files(__package__).joinpath(example).read_text(encoding="utf-8")
        python = "python3" if shutil.which("python3") else sys.executable
        runs = [[python, script.name, *arguments.split()]]
    varied = dict(_factor(text, kind) for text in factors)
    if len(varied) < len(factors):
        raise InputError("--factor names one factor twice.")
    if commands and not compares:
        _check_placeholders(commands[0], varied, instances)
        instances = [name for each in instances for name in _matches(each)]
    else:
        instances = [os.path.relpath(x, out.parent) if glob(x) else x for x in instances]
    # The user's command and its files are named from where the user is.
    folder = os.path.relpath(Path.cwd(), out.absolute().parent)
    text = _template(kind).render(
        name=out.stem,
        file=shlex.quote(out.name),
        runs=runs,
        folder=folder if commands and folder != "." else None,
        factors=varied,
        instances=instances,
        example=with_program,
    )
    try:
        Study._from(parse_keys(text.encode(), str(out)), out)
    except InputError as error:
        if not (compares and commands and instances):
            raise
        raise InputError(f"{error}\n{_OTHER_PROBLEMS}") from None
    return {out: f"{text.strip()}\n"} | beside


def _template(kind: str) -> Template:
    environment = Environment(
        loader=PackageLoader(__name__, "."), undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["toml"] = _toml
    return environment.get_template(f"{kind}.toml.jinja")


def _matches(instance: str) -> list[str]:
    """A study gives a program its instances as they are written, so patterns are expanded here."""
    if "*" in instance and not glob(instance):
        raise InputError(f'--instance "{instance}" matches no file.')
    return sorted(glob(instance)) or [instance]


def _words(command: str) -> list[str]:
    try:
        return shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
    except ValueError as error:
        raise InputError(f"--command cannot be split into words: {error}.") from None


def _check_placeholders(command: str, factors: dict[str, object], instances: Sequence[str]) -> None:
    used = re.findall(r"(?<!{){(\w+)}", command)
    if missing := [name for name in used if name not in (*factors, *TRIAL_NAMES)]:
        raise InputError(f"--command has {{{missing[0]}}}. Add --factor {missing[0]}=LEVEL,LEVEL.")
    if unused := [name for name in factors if name not in used]:
        raise InputError(f"--command must say where {unused[0]} goes, with {{{unused[0]}}}.")
    if not factors:
        raise InputError(
            'nothing is varied. Write --command "./solver --alpha {alpha}" --factor alpha=1,2,3.'
        )
    if ("instance" in used) != bool(instances):
        raise InputError("{instance} in --command and the option --instance need each other.")


def _factor(text: str, kind: str) -> tuple[str, object]:
    name, _, levels = map(str.strip, text.partition("="))
    low, dots, high = (_value(part) for part in levels.partition(".."))
    if dots and not (isinstance(low, str) or isinstance(high, str)):
        if kind != "tuning":
            raise InputError(f"--factor {text}: a range is for a tuning. List the levels instead.")
        return name, {"min": low, "max": high} | ({"log": True} if 0 < _WIDE * low <= high else {})
    if "," not in levels:
        raise InputError(f'--factor takes a name and levels, such as alpha=0.1,1,5, not "{text}".')
    return name, [_value(level) for level in levels.split(",")]


def _value(word: str) -> float | str:
    if re.match(r"\s*0\d|.*_", word):  # such as 007, which the program must get as it is
        return word.strip()
    for kind in (int, float):
        with suppress(ValueError):
            if math.isfinite(kind(word)):
                return kind(word)
    return word.strip()


def _toml(value: object) -> str:
    """On one line, as people write it."""
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(x)}' for key, x in value.items())} }}"
    return tomli_w.dumps({"x": value}).removeprefix("x = ").strip()
