"""The `[solvers]` of a comparison: whether each makes sense, is installed, and is unchanged."""

import json
import os
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path

from orthoshop_core.errors import InputError, located
from orthoshop_core.phrases import quote, suggestion
from orthoshop_orchestrator.studies.definition import Definition, SolverTable
from orthoshop_orchestrator.targets.command import Command
from orthoshop_orchestrator.targets.program_files import program_files
from orthoshop_orchestrator.targets.ready_made import CPSAT, cpsat_parameters
from orthoshop_solver.instances import Instance, find_instance
from orthoshop_solver.search import ALGORITHMS, make_parameters

COMPARED = ("makespan", "gap", "wall_seconds")

_NOT_IN_COMPARISONS = (
    *("algorithm", "command", "factors", "noise", "fixed", "interactions"),
    *("design", "tune", "goal", "target"),
)
_BUDGETS = ("seconds", "evaluations", "target")
_ALWAYS_OFFERED = ("instance", "seed", "cores")


def check_solvers(definition: Definition) -> None:
    """All that the definition alone can tell."""
    if not definition.solvers:
        if definition.paths or definition.stop.grace is not None:
            raise InputError("[stop] grace is for a study with [solvers].")
        return
    for key in _NOT_IN_COMPARISONS:
        if getattr(definition, key) != Definition.model_fields[key].default:
            raise InputError(
                f'"{key}" cannot go with [solvers]. A comparison runs each solver with its own '
                "settings, for the same objective."
            )
    for name, solver in definition.solvers.items():
        _check_solver(definition, f"[solvers.{name}]", solver)
    if len(definition.solvers) < 2:
        raise InputError("a comparison needs two solvers or more. Add one, as [solvers.memetic].")


def offered(definition: Definition) -> list[str]:
    """What each trial can tell a program or a function."""
    budgets = [name for name in _BUDGETS if getattr(definition.stop, name) is not None]
    return [*_ALWAYS_OFFERED, *budgets]


def _check_solver(definition: Definition, table: str, solver: SolverTable) -> None:
    if sum(map(bool, [solver.algorithm is not None, solver.run, solver.function])) != 1:
        raise InputError(f"{table}: give one of algorithm, run and function.")
    if command := solver.command:
        _check_command(definition, table, command, list(solver.settings))
    elif solver.is_search:
        with located(table):
            make_parameters(str(solver.algorithm), solver.settings)
    elif solver.algorithm != CPSAT:
        raise InputError(
            f"{table}: there is no algorithm {quote(solver.algorithm)}. "
            f"{suggestion(str(solver.algorithm), [*ALGORITHMS, CPSAT])} "
            'For your own program, add run = ["./solver", "{instance}"].'
        )
    counts = solver.is_search or (command and not not_taken(command, ["evaluations"]))
    if definition.stop.evaluations and not counts:
        raise InputError(
            f"{table} is not told of [stop] evaluations, so the budgets would differ. "
            "Give all solvers seconds instead."
        )


def _check_command(
    definition: Definition, table: str, command: Command, settings: list[str]
) -> None:
    if taken := [name for name in settings if name in (*_ALWAYS_OFFERED, *_BUDGETS, "report")]:
        raise InputError(f'{table}: "{taken[0]}" is filled in for each trial. Rename that setting.')
    if command.function:
        with located(table):
            command.function.check(settings, True, [*offered(definition), "report"])
        return
    command.check_arguments([*settings, *offered(definition)], table)
    if unused := command.unused(settings):
        raise InputError(f"{table}: run does not use the setting {{{unused[0]}}}.")


def not_taken(command: Command, names: list[str]) -> list[str]:
    """Those of a trial's `names` that a program or a function never gets."""
    if function := command.function:
        return [name for name in names if name not in function.takes]
    return command.unused(names)


def check_installed(definition: Definition) -> None:
    """Refuses a comparison that lacks something on this machine."""
    for name, solver in definition.solvers.items():
        with located(f"[solvers.{name}]"):
            if solver.algorithm == CPSAT:
                cpsat_parameters(solver.settings)
            elif solver.command:
                _files_of(solver)


def check_files(definition: Definition, shops: Mapping[str, Instance]) -> None:
    """Programs get the user's own files, which must be here and hold the study's shops."""
    for name in shops.keys() & definition.paths.keys() if definition.runs_code else ():
        with located("instances"):
            how = definition.reading_of(name).model_dump()
            found = find_instance(path := definition.paths[name], **how)
            if found.shop.routes() != shops[name].shop.routes():
                raise InputError(f"{path} is no longer the shop of this study. Put that back.")


def _files_of(solver: SolverTable) -> list[Path]:
    if not os.path.isdir(solver.folder):  # noqa: PTH112 (never raises)
        raise InputError(f"there is no folder {solver.folder}.")
    if not (solver.run and solver.command):
        return []
    values = solver.settings | dict.fromkeys((*_ALWAYS_OFFERED, *_BUDGETS), "{}")
    return program_files(solver.command.arguments(values), Path(solver.folder))


def fingerprints(definition: Definition) -> dict[str, str]:
    """For each solver, a digest of all that it is. Its name and its folder are no part of that."""
    digests = {}
    for name, solver in definition.solvers.items():
        keys = solver.model_dump(exclude={"folder": True, "function": {"import_path"}})
        if solver.is_search:
            keys["settings"] = vars(make_parameters(str(solver.algorithm), solver.settings))
            keys["own islands"] = "islands" in solver.settings
        digest = sha256(json.dumps(keys, sort_keys=True).encode())
        for file in _files_of(solver) if solver.run else ():
            if os.access(file, os.R_OK):
                digest.update(file.read_bytes())
        digests[name] = digest.hexdigest()
    return digests
