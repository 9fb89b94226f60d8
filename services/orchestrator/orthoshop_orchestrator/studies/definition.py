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
    StrictStr,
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
from orthoshop_orchestrator.problems.files import ProblemTable
from orthoshop_orchestrator.problems.job_shop import (
    ALGORITHMS,
    EVERY_FILE,
    OBJECTIVES,
    ReadingTable,
    by_file,
    table_for,
)
from orthoshop_orchestrator.problems.stop import StopTable, whole
from orthoshop_orchestrator.studies.tune_table import Range, TuneTable
from orthoshop_orchestrator.targets.command import Command, Program
from orthoshop_orchestrator.targets.measurement import CLOCKS, OWN_MEASURES

EFFORTS = ("cpu_seconds", "wall_seconds", "evaluations", "generations")


def _level(value: object) -> object:
    if not isinstance(value, Level) or (isinstance(value, float) and not math.isfinite(value)):
        raise ValueError(f"{_shown(value)} is not a finite number, a text, true or false")
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        raise ValueError(f"{value} does not fit in 64 bits")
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
Whole = Annotated[int, BeforeValidator(whole)]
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


class SolverTable(Program):
    """One of the solvers of a comparison: an algorithm, a program or a function."""

    algorithm: StrictStr | None = None
    settings: dict[Name, Value] = Field(default={})
    version: Value | None = None

    @property
    def command(self) -> Command | None:
        """The user's own code, if it is that."""
        keys = {name: getattr(self, name) for name in Program.model_fields}
        return Command.model_construct(**keys) if self.run or self.function else None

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
    problem: ProblemTable | None = None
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
    # For instances that are no shops. What best_known.csv lists is added.
    best_known: dict[str, Annotated[float, Field(allow_inf_nan=False)]] = Field(
        default={}, max_length=2 * MAX_INSTANCES
    )
    # Filled in when the study is read: the file that a program gets for an instance.
    paths: dict[str, str] = Field(default={}, max_length=2 * MAX_INSTANCES)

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
    def commands(self) -> list[Command]:
        """The user's programs and functions, with the checker."""
        own = (solver.command for solver in self.solvers.values())
        return list(filter(None, [self.command, *own, self.checker]))

    @property
    def runs_code(self) -> bool:
        """Whether it runs a user's code, or looks for files where it runs."""
        return bool(self.commands or self.problem)

    @property
    def checker(self) -> Command | None:
        return self.problem.checker(self.time_limit) if self.problem else None

    @property
    def on_shops(self) -> bool:
        """Whether its instances are job shops."""
        return not (self.command or self.problem)

    @property
    def folder_of_instances(self) -> str:
        """Where the names of instances that are no shops start."""
        table = self.problem or self.command
        return table.folder if table else "."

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
        """The objective: what a solver optimises, whatever is analysed."""
        if self.command:
            is_printed = self.response not in (None, "gap", *OWN_MEASURES)
            return str(self.response) if is_printed else self.command.prints[0]
        if self.problem:
            return "cost"
        # A response that is an objective needs no key beside it.
        return self.objective or (self.response if self.response in OBJECTIVES else "makespan")

    @property
    def measured(self) -> str:
        """The response, or the natural one if none is named."""
        is_race = self.algorithm and self.stop.target is not None
        return self.response or ("cpu_seconds" if is_race else self.aim)

    @property
    def needs_result(self) -> bool:
        """Whether a program must give a number. Its time and its memory need none."""
        return self.measured not in OWN_MEASURES or self.stop.target is not None

    def goal_of(self, response: str) -> Literal["min", "max", "nominal"]:
        """In a comparison, and in a race to a target, the goal is that of the objective."""
        is_own = response == self.measured and not (self.solvers or self.is_timed(response))
        return self.goal if is_own or (response == self.aim and not self.algorithm) else "min"

    @property
    def time_limit(self) -> float | None:
        """The most seconds in which any solver's trial counts as solved."""
        commands = [solver.command for solver in self.solvers.values()] or [self.command]
        return max(filter(None, map(self.time_limit_of, commands)), default=None)

    def time_limit_of(self, command: Command | None) -> float | None:
        timeout = command.timeout if command else None
        return min(filter(None, [self.stop.seconds, timeout]), default=None)

    @property
    def measures_run_times(self) -> bool:
        return self.is_run_time(self.measured)

    def is_run_time(self, response: str) -> bool:
        """Whether `response` is the time that a solver takes to end by itself."""
        return response in CLOCKS and self.stop.target is None and self.algorithm is None

    @property
    def is_against_the_clock(self) -> bool:
        """Whether other work on the machine would change its results."""
        return bool(self.stop.seconds) or (self.measured in CLOCKS and self.algorithm is None)

    def reading_of(self, instance: str) -> ReadingTable:
        return table_for(self.reading, instance)

    def is_timed(self, response: str) -> bool:
        """Whether `response` is the effort of reaching a target, which the budget can cut off."""
        return response in EFFORTS and self.stop.target is not None


_TABLES: dict[str, type[BaseModel]] = {
    "": Definition,
    "command": Command,
    "problem": ProblemTable,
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
    words = (
        f"[{first}]"
        if first in _TABLES or first in ("fixed", "noise", "best_known")
        else str(first)
    )
    for step in rest:
        words += f", item {step + 1}" if isinstance(step, int) else f" {step}"
    return words


def _shown(value: object) -> str:
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:60]}…"
