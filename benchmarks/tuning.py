"""`tune` beside Optuna's TPE and random search: the same ranges, and the same number of trials.

No tuner is given defaults. `tune` pays for its confirmation out of its trials. The others spend
all of theirs on the search, and their winner is their best trial. Each winner is then scored on
fresh seeds. `tune` runs here without the orchestrator, which makes no choice of its own.
"""

import argparse
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import optuna
from threadpoolctl import threadpool_limits

from benchmarks.tuning_targets import TARGETS, Target
from orthoshop_analysis.tuning import Choice, Factor, Problem, Round, Settings, Space, next_plan
from orthoshop_analysis.tuning.confirmation import Estimate
from orthoshop_analysis.tuning.factors import Value
from orthoshop_solver.engines.environment import usable_cores

TUNERS = ("random search", "TPE", "tune", "tune, half the trials")
FIRST_SEED = 2026


def tune(target: Target, budget: int, seed: int) -> Settings:
    problem, rounds = Problem(Space(target.factors), budget, seed), []
    chance = np.random.default_rng([seed, budget])
    while (plan := next_plan(problem, rounds)) and not plan.confirms:
        seeds = chance.integers(2**31, size=plan.replicates).tolist()
        responses = np.array([[[target.respond(run, each) for each in seeds]] for run in plan.runs])
        rounds.append(Round(plan, responses, np.zeros(responses.shape, dtype=bool)))
    assert plan
    return plan.runs[0]


def optuna_trials(
    target: Target, sampler: optuna.samplers.BaseSampler, trials: int, seed: int
) -> list[tuple[float, Settings]]:
    """Neither sampler knows its budget, so a short search is the start of a long one."""
    study, chance, history = optuna.create_study(sampler=sampler), np.random.default_rng(seed), []
    for _ in range(trials):
        trial = study.ask()
        settings = {name: suggest(trial, name, each) for name, each in target.factors.items()}
        response = target.respond(settings, int(chance.integers(2**31)))
        study.tell(trial, response)
        history.append((response, settings))
    return history


def suggest(trial: optuna.Trial, name: str, factor: Factor) -> Value:
    if isinstance(factor, Choice):
        return trial.suggest_categorical(name, factor.levels)
    if factor.whole:
        return trial.suggest_int(name, int(factor.low), int(factor.high), log=factor.log)
    return trial.suggest_float(name, factor.low, factor.high, log=factor.log)


def contest(target: Target, budgets: list[int], seed: int) -> list[list[float]]:
    """For each budget, the score of each tuner's winner."""
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    threadpool_limits(1)
    samplers = optuna.samplers.RandomSampler(seed), optuna.samplers.TPESampler(seed=seed)
    histories = [optuna_trials(target, sampler, max(budgets), seed) for sampler in samplers]
    fresh = [2**31 + 10_000 * seed + each for each in range(target.scoring_seeds)]
    scores = []
    for budget in budgets:
        winners = [min(each[:budget], key=lambda trial: trial[0])[1] for each in histories]
        winners += [tune(target, budget, seed), tune(target, budget // 2, seed)]
        scores.append([np.mean([target.respond(best, each) for each in fresh]) for best in winners])
    return scores


def versus(ours: np.ndarray, theirs: np.ndarray) -> str:
    gain = Estimate.of(theirs - ours)
    word = "better" if (theirs - ours).mean() > 0 else "worse"
    return word if gain.low and gain.high and gain.low * gain.high > 0 else f"{word}, within noise"


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budgets", type=int, nargs="+", default=[100, 500])
    parser.add_argument("--repeats", type=int, default=10)
    options = parser.parse_args()
    seeds = range(FIRST_SEED, FIRST_SEED + options.repeats)
    with ProcessPoolExecutor(usable_cores()) as pool:
        jobs = [pool.submit(contest, t, options.budgets, s) for t, s in product(TARGETS, seeds)]
        scores = np.reshape([job.result() for job in jobs], (len(TARGETS), len(seeds), -1, 4))

    header = ["target", "trials", *TUNERS, "tune to random", "tune to TPE", "half to TPE"]
    print_row(header)
    print_row("---" for _ in header)
    for (row, target), (column, budget) in product(enumerate(TARGETS), enumerate(options.budgets)):
        random, tpe, tuned, half = by_tuner = scores[row, :, column].T
        errors = by_tuner.std(axis=1, ddof=1) / np.sqrt(len(seeds))
        cells = [
            f"{mean:,.{target.decimals}f} ± {error:,.{target.decimals}f}"
            for mean, error in zip(by_tuner.mean(axis=1), errors, strict=True)
        ]
        verdicts = versus(tuned, random), versus(tuned, tpe), versus(half, tpe)
        print_row([target.title, budget, *cells, *verdicts])
    print(
        f"\nMeans of {len(seeds)} repeats ± their standard error; lower is better. "
        "A difference is within noise when its 95% interval holds 0."
    )


if __name__ == "__main__":
    main()
