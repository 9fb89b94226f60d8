"""Whether a definition makes sense, checked before any work starts."""

from collections import Counter
from collections.abc import Mapping

from orthoshop_core.errors import ForbiddenError, InputError
from orthoshop_core.phrases import suggestion
from orthoshop_orchestrator.studies.definition import EFFORTS, Definition, StopTable
from orthoshop_orchestrator.studies.solvers import COMPARED, check_solvers
from orthoshop_solver.instances import Instance
from orthoshop_solver.search import Stop, check_classic, make_parameters
from orthoshop_solver.shops import Shop, with_objective

RESPONSES = (*EFFORTS, "makespan", "gap")
# The columns that say which trial a row is, and how it ended.
TRIAL_COLUMNS = (
    "trial",
    "phase",
    "role",
    "run",
    "replicate",
    "instance",
    "seed",
    "failure",
    "error",
)


def check_settings(definition: Definition) -> None:
    """The factors and fixed settings against the target, if the definition names one."""
    check_solvers(definition)
    varied = definition.varied
    if definition.algorithm is not None and definition.command:
        raise InputError("give either an algorithm or a [command], not both.")
    if both := [name for name in varied if name in definition.fixed]:
        table = "noise" if both[0] in definition.noise else "factors"
        raise InputError(f'"{both[0]}" is in both [{table}] and [fixed]. Remove one.')
    _check_robust_design(definition)
    if definition.command:
        names = [*varied, *definition.fixed, *definition.design.unset]
        definition.command.check(names, bool(definition.instances), bool(definition.cores))
        for name in varied:
            if name in (*TRIAL_COLUMNS, *RESPONSES, "reached", "total", definition.measured):
                raise InputError(f'"{name}" has a meaning in the results. Rename that factor.')
    elif definition.algorithm is not None:
        make_parameters(definition.algorithm, definition.fixed, "fixed setting")
        for name, factor in (definition.factors | definition.noise).items():
            for level in factor if isinstance(factor, list) else factor.numbers:
                make_parameters(definition.algorithm, {name: level}, "factor")
        for run in definition.design.runs:
            make_parameters(definition.algorithm, run, "factor")


def _check_robust_design(definition: Definition) -> None:
    controlled = {*definition.factors, *(name for run in definition.design.runs for name in run)}
    if both := [name for name in definition.noise if name in controlled]:
        raise InputError(f'"{both[0]}" is in both [factors] and [noise]. Remove one.')
    if definition.target is not None and definition.goal != "nominal":
        raise InputError(
            'target is for goal = "nominal". A makespan at which trials end belongs under [stop].'
        )
    if definition.noise or definition.goal == "nominal":
        what = "[noise]" if definition.noise else 'goal = "nominal"'
        if definition.needs_tuning:
            raise InputError(f"{what} is for `orthoshop run`, and cannot go with a tuning.")
        if not definition.factors:
            raise InputError(f"{what} needs [factors], each with a list of levels.")


def check_runnable(definition: Definition, shops: Mapping[str, Instance]) -> None:
    """Everything that does not depend on the design."""
    check_settings(definition)
    for name, count in Counter(definition.instances).items():
        if count > 1:
            raise InputError(f'instances: "{name}" is listed {count} times.')
    if definition.command:
        if definition.stop != StopTable():
            raise InputError("[stop] is for the built-in algorithms. Give [command] a timeout.")
        if definition.objective:
            raise InputError("objective is for shops. For a [command], name an output as response.")
        if definition.measured in TRIAL_COLUMNS:
            raise InputError(f'"{definition.measured}" cannot be a response. Rename that output.')
        return
    if definition.algorithm is None and not definition.solvers:
        raise InputError(
            'nothing to run. Add algorithm = "ga" or "memetic", a [command] table, or [solvers].'
        )
    check_response(definition.measured, responses_of(definition))
    if definition.goal != "min" and definition.is_timed(definition.measured):
        raise InputError(f'goal cannot be "{definition.goal}" for the effort of reaching a target.')
    if not definition.instances:
        raise InputError('there are no instances. Add some, such as instances = ["ft06"].')
    for name in definition.all_instances:
        if name not in shops:
            raise InputError(f'instances: no shop called "{name}" came with the study.')
        stop_for(definition.stop, name, shops[name].best_known)
        _check_able(definition, with_objective(shops[name].shop, definition.aim))


def _check_able(definition: Definition, shop: Shop) -> None:
    """No solver may ignore a rule. What a program makes of them, the verifier will show."""
    for algorithm in {definition.algorithm, *(x.algorithm for x in definition.solvers.values())}:
        if algorithm not in (None, "memetic"):
            check_classic(shop, f'algorithm "{algorithm}"')


def check_allowed(definition: Definition, allow_commands: bool) -> None:
    if definition.runs_code and not allow_commands:
        raise ForbiddenError(
            "this study runs a command, and commands run code. "
            "The server or the pages must be started with --allow-commands to take it."
        )


def responses_of(definition: Definition) -> tuple[str, ...]:
    """For a study of shops."""
    return tuple(dict.fromkeys([*(COMPARED if definition.solvers else RESPONSES), definition.aim]))


def check_response(response: str, known: tuple[str, ...]) -> None:
    if response not in known:
        raise InputError(f'unknown response "{response}". {suggestion(response, known)}')


def stop_for(table: StopTable, instance: str, best_known: float | None) -> Stop:
    if table.target == "best_known" and best_known is None:
        raise InputError(
            f'[stop] target is "best_known", but none is known for "{instance}". '
            "Give a number, or list the instance in a bounds.csv beside it."
        )
    target = best_known if isinstance(table.target, str) else table.target
    try:
        return Stop(target=target, evaluations=table.evaluations, seconds=table.seconds)
    except InputError as error:
        raise InputError(f"[stop]: {error}") from None
