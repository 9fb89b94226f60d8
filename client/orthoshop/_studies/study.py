"""A study, checked and with its instances read."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any, Self, TypeVar, cast

import numpy as np

from orthoshop._analyses.design import Design
from orthoshop._shops.read import reader_warnings
from orthoshop._studies.pickling import dumps
from orthoshop_core.errors import ChoiceNeeded, FormatNeeded, InputError, InstanceNeeded, located
from orthoshop_core.phrases import quote, quote_all
from orthoshop_orchestrator.studies import (
    Command,
    Definition,
    Function,
    Plan,
    ProblemTable,
    ReadingTable,
    SolverTable,
    check_count,
    check_files,
    check_runnable,
    check_settings,
    check_trials,
    make_definition,
    make_plan,
    parse_keys,
    plan_design,
    read_keys,
    with_files,
    write_definition,
)
from orthoshop_solver.instances import (
    Instance,
    file_of,
    find_instance,
    instance_names,
    select_instances,
)
from orthoshop_solver.search import idle_settings
from orthoshop_solver.shops import Shop, essence, with_objective

_Table = TypeVar("_Table", bound=Command | SolverTable | ProblemTable)


class Study:
    """What to run, on what, and with which settings. A wrong study is refused when it is made.

    The arguments are the keys of a study file, with dictionaries for its tables. `instances` may
    also hold shops from `orthoshop.read`. A Python `function` can be the target in place of an
    algorithm or a command, with a `timeout` in seconds for each call. Among `solvers`, a
    function stands for the solver's table, or is its key "function".
    """

    def __init__(
        self,
        *,
        instances: Sequence[str | Path | Shop] = (),
        function: Callable[..., object] | None = None,
        timeout: float | None = None,
        **keys: Any,
    ) -> None:
        if function is not None:
            if "command" in keys:
                raise InputError("give either a function or a command, not both.")
            keys["command"] = Command(
                function=Function.of(function, dumps), timeout=timeout, folder=str(Path.cwd())
            )
        elif timeout is not None:
            raise InputError("timeout is for a function. A command has its own, in its table.")
        self._resolve({"instances": instances, **keys}, source="", folder=Path())

    @classmethod
    def load(cls, source: str | Path, **changes: Any) -> Self:
        """The study in a file, or the built-in `"paper"`, with `changes` to its top-level keys."""
        return cls._from(read_keys(source) | changes, source)

    @classmethod
    def parse(
        cls, content: bytes, filename: str, shops: Mapping[str, Instance], has_files: bool = False
    ) -> Self:
        """The study in a file's content.

        Its shops are `shops` or names, never paths. Only if it `has_files` are the instances of
        another problem looked for on the disk.
        """
        study = cls.__new__(cls)
        study._resolve(parse_keys(content, filename), filename, Path(), shops, has_files)
        return study

    @classmethod
    def _from(cls, keys: dict[str, Any], source: str | Path) -> Self:
        study = cls.__new__(cls)
        study._resolve(keys, str(source), Path(source).parent)
        return study

    @classmethod
    def _of(cls, definition: Definition, shops: Mapping[str, Instance]) -> Self:
        study = cls.__new__(cls)
        study._source, study._definition, study._shops = "", definition, dict(shops)
        return study

    @property
    def name(self) -> str:
        return self._definition.name

    @property
    def definition(self) -> Definition:
        """The keys of the study file, as attributes."""
        return self._definition

    @property
    def design(self) -> Design | None:
        """The array. A tuning has none, nor has a comparison or a study that lists its runs."""
        definition = self._plan.definition
        own_runs = definition.budget or definition.design.runs or definition.solvers
        return None if own_runs else Design(plan_design(definition))

    @property
    def planned(self) -> int:
        """The trials of the design, or a tuning's budget."""
        return self._plan.planned

    @property
    def fingerprint(self) -> str:
        """The same for two studies with the same keys and shops."""
        return self._plan.fingerprint()

    @property
    def warnings(self) -> list[str]:
        """What is allowed, but probably not meant."""
        definition = self._plan.definition
        warnings = [
            text
            for name, each in self._plan.shops.items()
            for text in reader_warnings(name, each.shop)
        ]
        solvers = (
            name
            for solver in definition.solvers.values()
            if solver.is_search
            for name in solver.settings
        )
        settings = [*definition.varied, *definition.fixed, *solvers]
        warnings += [
            text
            for x in self._plan.shops.values()
            for text in idle_settings(with_objective(x.shop, definition.aim), settings)
        ]
        if (command := definition.command) and not command.function:
            passed = [*definition.varied, *definition.fixed]
            passed += ["instance"] if definition.instances else []
            warnings += [
                f"[command] run does not use {{{name}}}."
                for name in passed
                if not command.takes(name)
            ]
        for name, solver in definition.solvers.items():
            if solver.command and not solver.command.takes("instance"):
                warnings.append(f"[solvers.{name}] is not given the instance.")
        return warnings + (_repeated(self._plan.shops) if definition.solvers else [])

    def to_toml(self) -> str:
        """The study as the text of a study file."""
        return write_definition(self._definition)

    def __repr__(self) -> str:
        return f"<Study {self.name!r}>"

    def _to_plain(self) -> tuple[object, ...]:
        return self._definition.model_dump(exclude_defaults=True), self._shops

    @classmethod
    def _from_plain(cls, keys: dict[str, Any], shops: Mapping[str, Instance]) -> Self:
        return cls._of(make_definition(keys), shops)

    @cached_property
    def _plan(self) -> Plan:
        with located(self._source):
            plan = make_plan(self._definition, self._shops)
            check_trials(plan)
        return plan

    def _resolve(
        self,
        keys: dict[str, Any],
        source: str,
        folder: Path,
        shops: Mapping[str, Instance] | None = None,
        has_files: bool = True,
    ) -> None:
        known = dict(shops or {})
        self._source = source
        with located(source):
            if isinstance(solvers := keys.get("solvers"), Mapping):
                keys = keys | {"solvers": {name: _packed(each) for name, each in solvers.items()}}
            definition = make_definition(_plain(keys, known))
            check_settings(definition)
            self._shops = {}
            definition = with_folders(definition, folder)
            if definition.on_shops:
                definition = _with_names(definition, known, folder if shops is None else None)
                for name in definition.all_instances:
                    if shops is not None and name not in (*known, *instance_names()):
                        raise InputError(f'instances: "{name}" is not built in. Upload it too.')
                    table = definition.reading_of(name)
                    self._shops[name] = known.get(name) or _find(name, folder, table, definition)
                named = [name for name in self._shops if name not in known]
                definition = _with_paths(definition, named, folder)
            elif has_files:
                definition = with_files(definition, folder)
            check_files(definition.reading, self._shops)
            self._definition = definition
            check_runnable(definition, self._shops)
        if not definition.needs_tuning:
            _ = self._plan


