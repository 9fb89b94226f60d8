"""From a tuning's definition to the strategy's problem, and from a round's plan to a study."""

from collections import Counter
from hashlib import blake2b

import numpy as np

from orthoshop_analysis.design import Level
from orthoshop_analysis.tuning import Choice, Factor, Interval, Plan, Problem, Space, next_plan
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.limits import MAX_NAME_LENGTH
from orthoshop_orchestrator.studies.definition import Definition, DesignTable
from orthoshop_orchestrator.studies.tune_table import Range, TuneTable
from orthoshop_solver.search import Setting, make_parameters, settings_of

MAX_LEVELS = 200


def check_tuning(definition: Definition) -> None:
    """Planning the first array shows whether the rules can be evaluated, and allow any run."""
    next_plan(problem_of(definition), [])


def problem_of(definition: Definition) -> Problem:
    tune = definition.tune or TuneTable()
    for name, count in Counter(definition.instances + tune.confirm_on).items():
        if count > 1:
            raise InputError(f'[tune] confirm_on: "{name}" is listed already.')
    if tune.confirm_on and not definition.instances:
        raise InputError("[tune] confirm_on needs other instances to tune on.")
    return Problem(
        space_of(definition),
        budget=tune.budget or 0,
        seed=definition.seed,
        instances=len(definition.instances) or 1,
        other_instances=len(tune.confirm_on),
        maximise=definition.goal == "max",
    )


def space_of(definition: Definition) -> Space:
    tune = definition.tune or TuneTable()
    settings = settings_of(definition.algorithm) if definition.algorithm else {}
    if "round" in definition.factors:
        raise InputError('"round" is a column of the results. Rename that factor.')
    factors = {
        name: _interval(name, factor, settings.get(name))
        if isinstance(factor, Range)
        else _choice(name, factor)
        for name, factor in definition.factors.items()
    }
    defaults: dict[str, Level] = {}
    if definition.algorithm:
        make_parameters(definition.algorithm, tune.defaults, "default")
        defaults = {name: settings[name].default for name in factors}
    return Space(
        factors,
        fixed=definition.fixed,
        defaults=defaults | tune.defaults,
        conditions=tune.conditions,
        forbidden=tune.forbidden,
    )


def instance_names(tuning: Definition, plan: Plan) -> list[str]:
    names = tuning.tune.confirm_on if tuning.tune and plan.kind == "transfer" else tuning.instances
    return [names[position] for position in plan.instances] if names else []


def round_definition(tuning: Definition, plan: Plan, number: int) -> Definition:
    suffix = f", round {number}: {plan.kind}"
    seed = blake2b(f"{tuning.seed} round {number}".encode(), digest_size=6).digest()
    return tuning.model_copy(
        update={
            "name": tuning.name[: MAX_NAME_LENGTH - len(suffix)] + suffix,
            "instances": instance_names(tuning, plan),
            "replicates": plan.replicates,
            "seed": int.from_bytes(seed),
            "interactions": [],
            "factors": _separable_factors(plan),
            "design": DesignTable(runs=plan.runs, shared_seeds=True, confirm=False),
            "tune": None,
        }
    )


def _interval(name: str, factor: Range, setting: Setting | None) -> Factor:
    whole = isinstance(setting.default, int) if setting else factor.is_whole
    if whole and factor.integer is False:
        raise InputError(f"[factors] {name} takes whole numbers only. Remove integer = false.")
    return Interval(
        factor.min, factor.max, factor.log, whole or bool(factor.integer), factor.digits
    )


def _choice(name: str, levels: list[Level]) -> Factor:
    if not 1 <= len(levels) <= MAX_LEVELS:
        raise InputError(f"[factors] {name} has {len(levels)} levels, and needs 1 to {MAX_LEVELS}.")
    for level, count in Counter(levels).items():
        if count > 1:
            raise InputError(f'[factors] {name}: the level "{level}" is listed {count} times.')
    return Choice(tuple(levels))


def _separable_factors(plan: Plan) -> dict[str, list[Level]]:
    """The factors to analyse the round by. Without any, its runs are compared as they are."""
    levels = {
        name: values
        for name, values in plan.levels.items()
        if all(name in run for run in plan.runs)
    }
    terms = [(name, level) for name, values in levels.items() for level in values[1:]]
    model = np.array([[1, *(run[name] == level for name, level in terms)] for run in plan.runs])
    return levels if np.linalg.matrix_rank(model) > len(terms) else {}
