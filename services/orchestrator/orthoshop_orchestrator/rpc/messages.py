"""Definitions and statuses as messages, and back."""

from collections.abc import Iterable, Mapping
from datetime import UTC
from typing import Any

from google.protobuf.message import Message

from orthoshop_analysis.design import Level
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.problems.job_shop import ReadingTable, Shops, read_sent, write_sent
from orthoshop_orchestrator.studies.definition import Definition, SolverTable, make_definition
from orthoshop_orchestrator.studies.status import Status
from orthoshop_orchestrator.studies.tune_table import Range
from orthoshop_orchestrator.targets.command import Arguments, Command
from orthoshop_proto import definition_pb2 as pb
from orthoshop_proto import orchestrator_pb2


def to_value(level: Level) -> pb.Value:
    if isinstance(level, bool):
        return pb.Value(flag=level)
    if isinstance(level, int):
        return pb.Value(integer=level)
    return pb.Value(real=level) if isinstance(level, float) else pb.Value(text=level)


def from_value(value: pb.Value) -> Level:
    if kind := value.WhichOneof("kind"):
        return getattr(value, kind)
    raise InputError("a Value is empty. Set its integer, real, text or flag.")


def to_settings(settings: Mapping[str, Level]) -> list[pb.Setting]:
    return [pb.Setting(name=name, value=to_value(level)) for name, level in settings.items()]


def _from_settings(settings: Iterable[pb.Setting]) -> dict[str, Level]:
    return _by_name((each.name, from_value(each.value)) for each in settings)


