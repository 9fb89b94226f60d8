"""What a study is: the keys of a study file, and the type of each."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationError,
)
from pydantic_core import ErrorDetails

from orthoshop_analysis.design import Level
from orthoshop_core.errors import InputError
from orthoshop_core.phrases import suggestion
from orthoshop_orchestrator.limits import (
    MAX_FACTORS,
    MAX_INSTANCES,
    MAX_NAME_LENGTH,
    MAX_SOLVERS,
    MAX_TRIALS,
)
from orthoshop_orchestrator.studies.reading_table import (
    EVERY_FILE,
    ReadingTable,
    by_file,
    table_for,
)
from orthoshop_orchestrator.studies.tune_table import Range, TuneTable
from orthoshop_orchestrator.targets.command import Arguments, Command
from orthoshop_orchestrator.targets.function import Function
from orthoshop_solver.search import ALGORITHMS, MAX_EVALUATIONS
from orthoshop_solver.shops import OBJECTIVES

EFFORTS = ("cpu_seconds", "wall_seconds", "evaluations", "generations")


def _level(value: object) -> object:
    if not isinstance(value, Level) or (isinstance(value, float) and not math.isfinite(value)):
        raise ValueError(f"{_shown(value)} is not a finite number, a text, true or false")
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        raise ValueError(f"{value} does not fit in 64 bits")
    return value


def _whole(value: object) -> object:
    # TOML reads 5e5 as a float.
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _target(value: object) -> object:
    if value not in (None, "best_known") and type(value) not in (int, float):
        raise ValueError(f'{_shown(value)} is neither a number nor "best_known"')
    return value


def _objective(name: str | None) -> str | None:
    if name not in (None, *OBJECTIVES):
        raise ValueError(f'"{name}" is unknown. {suggestion(name or "", OBJECTIVES)}'.rstrip("."))
    return name


def _solvers(value: object) -> object:
    """A solver that says nothing else is the algorithm of its name."""
    if isinstance(value, list) and all(isinstance(name, str) for name in value):
        value = {name: {} for name in value}
    if not isinstance(value, dict):
        return value
    return {
        name: {"algorithm": str(name).casefold(), **keys}
        if isinstance(keys, dict) and not (keys.get("run") or keys.get("function"))
        else keys
        for name, keys in value.items()
    }


def _kind_of_factor(value: object) -> str | None:
    return (
        "levels"
        if isinstance(value, list)
        else "range"
        if isinstance(value, dict | Range)
        else None
    )


Value = Annotated[Level, BeforeValidator(_level)]
Whole = Annotated[int, BeforeValidator(_whole)]
Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH)]
Columns = Annotated[
    list[Annotated[int, Field(ge=1, le=10_000)]],
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
]
Factor = Annotated[
    Annotated[list[Value], Tag("levels")] | Annotated[Range, Tag("range")],
    Discriminator(
        _kind_of_factor,
        custom_error_type="factor",
        custom_error_message="Input should be a list of levels, such as [1, 2, 3]",
    ),
]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)


class StopTable(_Table):
    target: Annotated[float | Literal["best_known"] | None, BeforeValidator(_target)] = None
    evaluations: Whole | None = Field(default=None, ge=1, le=MAX_EVALUATIONS)
    seconds: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    grace: float | None = Field(default=None, ge=0, allow_inf_nan=False)

    @property
    def seconds_of_grace(self) -> float:
        """How long past its time a solver may take to start up and to end by itself."""
        return max(0.5, (self.seconds or 0) / 20) if self.grace is None else self.grace


class SolverTable(_Table):
    """One of the solvers of a comparison: an algorithm, a program or a function."""

    algorithm: str | None = None
    run: Arguments = []
    function: Function | None = None
    folder: str = "."
    settings: dict[Name, Value] = {}
    version: Value | None = None

    @property
    def command(self) -> Command | None:
        """The user's own code, if it is that."""
        own = self.run or self.function
        return Command(run=self.run, function=self.function, folder=self.folder) if own else None

    @property
    def is_search(self) -> bool:
        return self.algorithm in ALGORITHMS


class DesignTable(_Table):
    array: Name | None = None
    columns: dict[str, Columns] = {}
    runs: list[dict[Name, Value]] = []
    shared_seeds: bool = False
    confirm: bool = True
    # Settings that the command knows, and that none of the `runs` has.
    unset: list[Name] = Field(default=[], max_length=MAX_FACTORS)


