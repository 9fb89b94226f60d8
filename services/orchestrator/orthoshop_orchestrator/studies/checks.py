"""Whether a definition makes sense, checked before any work starts."""

from collections import Counter
from collections.abc import Collection

from orthoshop_core.errors import ForbiddenError, InputError
from orthoshop_core.phrases import suggestion
from orthoshop_orchestrator.problems.job_shop import make_parameters
from orthoshop_orchestrator.studies.definition import EFFORTS, Definition
from orthoshop_orchestrator.studies.solvers import check_programs
from orthoshop_orchestrator.targets.measurement import CLOCKS, OWN_MEASURES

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
_RESULT_COLUMNS = ("reached", "total", "peak_mb", "delay_seconds", "disturbed")


def check_settings(definition: Definition) -> None:
    """The factors and fixed settings against the target, if the definition names one."""
    varied = definition.varied
    if definition.algorithm is not None and definition.command:
        raise InputError("give either an algorithm or a [command], not both.")
    check_programs(definition)
    if both := [name for name in varied if name in definition.fixed]:
        table = "noise" if both[0] in definition.noise else "factors"
        raise InputError(f'"{both[0]}" is in both [{table}] and [fixed]. Remove one.')
    _check_robust_design(definition)
    if definition.command:
        for name in varied:
            if name in (*TRIAL_COLUMNS, *RESPONSES, *_RESULT_COLUMNS, definition.measured):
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


def check_runnable(definition: Definition, shops: Collection[str]) -> None:
    """Everything that does not depend on the design."""
    check_settings(definition)
    for name, count in Counter(definition.instances).items():
        if count > 1:
            raise InputError(f'instances: "{name}" is listed {count} times.')
    if not (definition.algorithm or definition.command or definition.solvers):
        raise InputError(
            'nothing to run. Add algorithm = "ga" or "memetic", a [command] table, or [solvers].'
        )
    if definition.objective and not definition.on_shops:
        raise InputError("objective is for shops. For another problem, name a response.")
    if definition.best_known and definition.on_shops:
        raise InputError("[best_known] is not for shops. List them in a best_known.csv.")
    if (
        definition.goal != "min"
        and definition.algorithm
        and definition.is_timed(definition.measured)
    ):
        raise InputError(f'goal cannot be "{definition.goal}" for the effort of reaching a target.')
    if definition.measured in TRIAL_COLUMNS:
        raise InputError(f'"{definition.measured}" cannot be a response. Rename that output.')
    if not definition.command:
        check_response(definition.measured, responses_of(definition))
    if not definition.instances and (definition.problem or not definition.command):
        example = "ft06" if definition.on_shops else "instances/*"
        raise InputError(f'there are no instances. Add some, such as instances = ["{example}"].')
    for name in definition.all_instances if definition.on_shops else ():
        if name not in shops:
            raise InputError(f'instances: no shop called "{name}" came with the study.')


def check_allowed(definition: Definition, allow_commands: bool) -> None:
    if definition.runs_code and not allow_commands:
        raise ForbiddenError(
            "this study runs a command, and commands run code. "
            "The server or the pages must be started with --allow-commands to take it."
        )


def responses_of(definition: Definition) -> tuple[str, ...]:
    """For any study but that of a [command], whose outputs are known only once it has run."""
    if not definition.solvers:
        return tuple(dict.fromkeys([*RESPONSES, definition.aim]))
    are_programs = not definition.algorithms
    first = ["makespan"] if definition.on_shops else []
    measures = OWN_MEASURES if are_programs else CLOCKS
    return tuple(dict.fromkeys([*first, definition.aim, "gap", *measures]))


def check_response(response: str, known: tuple[str, ...]) -> None:
    if response not in known:
        raise InputError(f'unknown response "{response}". {suggestion(response, known)}')
