"""The speed of the statistics, beside statsmodels.

python -m benchmarks.statistics [TRIALS]
"""

import sys
from collections.abc import Callable
from functools import partial
from timeit import repeat

import numpy as np
import pandas as pd
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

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


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
