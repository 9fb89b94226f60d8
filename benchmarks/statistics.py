"""The speed of the statistics, beside statsmodels.

python -m benchmarks.statistics [TRIALS]
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from subprocess import DEVNULL
from tempfile import TemporaryDirectory
from time import perf_counter, sleep
from timeit import repeat

import numpy as np
import pandas as pd
import psutil
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from benchmarks.evidence_tables import grid, noise, shared
from orthoshop_analysis.design import plan
from orthoshop_analysis.reports import result_tables, to_json
from orthoshop_analysis.stats import analyze
from orthoshop_analysis.stats.anova import anova
from orthoshop_analysis.stats.layout import Layout, read_trials
from orthoshop_analysis.stats.model import Model

# The shape of the paper's study: eight factors and two interactions on L27.
DESIGN = plan({f"x{i}": [1, 2, 3] for i in range(8)}, ["x0:x2", "x1:x2"])


def synthetic_trials(count: int) -> pd.DataFrame:
    """Skewed times, of which the budget cuts off 5%."""
    table = pd.DataFrame(DESIGN.runs).iloc[np.arange(count) % len(DESIGN.runs)]
    times = np.random.default_rng(1).exponential(table["x2"] / table["x4"])
    budget = np.quantile(times, 0.95)
    return table.assign(y=np.minimum(times, budget), reached=times < budget).reset_index(drop=True)


def our_f_values(table: pd.DataFrame) -> list[float | None]:
    data, _ = read_trials(table, Layout(["y"], DESIGN.factors))
    model = Model(data, [*((name,) for name in DESIGN.factors), *DESIGN.pairs])
    return [source.f for source in anova(model).terms.values()]


def peer_f_values(table: pd.DataFrame) -> list[float]:
    terms = [f"C({name})" for name in DESIGN.factors] + [f"C({a}):C({b})" for a, b in DESIGN.pairs]
    return list(anova_lm(ols(f"y ~ {' + '.join(terms)}", table).fit(), typ=2)["F"].dropna())


def whole_analysis(table: pd.DataFrame) -> None:
    found = analyze(table, "y", DESIGN.factors, interactions=DESIGN.interactions, reached="reached")
    to_json(found)
    result_tables(found)


def many_instances(algorithms: int, trials: int) -> pd.DataFrame:
    """Times on 1,000 instances with shared seeds, of which 2% are blank."""
    seeds = range(max(trials // 1000 // algorithms, 1))
    table = grid(algorithm=range(algorithms), instance=range(1000), seed=seeds)
    random = np.random.default_rng(1)
    seconds = np.exp(shared(table, ["instance"], random) + 0.5 * noise(table, random))
    return table.assign(
        seconds=np.where(random.random(len(table)) < 0.02, np.nan, seconds.round(5))
    )


def command_cost(table: pd.DataFrame, *options: str) -> tuple[float, float]:
    """The seconds and peak megabytes of `orthoshop analyze`, with its start-up."""
    with TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder, "table.csv"), index=False)
        command = [sys.executable, "-m", "orthoshop", "analyze", str(path), *options]
        start, peak = perf_counter(), 0
        with psutil.Popen(command, stdout=DEVNULL, stderr=DEVNULL) as process:
            while process.poll() is None:
                peak = max(peak, process.memory_info().rss)
                sleep(0.01)
        assert process.returncode == 0
        return perf_counter() - start, peak / 2**20


def _seconds(work: Callable[[pd.DataFrame], object], table: pd.DataFrame) -> float:
    return float(np.median(repeat(partial(work, table), number=1, repeat=3)))


def main(trials: int = 100_000) -> None:
    table = synthetic_trials(trials)
    np.testing.assert_allclose(np.array(our_f_values(table)), peer_f_values(table), rtol=1e-6)
    ours, peer = _seconds(our_f_values, table), _seconds(peer_f_values, table)
    print("| task | Orthoshop | statsmodels | ratio |\n| --- | --- | --- | --- |")
    print(f"| ANOVA of {trials:,} trials | {ours:.3f} s | {peer:.3f} s | {ours / peer:.2f} |")
    for count in (540, min(trials, 54_000)):
        whole = _seconds(whole_analysis, synthetic_trials(count))
        print(f"| whole analysis of {count:,} trials, bootstrap included | {whole:.2f} s | | |")
    for algorithms, options in [(10, []), (100, ["--cutoff", "5"])]:
        seconds, megabytes = command_cost(many_instances(algorithms, trials), *options)
        task = f"`{' '.join(['analyze', *options])}`: {algorithms} algorithms on 1,000 instances"
        print(f"| {task}, {trials:,} rows | {seconds:.1f} s, {megabytes:.0f} MB | | |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