class Definition(_Table):
    """A study file's content, well formed. Whether it can run is for `planning` to say."""

    name: Name = "study"
    algorithm: str | None = None
    objective: Annotated[str | None, AfterValidator(_objective)] = None
    instances: list[str] = Field(default=[], max_length=MAX_INSTANCES)
    replicates: Whole = Field(default=5, ge=1, le=MAX_TRIALS)
    seed: Whole = Field(default=1, ge=0, lt=2**63)
    response: Name | None = None
    goal: Literal["min", "max", "nominal"] = "min"
    target: float | None = Field(default=None, allow_inf_nan=False)
    interactions: list[str] = Field(default=[], max_length=MAX_FACTORS**2)
    command: Command | None = None
    stop: StopTable = StopTable()
    factors: dict[Name, Factor] = Field(default={}, max_length=MAX_FACTORS)
    noise: dict[Name, list[Value]] = Field(default={}, max_length=MAX_FACTORS)
    fixed: dict[Name, Value] = {}
    design: DesignTable = DesignTable()
    tune: TuneTable | None = None
    cores: Whole | None = Field(default=None, ge=1, le=256)
    solvers: Annotated[dict[Name, SolverTable], BeforeValidator(_solvers)] = Field(
        default={}, max_length=MAX_SOLVERS
    )
    reading: Annotated[dict[str, ReadingTable], BeforeValidator(by_file)] = Field(
        default={}, max_length=MAX_INSTANCES
    )
    # Filled in by the client: the file that a solver's program gets for an instance.
    paths: dict[str, str] = Field(default={}, max_length=MAX_INSTANCES)

    @property
    def levels(self) -> dict[str, list[Level]]:
        """The factors that have levels, and not a range."""
        return {name: each for name, each in self.factors.items() if isinstance(each, list)}

    @property
    def varied(self) -> list[str]:
        """The factors, whatever else explicit runs set, and the noise factors."""
        if self.solvers:
            return ["solver"]
        named = [*self.factors, *(name for run in self.design.runs for name in run), *self.noise]
        return list(dict.fromkeys(named))

    @property
    def all_instances(self) -> list[str]:
        return list(dict.fromkeys(self.instances + (self.tune.confirm_on if self.tune else [])))

    @property
    def algorithms(self) -> tuple[str, ...]:
        """The built-in searches that it runs."""
        named = [self.algorithm, *(solver.algorithm for solver in self.solvers.values())]
        return tuple(name for name in ALGORITHMS if name in named)

    @property
    def runs_code(self) -> bool:
        """Whether it runs a user's program or function."""
        return bool(self.command or any(solver.command for solver in self.solvers.values()))

    @property
    def budget(self) -> int | None:
        """Set for a tuning, and only for one."""
        return self.tune.budget if self.tune else None

    @property
    def needs_tuning(self) -> bool:
        tune = self.tune or TuneTable()
        return bool(tune.budget or tune.conditions or tune.forbidden or self.levels != self.factors)

    @property
    def aim(self) -> str:
        """The objective of its searches. A response that is one needs no key beside it."""
        named = self.response in OBJECTIVES and not self.command
        return self.objective or (str(self.response) if named else "makespan")

    @property
    def measured(self) -> str:
        """The response, or the natural one if none is named."""
        if self.response:
            return self.response
        if self.command:
            return self.command.prints[0]
        return self.aim if self.stop.target is None or self.solvers else "cpu_seconds"

    def reading_of(self, instance: str) -> ReadingTable:
        return table_for(self.reading, instance)

    def is_timed(self, response: str) -> bool:
        """Whether `response` is the effort of reaching a target, which the budget can cut off."""
        return response in EFFORTS and self.stop.target is not None


_TABLES: dict[str, type[BaseModel]] = {
    "": Definition,
    "command": Command,
    "stop": StopTable,
    "factors": Range,
    "design": DesignTable,
    "tune": TuneTable,
    "solvers": SolverTable,
    "reading": ReadingTable,
}


def make_definition(keys: Mapping[str, Any]) -> Definition:
    try:
        return Definition.model_validate(dict(keys))
    except ValidationError as error:
        raise InputError(_explain(error.errors()[0])) from None


def _explain(error: ErrorDetails) -> str:
    path = list(error["loc"])
    if path[0] == "factors":
        del path[2:3]  # the tag that tells levels from a range
    if path[:2] == ["reading", EVERY_FILE]:
        del path[1]
    if error["type"] == "extra_forbidden":
        *table, key = path
        known = _TABLES.get(str(table[0]) if table else "", Definition).model_fields
        where = f" in {_place(table)}" if table else ""
        if table and key in Definition.model_fields:
            return f'unknown key "{key}"{where}. Move it above the first [table] of the file.'
        return f'unknown key "{key}"{where}. {suggestion(str(key), known)}'
    if path[0] == "solvers" and path[2:] == ["function"]:
        return f"{_place(path)} can only be given from Python. In a study file, use run."
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
        return f"{_place(path)}: {cause}{'' if cause.endswith('?') else '.'}"
    if error["type"] == "missing":
        return f"{_place(path)} is missing."
    if error["type"] in ("model_type", "dict_type"):
        return f"{_place(path)} should be a table, not {_shown(error['input'])}."
    if error["msg"].startswith("Input should"):
        should = error["msg"].removeprefix("Input ").replace("a valid ", "a ")
        should = should.replace("a integer", "a whole number")
        return f"{_place(path)} {should}, not {_shown(error['input'])}."
    return f"{_place(path)}: {error['msg'].replace(' after validation', '')}."


def _place(path: list[int | str]) -> str:
    """A key as the file has it, such as `[factors] MUTR, item 2`."""
    first, *rest = path
    if first == "solvers" and rest:
        return " ".join([f"[solvers.{rest[0]}]", *([_place(rest[1:])] if rest[1:] else [])])
    words = f"[{first}]" if first in _TABLES or first in ("fixed", "noise") else str(first)
    for step in rest:
        words += f", item {step + 1}" if isinstance(step, int) else f" {step}"
    return words


def _shown(value: object) -> str:
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:60]}…"