def _repeated(shops: Mapping[str, Instance]) -> list[str]:
    names = defaultdict(list)
    for name, instance in shops.items():
        names[essence(instance.shop)].append(name)
    return [
        f"{quote_all(same, 5)} are the same shop, which so counts {len(same)} times."
        for same in names.values()
        if same[1:]
    ]


def _with_names(definition: Definition, known: Collection[str], folder: Path | None) -> Definition:
    """With a name for each instance, in place of ranges, patterns, folders and sets."""
    try:
        names = select_instances(definition.instances, folder, given=known)
    except InputError as error:
        raise InputError(f"{error}{_other_problems(definition)}") from None
    check_count(names)
    return definition.model_copy(update={"instances": names})


def with_folders(definition: Definition, folder: Path) -> Definition:
    """With the whole path of each folder in which a program runs."""
    solvers = {
        name: _settled(solver, folder) if solver.command else solver
        for name, solver in definition.solvers.items()
    }
    tables = {"command": definition.command, "problem": definition.problem}
    settled = {name: table and _settled(table, folder) for name, table in tables.items()}
    return definition.model_copy(update={"solvers": solvers, **settled})


def _with_paths(definition: Definition, names: Sequence[str], folder: Path) -> Definition:
    """With the user's own file of each shop, for programs."""
    files = {name: file_of(name, folder) for name in sorted(names) if definition.runs_code}
    paths = {name: str(file.absolute()) for name, file in files.items() if file}
    return definition.model_copy(update={"paths": paths})


def _settled(table: _Table, folder: Path) -> _Table:
    return cast(_Table, table.model_copy(update={"folder": str((folder / table.folder).resolve())}))


def _packed(solver: Any) -> Any:
    """A solver's keys, with its function ready to be stored."""
    keys = {"function": solver} if callable(solver) else solver
    if not (isinstance(keys, Mapping) and callable(function := keys.get("function"))):
        return keys
    return {"version": _source_digest(function), **keys, "function": Function.of(function, dumps)}


def _source_digest(function: Callable[..., object]) -> str:
    """A function of a module is stored by its name alone, which would hide a change from reuse."""
    module = inspect.getmodule(getattr(function, "func", function))
    try:
        source = inspect.getsource(module) if module and module.__name__ != "__main__" else ""
    except (OSError, TypeError):
        source = ""
    return sha256(source.encode()).hexdigest()[:12]


def _other_problems(definition: Definition) -> str:
    is_possible = definition.solvers and not definition.algorithms
    return " If the instances are no job shops, add [problem]." if is_possible else ""


def _find(name: str, folder: Path, table: ReadingTable, definition: Definition) -> Instance:
    advice = _other_problems(definition)
    try:
        return find_instance(name, folder, objective=definition.aim, **table.model_dump())
    except InstanceNeeded as error:
        raise InputError(f'{error} In a study, write "FILE#NAME".') from None
    except ChoiceNeeded as error:
        key = (
            'format = "WORD"' if isinstance(error, FormatNeeded) else 'columns = { ROLE = "NAME" }'
        )
        raise InputError(
            f"{error} In a study, write {key} under [reading.{quote(name)}].{advice}"
        ) from None
    except InputError as error:
        raise InputError(f"{error}{advice}") from None


def _plain(value: Any, shops: dict[str, Instance]) -> Any:
    """`value` as TOML would give it. A shop in it goes to `shops`, and leaves its name."""
    if isinstance(value, Shop):
        if shops.setdefault(value.name, Instance(value, None)).shop is not value:
            raise InputError(f'instances: two shops are called "{value.name}".')
        return value.name
    if isinstance(value, Path):
        return str(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(each, shops) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(each, shops) for each in value]
    return value
