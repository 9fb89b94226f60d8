"""Whether the programs and solvers of a study make sense, and are installed."""

import os
from pathlib import Path

from orthoshop_core.errors import InputError, located
from orthoshop_core.phrases import quote, suggestion
from orthoshop_orchestrator.problems.job_shop import (
    ALGORITHMS,
    CPSAT,
    cpsat_parameters,
    make_parameters,
)
from orthoshop_orchestrator.studies.definition import Definition, SolverTable
from orthoshop_orchestrator.targets.attempt import OWN_PLACES
from orthoshop_orchestrator.targets.command import TRIAL_NAMES, Command, Value
from orthoshop_orchestrator.targets.program_files import check_program

BUDGETS = ("seconds", "evaluations", "target")

_NOT_IN_COMPARISONS = (
    *("algorithm", "command", "factors", "noise", "fixed", "interactions"),
    *("design", "tune", "target"),
)
_FOR_CHECKERS = ("instance", "seed", *OWN_PLACES)


def offered(definition: Definition, command: Command) -> list[str]:
    """What each trial can tell a program or a function. A setting of the same name goes first."""
    names = ["seed", *OWN_PLACES]
    names += [name for name in BUDGETS if getattr(definition.stop, name) is not None]
    if definition.instances or definition.solvers:
        names.append("instance")
    if definition.cores or definition.solvers:
        names.append("cores")
    return names if command.function else [*names, "instance_number", "run"]


def check_programs(definition: Definition) -> None:
    """All that the definition alone can tell."""
    if checker := definition.checker:
        checker.check([], _FOR_CHECKERS, "[problem] check")
    if command := definition.command:
        settings = [*definition.varied, *definition.fixed, *definition.design.unset]
        if taken := [name for name in settings if name in TRIAL_NAMES]:
            raise InputError(f'"{taken[0]}" is filled in for each trial. Rename that factor.')
        place = "" if command.function else "[command] run"
        command.check(settings, offered(definition, command), place)
        _check_told(definition, "[command]", command, settings)
        if command.pattern and definition.aim != command.prints[0]:
            raise InputError(
                f'the pattern gives "{command.prints[0]}", but the response is '
                f'"{definition.aim}". Add prints = ["{definition.aim}"] to [command].'
            )
    if definition.solvers:
        _check_comparison(definition)


def _check_comparison(definition: Definition) -> None:
    for key in _NOT_IN_COMPARISONS:
        if getattr(definition, key) != Definition.model_fields[key].default:
            raise InputError(
                f'"{key}" cannot go with [solvers]. A comparison runs each solver with its own '
                "settings, for the same objective."
            )
    if definition.goal not in (("min",) if definition.on_shops else ("min", "max")):
        raise InputError(f'goal cannot be "{definition.goal}" in this comparison.')
    for name, solver in definition.solvers.items():
        _check_solver(definition, f"[solvers.{name}]", solver)
    if len(definition.solvers) < 2:
        raise InputError("a comparison needs two solvers or more. Add one, as [solvers.memetic].")
    limits = {definition.time_limit_of(each.command) for each in definition.solvers.values()}
    if definition.measures_run_times and len(limits) > 1:
        raise InputError("run times need one limit for all solvers. Give it as [stop] seconds.")


def _check_solver(definition: Definition, table: str, solver: SolverTable) -> None:
    if sum(map(bool, [solver.algorithm is not None, solver.run, solver.function])) != 1:
        raise InputError(f"{table}: give one of algorithm, run and function.")
    if command := solver.command:
        reserved = ("instance", "seed", "cores", *BUDGETS, "report")
        if taken := [name for name in solver.settings if name in reserved]:
            raise InputError(
                f'{table}: "{taken[0]}" is filled in for each trial. Rename that setting.'
            )
        command.check(solver.settings, offered(definition, command), table)
        if unused := [x for x in solver.settings if not (command.function or command.takes(x))]:
            raise InputError(f"{table}: run does not use the setting {{{unused[0]}}}.")
        _check_told(definition, table, command, [])
    elif solver.algorithm not in (*ALGORITHMS, CPSAT):
        raise InputError(
            f"{table}: there is no algorithm {quote(solver.algorithm)}. "
            f"{suggestion(str(solver.algorithm), [*ALGORITHMS, CPSAT])} "
            'For your own program, add run = ["./solver", "{instance}"].'
        )
    elif solver.timeout or solver.pattern or solver.success != [0]:
        raise InputError(f"{table}: timeout, pattern and success are for a program of your own.")
    elif solver.is_search:
        with located(table):
            make_parameters(str(solver.algorithm), solver.settings)
    else:
        _check_told(definition, table, Command(), [])


def _check_told(definition: Definition, table: str, command: Command, settings: list[str]) -> None:
    if definition.stop.evaluations and (
        "evaluations" in settings or not command.takes("evaluations")
    ):
        raise InputError(
            f"{table} is not told of [stop] evaluations, so the budgets would differ. "
            "Pass {evaluations} to it, or give a budget in seconds."
        )


def check_installed(definition: Definition) -> None:
    """Refuse a study that lacks something on this machine.

    A [command] may exist on a cluster's nodes only, so its first trials are its check.
    """
    for name, solver in definition.solvers.items():
        with located(f"[solvers.{name}]"):
            if solver.algorithm == CPSAT:
                cpsat_parameters(solver.settings)
            elif command := solver.command:
                _check_found(command, solver.settings)
    if checker := definition.checker:
        with located("[problem] check"):
            _check_found(checker, {})


def _check_found(command: Command, settings: dict[str, Value]) -> None:
    if not os.path.isdir(command.folder):  # noqa: PTH112 (never raises)
        raise InputError(f"there is no folder {command.folder}.")
    if command.run:
        check_program(unfilled_arguments(command, settings), Path(command.folder))


def unfilled_arguments(command: Command, settings: dict[str, Value]) -> list[str]:
    """The command line as far as it is the same in every trial."""
    names = (*TRIAL_NAMES, *OWN_PLACES, *BUDGETS, "cores")
    return command.arguments(dict.fromkeys(names, "{}") | settings)