def _by_name(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    named = {}
    for name, value in pairs:
        if name in named:
            raise InputError(f'"{name}" is given twice.')
        named[name] = value
    return named


def _set_fields(message: Message) -> dict[str, Any]:
    """The fields that are set. The rest then take the study file's defaults."""
    return {
        field.name: list(value) if field.is_repeated else value
        for field, value in message.ListFields()
    }


def to_definition(definition: Definition) -> pb.Definition:
    keys = definition.model_dump()
    target = keys["stop"].pop("target")
    keys["stop"] |= {"best_known": True} if target == "best_known" else {"makespan": target}
    keys["command"] = definition.command and _to_command(definition.command)
    if problem := definition.problem:
        keys["problem"]["check"] = _to_arguments(problem.check)
    keys["factors"] = [_to_factor(name, factor) for name, factor in definition.factors.items()]
    keys["noise"] = [_to_factor(name, levels) for name, levels in definition.noise.items()]
    keys["nominal_target"] = keys.pop("target", None)
    keys["solvers"] = [_to_solver(name, solver) for name, solver in definition.solvers.items()]
    keys["reading"] = [_to_reading(name, table) for name, table in definition.reading.items()]
    keys["fixed"] = to_settings(definition.fixed)
    keys["design"] |= {
        "columns": {name: {"columns": each} for name, each in definition.design.columns.items()},
        "runs": [{"settings": to_settings(run)} for run in definition.design.runs],
    }
    if definition.tune:
        keys["tune"]["defaults"] = to_settings(definition.tune.defaults)
        keys["tune"]["also_try"] = [{"settings": to_settings(x)} for x in definition.tune.also_try]
    return pb.Definition(**keys)


def from_definition(message: pb.Definition) -> Definition:
    keys = _set_fields(message)
    stop, design = _set_fields(message.stop), message.design
    stop["target"] = "best_known" if stop.pop("best_known", False) else stop.pop("makespan", None)
    keys |= {
        "stop": stop,
        "factors": _by_name((each.name, _from_factor(each)) for each in message.factors),
        "noise": _by_name((each.name, _from_factor(each)) for each in message.noise),
        "target": keys.pop("nominal_target", None),
        "solvers": _by_name((each.name, _from_solver(each)) for each in message.solvers),
        "reading": _by_name((each.instances, _from_reading(each)) for each in message.reading),
        "paths": dict(sorted(message.paths.items())),
        "best_known": dict(sorted(message.best_known.items())),
        "fixed": _from_settings(message.fixed),
        "design": {
            **_set_fields(design),
            # A map arrives in any order, and a fingerprint must not depend on that.
            "columns": {name: design.columns[name].columns[:] for name in sorted(design.columns)},
            "runs": [_from_settings(run.settings) for run in design.runs],
        },
    }
    if "command" in keys:
        keys["command"] = _from_command(message.command)
    if "problem" in keys:
        check = _from_arguments(message.problem.check)
        keys["problem"] = _set_fields(message.problem) | {"check": check}
    if "tune" in keys:
        keys["tune"] = _set_fields(message.tune) | {
            "defaults": _from_settings(message.tune.defaults),
            "also_try": [_from_settings(each.settings) for each in message.tune.also_try],
            "conditions": dict(sorted(message.tune.conditions.items())),
        }
    return make_definition(keys)


def _to_factor(name: str, factor: list[Level] | Range) -> pb.Factor:
    if isinstance(factor, list):
        return pb.Factor(name=name, levels=map(to_value, factor))
    keys = factor.model_dump()
    keys.update(min=to_value(factor.min), max=to_value(factor.max))
    return pb.Factor(name=name, range=pb.Range(**keys))


def _from_factor(message: pb.Factor) -> list[Level] | dict[str, Any]:
    if not message.HasField("range"):
        return [from_value(level) for level in message.levels]
    if message.levels:
        raise InputError(f'factor "{message.name}" has both levels and a range.')
    ends = {"min": from_value(message.range.min), "max": from_value(message.range.max)}
    return _set_fields(message.range) | ends


def _to_reading(instances: str, table: ReadingTable) -> pb.Reading:
    columns = [pb.Reading.Column(role=role, names=names) for role, names in table.columns.items()]
    keys: dict[str, Any] = table.model_dump() | {"columns": columns}
    return pb.Reading(instances=instances, **keys)


def _from_reading(message: pb.Reading) -> dict[str, Any]:
    keys = _set_fields(message)
    keys.pop("instances", None)
    return keys | {"columns": _by_name((each.role, each.names[:]) for each in message.columns)}


def _to_command(command: Command) -> pb.Command:
    keys: dict[str, Any] = command.model_dump() | {"run": _to_arguments(command.run)}
    return pb.Command(**keys)


def _to_solver(name: str, solver: SolverTable) -> pb.Solver:
    keys: dict[str, Any] = solver.model_dump() | {
        "run": _to_arguments(solver.run),
        "settings": to_settings(solver.settings),
        "version": None if solver.version is None else to_value(solver.version),
    }
    return pb.Solver(name=name, **keys)


def _to_arguments(run: Arguments) -> list[dict[str, Any]]:
    return [
        {"arguments": [each]} if isinstance(each, str) else {"arguments": each, "group": True}
        for each in run
    ]


def _from_arguments(run: Iterable[pb.Command.Arguments]) -> Arguments:
    return [
        each.arguments[:] if each.group or len(each.arguments) != 1 else each.arguments[0]
        for each in run
    ]


def _from_solver(message: pb.Solver) -> dict[str, Any]:
    keys = _from_command(message) | {"settings": _from_settings(message.settings)}
    keys.pop("name", None)
    return keys | ({"version": from_value(message.version)} if "version" in keys else {})


def _from_command(message: pb.Command | pb.Solver) -> dict[str, Any]:
    keys = _set_fields(message) | {"run": _from_arguments(message.run)}
    if "function" in keys:
        unset = {"import_path": [], "takes": [], "needs": [], "takes_any": False}
        keys["function"] = unset | _set_fields(message.function)
    return keys


def to_shops(shops: Shops) -> list[pb.Shop]:
    return [pb.Shop(name=name, **write_sent(instance)) for name, instance in shops.items()]


def from_shops(messages: Iterable[pb.Shop], definition: Definition) -> Shops:
    return _by_name(
        (name, read_sent(name, each.content, each.format, best_known, definition.reading_of(name)))
        for each in messages
        for name, best_known in [(each.name, _set_fields(each).get("best_known"))]
    )


def to_status(status: Status) -> orchestrator_pb2.Status:
    keys: dict[str, Any] = vars(status) | {"state": f"STATE_{status.state.upper()}"}
    return orchestrator_pb2.Status(**keys)


def from_status(message: orchestrator_pb2.Status) -> Status:
    keys = _set_fields(message)
    keys["planned"] = message.planned
    keys["state"] = orchestrator_pb2.State.Name(message.state).removeprefix("STATE_").lower()
    keys["created"] = message.created.ToDatetime(UTC)
    return Status(**keys)
