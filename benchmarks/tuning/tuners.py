"""The three tuners. Each takes a target, budgets and a seed, and gives a winner for each budget."""

import math
import os
import subprocess
from collections.abc import Sequence
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
import optuna

from benchmarks.tuning.target import Target
from orthoshop_analysis.tuning import (
    Choice,
    Expression,
    Factor,
    Problem,
    Round,
    RoundRecord,
    Settings,
    Space,
    TuningSummary,
    next_plan,
)
from orthoshop_analysis.tuning.factors import Value


def tune(target: Target, budgets: Sequence[int], seed: int) -> list[Settings]:
    """Without the orchestrator, which makes no choice of its own."""
    return [_tuned(target, budget, seed) for budget in budgets]


def _tuned(target: Target, budget: int, seed: int) -> Settings:
    space = Space(target.factors, conditions=target.conditions)
    problem, rounds = Problem(space, budget, seed, len(target.scales)), []
    chance = np.random.default_rng([seed, budget])
    while plan := next_plan(problem, rounds):
        seeds = chance.integers(2**31, size=(len(plan.instances), plan.replicates)).tolist()
        cells = list(zip(plan.instances, seeds, strict=True))
        responses = np.array(
            [
                [[target.respond(run, at, each) for each in shared] for at, shared in cells]
                for run in plan.runs
            ],
            dtype=float,
        )
        rounds.append(Round(plan, responses, np.zeros(responses.shape, dtype=bool)))
    records = [RoundRecord(0, [], each.plan.trials, each) for each in rounds]
    names = list(map(str, target.scales))
    return TuningSummary(space, records, "cost", False, fixed={}, instances=names).best or {}


def tpe(target: Target, budgets: Sequence[int], seed: int) -> list[Settings]:
    """It does not know its budget, so a short search is the start of a long one.

    It has no notion of instances, so they take turns, and it is told the size of each.
    """
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    chance, history = np.random.default_rng(seed), []
    conditions = {name: Expression(text) for name, text in target.conditions.items()}
    for number in range(max(budgets)):
        trial, settings, instance = study.ask(), {}, number % len(target.scales)
        for name, factor in target.factors.items():
            if name not in conditions or conditions[name].holds(settings):
                settings[name] = _suggest(trial, name, factor)
        cost = _cost(target, settings, instance, int(chance.integers(2**31)))
        study.tell(trial, cost / target.scales[instance])
        history.append((cost / target.scales[instance], settings))
    return [min(history[:budget], key=lambda trial: trial[0])[1] for budget in budgets]


def irace(target: Target, budgets: Sequence[int], seed: int) -> list[Settings]:
    with NamedTemporaryFile("w") as parameters:
        parameters.writelines(_parameter_line(target, name) for name in target.factors)
        parameters.flush()
        return [_race(target, parameters.name, budget, seed) for budget in budgets]


def rscript() -> str:
    return os.environ.get("IRACE_RSCRIPT", "Rscript")


def _cost(target: Target, settings: Settings, instance: int, seed: int) -> float:
    """Both peers take infinity for a failure, and keep away from it."""
    response = target.respond(settings, instance, seed)
    return math.inf if math.isnan(response) else response


def _suggest(trial: optuna.Trial, name: str, factor: Factor) -> Value:
    if isinstance(factor, Choice):
        return trial.suggest_categorical(name, factor.levels)
    if factor.whole:
        return trial.suggest_int(name, int(factor.low), int(factor.high), log=factor.log)
    return trial.suggest_float(name, factor.low, factor.high, log=factor.log)


def _parameter_line(target: Target, name: str) -> str:
    factor = target.factors[name]
    if isinstance(factor, Choice):
        kind, values = "c", factor.levels
    else:
        kind, values = "ri"[factor.whole] + ",log" * factor.log, (factor.low, factor.high)
    condition = f" | {target.conditions[name]}" if name in target.conditions else ""
    return f'{name} "" {kind} ({", ".join(map(str, values))}){condition}\n'


def _race(target: Target, parameters: str, budget: int, seed: int) -> Settings:
    script = Path(__file__).with_name("irace.R")
    command = [rscript(), *map(str, (script, parameters, len(target.scales), budget, seed))]
    pipe, spent = subprocess.PIPE, 0
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, bufsize=1) as process:
        assert process.stdout
        for word, *rest in filter(None, map(str.split, process.stdout)):
            if word == "trial":
                spent += 1
                cost = _cost(target, _settings(target, rest[2:]), int(rest[0]), int(rest[1]))
                print(cost, file=process.stdin)
            elif word == "best":
                assert spent <= budget
                return _settings(target, rest)
    # It gives up when every setting of its first race fails.
    return {}


def _settings(target: Target, pairs: Sequence[str]) -> Settings:
    def value(factor: Factor, text: str) -> Value:
        return text if isinstance(factor, Choice) else (int if factor.whole else float)(text)

    texts = dict(pair.split("=") for pair in pairs)
    return {name: value(target.factors[name], text) for name, text in texts.items()}
