"""Signal-to-noise ratios, outer arrays and targets."""

import numpy as np
import pytest
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

import orthoshop
from benchmarks.evidence_tables import grid, noise


def test_each_run_has_one_ratio_over_its_outer_array(l9, random):
    table = l9().merge(grid(heat=[0, 1], damp=["dry", "wet"]), how="cross")
    table["y"] = 30 + 2 * table.B - table.heat * 4 * table.A + noise(table, random)
    table = table.sample(frac=1, random_state=1)
    analysis = orthoshop.analyze(table, goal="max", noise=["heat", "damp"])
    result, sn = analysis.to_json(), analysis.to_json()["sn"]

    by_run = table.groupby(list("ABC"), sort=False)["y"]
    runs = by_run.agg(lambda y: -10 * np.log10(np.mean(y**-2.0))).reset_index()
    runs = runs.rename(columns=str.lower)
    fit = ols("y ~ C(a) + C(b) + C(c)", runs).fit()
    assert sn["runs"] == pytest.approx(runs["y"].tolist())
    assert [row["p"] for row in sn["anova"][:3]] == pytest.approx(list(anova_lm(fit)["PR(>F)"][:3]))
    means = {name: runs.groupby(name.lower())["y"].mean() for name in "ABC"}
    assert sn["best"] == {name: each.idxmax() for name, each in means.items()}
    assert sn["ranges"] == pytest.approx({name: np.ptp(each) for name, each in means.items()})
    additive = sum(each.max() for each in means.values()) - 2 * runs["y"].mean()
    assert sn["prediction"] == pytest.approx(additive)
    assert (sn["ranks"]["C"], list(result["best"])) == (3, ["A", "B", "C"])
    assert analysis.columns["heat"] == analysis.columns["damp"] == "noise"
    assert {"sn-levels", "sn-anova"} <= {table.key for table in analysis.tables()}


def test_a_gap_of_zero_on_one_instance_leaves_the_ratio_defined():
    table = grid(A=[0, 1], instance=["easy", "hard"]).assign(y=[50, 101, 50, 102])
    table.loc[4] = [0, "hard", 100]
    runs = orthoshop.analyze(table, gap=True).to_json()["sn"]["runs"]
    assert runs == pytest.approx(-10 * np.log10([1 / 3, 4 / 2]))


def test_a_run_without_a_result_keeps_its_place_among_the_ratios():
    table = grid(A=[0, 1], B=[0, 1]).assign(y=[1, np.nan, 10, 100])
    assert orthoshop.analyze(table).to_json()["sn"]["runs"] == [0, None, -20, -40]


@pytest.fixture
def bottles(random):
    table = grid(8, nozzle=["cone", "slit"], stroke=[1, 2, 3, 4])
    mean = 100 * table["stroke"] + 30 * (table["nozzle"] == "slit")
    spread = table["nozzle"].map({"cone": 0.002, "slit": 0.03})
    return table.assign(volume=mean * (1 + spread * noise(table, random)))


@pytest.mark.parametrize(("target", "stroke", "missed"), [(200, 2, False), (330, 3, True)])
def test_the_spread_is_made_small_first_and_then_the_mean_is_aimed(bottles, target, stroke, missed):
    analysis = orthoshop.analyze(bottles, goal="nominal", target=target)
    assert analysis.best == {"nozzle": "cone", "stroke": stroke}
    assert ("misses the target" in analysis.conclusion) == missed
    assert ("prefer nozzle = slit, stroke = 3" in analysis.conclusion) == missed
    assert analysis.to_json()["within_noise"]["stroke"] == []


def test_a_run_that_reads_the_same_on_a_coarse_gauge_is_the_steadiest():
    table = grid(3, A=[0, 1, 2]).assign(y=[18, 17, 15, 18, 18, 18, 18, 19, 21])
    sn = orthoshop.analyze(table, goal="nominal").to_json()["sn"]
    assert sn["runs"] == pytest.approx(10 * np.log10(18**2 / np.array([1 / 12, 1, 9])))


def test_a_target_of_zero_goes_by_the_variance_alone(random):
    table = grid(10, clamp=["firm", "loose"], shim=[-1, 0, 1])
    spread = table["clamp"].map({"firm": 0.02, "loose": 0.3})
    table["offset"] = table["shim"] + spread * noise(table, random)
    analysis = orthoshop.analyze(table, goal="nominal", target=0)
    assert analysis.best == {"clamp": "firm", "shim": 0}
    variances = table.groupby(["clamp", "shim"])["offset"].var()
    assert analysis.to_json()["sn"]["runs"] == pytest.approx(list(-10 * np.log10(variances)))


def test_a_target_needs_the_goal_nominal(bottles):
    with pytest.raises(ValueError, match="Add --goal nominal"):
        orthoshop.analyze(bottles, target=200)
