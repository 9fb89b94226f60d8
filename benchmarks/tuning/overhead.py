"""What a tuner costs for each trial, when the trials themselves take no time."""

import math
import random
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import optuna

import orthoshop
from benchmarks._common import print_machine, print_table

TRIALS, SEED = 500, 2026
NAMES = [f"x{number}" for number in range(20)]

Cost = Callable[..., float]


def bowl(seed: int, instance: str = "1", **settings: float) -> float:
    misses = sum((settings[name] - 0.3) ** 2 for name in NAMES[:3])
    return float(instance) * (1 + misses + random.Random(f"{seed} {settings}").gauss(0, 0.05))


def bowl_at_a_cliff(seed: int, instance: str, **settings: float) -> float:
    return math.inf if settings["x0"] < 0.28 else bowl(seed, instance, **settings)


def seconds_of_tune(cost: Cost, instances: list[str]) -> float:
    """The whole call: the orchestrator, its worker processes, the database and the results."""
    factors = {name: {"min": 0.0, "max": 1.0} for name in NAMES}
    study = orthoshop.Study(function=cost, factors=factors, instances=instances, seed=SEED)
    with TemporaryDirectory() as folder:
        start = time.perf_counter()
        results = orthoshop.tune(study, TRIALS, db=Path(folder, "x.duckdb"), engine="local")
        assert results.best and results.status.trials == TRIALS
        return time.perf_counter() - start


def seconds_of_tpe(cost: Cost, instances: list[str]) -> float:
    """In memory, and in this process."""

    def objective(trial: optuna.Trial) -> float:
        settings = {name: trial.suggest_float(name, 0, 1) for name in NAMES}
        instance = instances[trial.number % len(instances)]
        return cost(trial.number, instance, **settings) / float(instance)

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    start = time.perf_counter()
    optuna.create_study(sampler=optuna.samplers.TPESampler(seed=SEED)).optimize(objective, TRIALS)
    return time.perf_counter() - start


def main() -> None:
    cases: dict[str, tuple[Cost, list[str]]] = {
        "a noisy bowl": (bowl, ["1"]),
        "with failures and four instances": (bowl_at_a_cliff, ["1", "10", "100", "1000"]),
    }
    print_machine()
    rows = []
    for name, case in cases.items():
        ours, theirs = (1000 * time_(*case) / TRIALS for time_ in (seconds_of_tune, seconds_of_tpe))
        rows.append([name, f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}"])
    print_table(["target", "tune, ms a trial", "TPE, ms a trial", "tune ÷ TPE"], rows)


if __name__ == "__main__":
    main()
