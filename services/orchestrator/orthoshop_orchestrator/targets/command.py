"""The `[command]` table: which program to run, and with which arguments."""

import re
import shlex
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictBool, StrictStr

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import suggestion
from orthoshop_orchestrator.targets.function import OFFERED, Function

Value = bool | int | float | str

TRIAL_NAMES = ("seed", "instance", "instance_number", "run")

_NAME = re.compile(r"[^\W\d][\w.-]*")
_BRACES = re.compile(rf"\{{(?P<escaped>\{{{_NAME.pattern}\}})\}}|\{{(?P<name>[^{{}}]+)\}}")


def _text_or_group(entry: object) -> object:
    if not all(isinstance(each, str) for each in (entry if isinstance(entry, list) else [entry])):
        raise ValueError(f"{entry!r} is not text. Put each argument in quotes")
    return entry


Arguments = list[Annotated[str | list[str], BeforeValidator(_text_or_group)]]
ExitStatus = Annotated[int, Field(ge=0, le=255, strict=True)]


class Command(BaseModel):
    """A program with placeholders in its arguments, or a Python function.

    A list inside `run` groups arguments that are left out together when a factor in them is not
    set. In a group, an empty argument is left out too. `prints` names the numbers of the last line,
    and `success` lists the exit statuses of a trial that went well. With `irace`, values are
    written and split as irace does it.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    run: Arguments = []
    timeout: float | None = Field(default=None, gt=0, allow_inf_nan=False, strict=True)
    prints: list[StrictStr] = Field(default=["cost"], min_length=1)
    folder: str = "."
    function: Function | None = None
    success: list[ExitStatus] = Field(default=[0], min_length=1)
    irace: StrictBool = False

    def check(self, names: Collection[str], has_instances: bool, has_cores: bool = False) -> None:
        """Refuses a command that could not be called with the settings called `names`."""
        if taken := [name for name in names if name in TRIAL_NAMES]:
            raise InputError(f'"{taken[0]}" is filled in for each trial. Rename that factor.')
        if self.function is not None:
            self.function.check(names, has_instances, [*OFFERED, *["cores"] * has_cores])
            return
        self.check_arguments([*names, *TRIAL_NAMES, *["cores"] * has_cores], "[command]")
        if "instance" in self._placeholders() and not has_instances:
            raise InputError("[command] run uses {instance}, but the study has no instances.")

    def check_arguments(self, known: Collection[str], table: str) -> None:
        """Refuses a `run` whose placeholders are not all `known`."""
        if not self.run or not self.run[0]:
            raise InputError(f'{table} needs a program, such as run = ["./solver", "{{alpha}}"].')
        if any("\0" in argument for group in self._groups() for argument in group):
            raise InputError(f"{table} run: an argument cannot hold a null character.")
        for name in self._placeholders():
            if _NAME.fullmatch(name) and name not in known:
                raise InputError(
                    f"{table} run: unknown placeholder {{{name}}}. {suggestion(name, known)} "
                    f"To pass the braces on, write {{{{{name}}}}}."
                )

    def unused(self, names: Collection[str]) -> list[str]:
        """Those of `names` that never reach the program."""
        used = names if self.function else set(self._placeholders())
        return [name for name in names if name not in used]

    def arguments(self, values: Mapping[str, Value]) -> list[str]:
        """The program and its arguments. A value is never searched for placeholders."""
        arguments: list[str] = []
        for entry, group in zip(self.run, self._groups(), strict=True):
            if all(name in values or not _NAME.fullmatch(name) for name in _names_in(group)):
                filled = [word for argument in group for word in self._filled(argument, values)]
                arguments += (
                    filled if self.irace or isinstance(entry, str) else filter(None, filled)
                )
        return arguments

    def _filled(self, argument: str, values: Mapping[str, Value]) -> list[str]:
        """One argument, unless irace would let a shell split its values."""
        literal, write = (_quoted, plain_text) if self.irace else (str, as_text)
        text, done = "", 0
        for braces in _BRACES.finditer(argument):
            text += literal(argument[done : braces.start()])
            known = braces["name"] in values
            text += (
                write(values[braces["name"]]) if known else literal(braces["escaped"] or braces[0])
            )
            done = braces.end()
        text += literal(argument[done:])
        return shlex.split(text) if self.irace and argument else [text]

    def _groups(self) -> list[list[str]]:
        return [[each] if isinstance(each, str) else each for each in self.run]

    def _placeholders(self) -> Iterator[str]:
        for group in self._groups():
            yield from _names_in(group)


def _names_in(arguments: list[str]) -> list[str]:
    return [each["name"] for text in arguments for each in _BRACES.finditer(text) if each["name"]]


def as_text(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def plain_text(value: Value) -> str:
    """A number has no exponent."""
    return f"{Decimal(repr(value)):f}" if isinstance(value, float) else as_text(value)


def escaped(text: str) -> str:
    """So that nothing in it is taken for a placeholder."""
    return re.sub(rf"\{{{_NAME.pattern}\}}", r"{\g<0>}", text)


def _quoted(text: str) -> str:
    return text and shlex.quote(text)
