"""The statistics of a comparison, beside scipy's and statsmodels'."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

import orthoshop
from benchmarks.false_claims import KINDS, false_claims
from orthoshop_analysis.comparing.rank_tests import MOST_FOR_EXACT, signed_ranks


def compared(results):
    table = pd.DataFrame(results, columns=[f"s{at}" for at in range(results.shape[1])])
    return orthoshop.compare(table, solver=list(table)).to_json(), table


@pytest.mark.parametrize("shape", [(4, 3), (12, 4), (60, 7)])
@pytest.mark.parametrize("distinct", [3, 10**6])
def test_friedman_and_the_mean_ranks(shape, distinct):
    results = np.random.default_rng(1).integers(1, 1 + distinct, shape)
    found, table = compared(results)
    peer = stats.friedmanchisquare(*results.T)
    assert found["friedman"] == pytest.approx({"statistic": peer.statistic, "p": peer.pvalue})
    ranks = {name: each["mean_rank"] for name, each in found["solvers"].items()}
    assert ranks == pytest.approx(table.rank(axis=1).mean().to_dict())
    assert list(ranks.values()) == sorted(ranks.values())


@pytest.mark.parametrize(("instances", "positive"), [(5, True), (9, True), (30, True), (9, False)])
def test_pairs_are_wilcoxons_with_holms_correction(instances, positive):
    random = np.random.default_rng(instances)
    results = random.normal([10, 10.4, 11, 13], 1, (instances, 4)) - (0 if positive else 11)
    found, table = compared(results * random.choice([1, 30, 1000], (instances, 1)))
    raw = []
    for pair in found["pairs"]:
        a, b = table[pair["a"]], table[pair["b"]]
        assert (pair["wins"], pair["ties"], pair["losses"]) == (sum(a < b), 0, sum(a > b))
        relative = np.log(a / b) if positive else ((a - b) / (abs(a) + abs(b))).round(13)
        every_sign = stats.PermutationMethod(n_resamples=np.inf)
        raw.append(stats.wilcoxon(relative, method="exact" if positive else every_sign).pvalue)
    corrected = multipletests(raw, method="holm")[1]
    assert [pair["p"] for pair in found["pairs"]] == pytest.approx(corrected)


def test_a_zero_on_one_instance_changes_no_other():
    # Ten wins of 20% on small instances, and three losses of 1% on large ones.
    rows = [[8 * n, 10 * n] for n in range(1, 11)] + [[101e3 * n, 100e3 * n] for n in (1, 2, 3)]
    without, with_zeros = (compared(np.array(x))[0]["pairs"][0] for x in (rows, [*rows, [0, 0]]))
    assert with_zeros["p"] == without["p"] < 0.01


def test_a_solver_that_mostly_fails_sets_no_standard_in_the_profile():
    table = pd.DataFrame({"solver": ["lucky"] * 5 + ["sound"] * 5, "instance": "a"})
    table["cost"] = [10, None, None, None, None, 20, 20, 20, 20, 20]
    lines = orthoshop.compare(table).figures()[1].chart.data.query("x == 1")
    assert dict(zip(lines["solver"], lines["y"], strict=True)) == pytest.approx(
        {"sound": 1, "lucky": 0.2}
    )


@pytest.mark.parametrize("seed", range(4))
def test_wilcoxon_is_exact_with_ties_and_zeros(seed):
    differences = np.random.default_rng(seed).integers(-2, 5, 10).astype(float)
    every_sign = stats.PermutationMethod(n_resamples=np.inf)
    peer = stats.wilcoxon(differences[differences != 0], method=every_sign)
    assert signed_ranks(differences).p == pytest.approx(peer.pvalue)


def test_wilcoxon_takes_the_normal_law_for_many_instances():
    differences = np.random.default_rng(1).integers(-20, 25, 2 * MOST_FOR_EXACT).astype(float)
    peer = stats.wilcoxon(differences, method="asymptotic")
    assert signed_ranks(differences).p == pytest.approx(peer.pvalue)


@pytest.mark.parametrize("kind", KINDS)
def test_equal_solvers_are_seldom_told_apart(kind):
    assert 5 <= false_claims(KINDS[kind], 1000) <= 70
