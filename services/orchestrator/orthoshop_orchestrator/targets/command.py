"""The `[command]` table: which program to run, and with which arguments."""

import re
import shlex
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from itertools import chain, islice, product
from typing import Annotated

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StrictStr,
)

from orthoshop_core.errors import InputError, located
from orthoshop_core.phrases import suggestion
from orthoshop_orchestrator.targets.function import Function

Value = bool | int | float | str

TRIAL_NAMES = ("seed", "instance", "instance_number", "run")

# An argument with many placeholders has more forms than could be listed.
_MOST_FORMS = 10_000
_NAME = re.compile(r"[^\W\d][\w.-]*")
_BRACES = re.compile(rf"\{{(?P<escaped>\{{{_NAME.pattern}\}})\}}|\{{(?P<name>[^{{}}]+)\}}")


def _text_or_group(entry: object) -> object:
    if not all(isinstance(each, str) for each in (entry if isinstance(entry, list) else [entry])):
        raise ValueError(f"{entry!r} is not text. Put each argument in quotes")
    return entry


Arguments = list[Annotated[str | list[str], BeforeValidator(_text_or_group)]]
ExitStatus = Annotated[int, Field(ge=0, le=255, strict=True)]


def _pattern(text: str | None) -> str | None:
    try:
        if text is not None and not re.compile(text).groups:
            raise ValueError(r"put the number in parentheses, as in 'cost: (\S+)'")
    except (re.error, OverflowError) as error:
        raise ValueError(f"this is no regular expression: {error}") from None
    return text


Seconds = Annotated[float, Field(gt=0, allow_inf_nan=False, strict=True)]


class Program(BaseModel):
    """The keys that a `[command]` and a solver of a comparison share.

    A list inside `run` groups arguments that are left out together when a factor in them is not
    set. In a group, an empty argument is left out too. `success` lists the exit statuses of a trial
    that went well, and the first group of `pattern` is a result.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    run: Arguments = []
    function: Function | None = None
    folder: str = "."
    timeout: Seconds | None = None
    success: list[ExitStatus] = Field(default=[0], min_length=1)
    pattern: Annotated[StrictStr | None, AfterValidator(_pattern)] = None


class Command(Program):
    """A program with placeholders in its arguments, or a Python function.

    `prints` names the numbers of a result. With `irace`, values are written and split as irace
    does it.
    """

    prints: list[StrictStr] = Field(default=["cost"], min_length=1)
    irace: StrictBool = False

    def check(self, settings: Collection[str], offered: Collection[str], table: str) -> None:
        """Refuse a command that could not be called with these settings and what is offered."""
        if self.function:
            with located(table):
                if self.pattern:
                    raise InputError("a function returns its result, and needs no pattern.")
                self.function.check(settings, [*offered, "report"])
            return
        if not self.run or not self.run[0]:
            raise InputError(f'{table} needs a program, such as ["./solver", "{{instance}}"].')
        if any("\0" in argument for group in self._groups() for argument in group):
            raise InputError(f"{table}: an argument cannot hold a null character.")
        known = [*settings, *offered]
        for name in self._placeholders():
            if name == "instance" and name not in known:
                raise InputError(f"{table} uses {{instance}}, but the study has no instances.")
            if _NAME.fullmatch(name) and name not in known:
                raise InputError(
                    f"{table}: unknown placeholder {{{name}}}. {suggestion(name, known)} "
                    f"To pass the braces on, write {{{{{name}}}}}."
                )

    def takes(self, name: str) -> bool:
        """Whether a placeholder, or an argument of the function, has that name."""
        return name in (self.function.takes if self.function else self._placeholders())

    def words(self, choices: Mapping[str, Collection[Value]]) -> set[str]:
        """Every word that the program can get, if each placeholder takes any of its choices."""
        found: set[str] = set()
        for template in {*chain(*self._groups()), *(f"{{{name}}}" for name in choices)}:
            for part in {template, *words_in(template)}:
                names = [name for name in dict.fromkeys(_names_in([part])) if name in choices]
                for values in islice(product(*(choices[name] for name in names)), _MOST_FORMS):
                    for text in self._filled(part, dict(zip(names, values, strict=True))):
                        found |= {text, *words_in(text)}
        return found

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


def words_in(text: str) -> list[str]:
    """A text, split as a shell or a program's options would split it."""
    return re.split(r"[\s=;&|<()'\"]+", text)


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
