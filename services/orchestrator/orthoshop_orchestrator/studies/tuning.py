"""From a tuning's definition to the strategy's problem, and from a round's plan to a study."""

from collections import Counter
from collections.abc import Hashable, Sequence
from hashlib import blake2b

import numpy as np

from orthoshop_analysis.design import Level
from orthoshop_analysis.tuning import (
    Choice,
    Factor,
    Interval,
    Plan,
    Problem,
    Space,
    key_of,
    next_plan,
)
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.limits import MAX_NAME_LENGTH
from orthoshop_orchestrator.problems.job_shop import Setting, make_parameters, settings_of
from orthoshop_orchestrator.studies.definition import Definition, DesignTable
from orthoshop_orchestrator.studies.labels import Labels
from orthoshop_orchestrator.studies.tune_table import MAX_BUDGET, Range, TuneTable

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
        maximise=definition.goal_of(definition.measured) == "max",
        deterministic=tune.deterministic,
    )


def space_of(definition: Definition) -> Space:
    tune = definition.tune or TuneTable()
    settings = settings_of(definition.algorithm) if definition.algorithm else {}
    if "round" in definition.factors:
        raise InputError('"round" is a column of the results. Rename that factor.')
    factors = {
        name: _interval(name, factor, settings.get(name))
        if isinstance(factor, Range)
        else _choice(name, factor, Labels(definition))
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
        also_try=tune.also_try,
        bounds={
            name: (str(factor.min), str(factor.max))
            for name, factor in definition.factors.items()
            if isinstance(factor, Range) and len(factor.numbers) < 2
        },
    )


def with_budget(tuning: Definition, budget: int) -> Definition:
    """For a tuning that goes on. What is added must suffice for a round and a confirmation."""
    if not tuning.budget:
        raise InputError("only a tuning has a budget that can be raised.")
    least = tuning.budget + problem_of(tuning).least_budget
    if not least <= budget <= MAX_BUDGET:
        raise InputError(
            f"the budget counts all trials, and is {tuning.budget:,} so far. To go on, give one "
            f"from {least:,} to {MAX_BUDGET:,}."
        )
    tune = (tuning.tune or TuneTable()).model_copy(update={"budget": budget})
    return tuning.model_copy(update={"tune": tune})


def run_numbers(tuning: Definition, plans: Sequence[Plan]) -> list[list[int]]:
    """For each round. irace's runners take a run's number for the name of its settings."""
    if not (tuning.command and tuning.command.irace):
        return [list(range(1, len(plan.runs) + 1)) for plan in plans]
    numbers: dict[Hashable, int] = {}
    return [[numbers.setdefault(key_of(x), len(numbers) + 1) for x in plan.runs] for plan in plans]


def instance_numbers(tuning: Definition, plan: Plan) -> list[int]:
    first = len(tuning.instances) + 1 if plan.kind == "transfer" else 1
    return [first + position for position in plan.instances]


def instance_names(tuning: Definition, plan: Plan) -> list[str]:
    names = tuning.tune.confirm_on if tuning.tune and plan.kind == "transfer" else tuning.instances
    return [names[position] for position in plan.instances] if names else []


def round_definition(tuning: Definition, plan: Plan, number: int) -> Definition:
    suffix = f", round {number}: {plan.kind}"
    seed = blake2b(f"{tuning.seed} round {number}".encode(), digest_size=6).digest()
    unset = [name for name in tuning.factors if not any(name in run for run in plan.runs)]
    return tuning.model_copy(
        update={
            "name": tuning.name[: MAX_NAME_LENGTH - len(suffix)] + suffix,
            "instances": instance_names(tuning, plan),
            "replicates": plan.replicates,
            "seed": int.from_bytes(seed),
            "interactions": [],
            "factors": _separable_factors(plan),
            "design": DesignTable(runs=plan.runs, shared_seeds=True, confirm=False, unset=unset),
            "tune": None,
        }
    )


def _interval(name: str, factor: Range, setting: Setting | None) -> Factor:
    if not (setting or factor.numbers or factor.integer is not None):
        raise InputError(f"[factors] {name}: say integer = true or false, as neither end shows it.")
    whole = isinstance(setting.default, int) if setting else factor.is_whole
    if whole and factor.integer is False:
        raise InputError(f"[factors] {name} takes whole numbers only. Remove integer = false.")
    # The space works out the ends that depend on other factors.
    low, high = factor.numbers if len(factor.numbers) == 2 else (1, 2)
    return Interval(low, high, factor.log, whole or bool(factor.integer), factor.digits)


def _choice(name: str, levels: list[Level], labels: Labels) -> Factor:
    if not 1 <= len(levels) <= MAX_LEVELS:
        raise InputError(f"[factors] {name} has {len(levels)} levels, and needs 1 to {MAX_LEVELS}.")
    for level, count in Counter(labels.of(name, level) for level in levels).items():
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
    terms = [(name, repr(level)) for name, values in levels.items() for level in values[1:]]
    if len(terms) >= len(plan.runs):
        return {}
    model = np.array([[1, *(repr(run[name]) == x for name, x in terms)] for run in plan.runs])
    return levels if np.linalg.matrix_rank(model) > len(terms) else {}
