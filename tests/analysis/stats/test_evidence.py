"""What counts as evidence: failures, instances, seeds, readings and spreads."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_rel

import orthoshop
from benchmarks.evidence import rates
from benchmarks.evidence_tables import KINDS, grid, noise


def found(table, *responses, **options):
    return orthoshop.analyze(table, list(responses), **options).to_json()


def p_of(result, term):
    return next(row["p"] for row in result["anova"] if row["term"] == term)


def said(result):
    return " ".join(result["conclusion"] + result["warnings"])


@pytest.fixture
def plans(random):
    """Plan "bold" is the best, then "plain", and so is a large pool."""
    table = grid(8, plan=["bold", "plain", "timid"], pool=["large", "small"])
    cost = table["plan"].map({"bold": 10, "plain": 20, "timid": 30}) + 4 * (
        table["pool"] == "small"
    )
    return table.assign(cost=cost + noise(table, random))


def losing(table, rows):
    return table.assign(cost=table["cost"].mask(rows))


@pytest.mark.parametrize("lost", [10, 16])
def test_a_level_that_fails_clearly_more_often_is_not_the_best(plans, lost):
    bold = plans["plan"] == "bold"
    analysis = orthoshop.analyze(losing(plans, bold & (bold.cumsum() <= lost)))
    result = analysis.to_json()
    assert result["best"] == {"plan": "plain", "pool": "large"} == result["sn"]["best"]
    assert result["unfinished"]["plan"] == {"bold": lost, "plain": 0, "timid": 0}
    assert result["within_noise"]["plan"] == []
    assert f"plan = bold ({lost} of 16, against 0 of 32)" in result["conclusion"][0]
    means = next(table.frame for table in analysis.tables() if table.key == "level-means")
    assert means.loc[0, ["level", "trials", "unfinished"]].tolist() == ["bold", 16 - lost, lost]


def test_the_only_level_that_works_is_the_best_even_if_all_results_are_equal():
    table = grid(4, plan=["bold", "plain"]).assign(cost=[np.nan, 55] * 4)
    analysis = orthoshop.analyze(table)
    assert analysis.has_best and analysis.best == {"plan": "plain"}


def test_one_lost_result_changes_nothing(plans):
    result = found(losing(plans, plans.index == 0))
    assert result["best"] == {"plan": "bold", "pool": "large"}
    assert "not recommended" not in said(result)


def test_a_pair_that_fails_leaves_its_levels_free(plans):
    result = found(losing(plans, (plans["plan"] == "bold") & (plans["pool"] == "large")))
    assert result["best"] == {"plan": "bold", "pool": "small"}
    assert "plan = bold with pool = large (8 of 8" in said(result)


def test_many_failed_seeds_on_one_instance_are_one_failure(random):
    table = grid(10, plan=["bold", "plain"], instance=range(20))
    table["cost"] = 50 - 5 * (table["plan"] == "bold") + noise(table, random)
    bold = table["plan"] == "bold"
    assert found(losing(table, bold & (table["instance"] < 1)))["best"] == {"plan": "bold"}
    assert found(losing(table, bold & (table["instance"] < 8)))["best"] == {"plan": "plain"}


def test_a_level_that_never_finishes_under_one_condition_is_not_the_best(random):
    table = grid(A=[0, 1, 2], B=[0, 1, 2])
    table = table.assign(
        **{x: n + table["A"] + 0.1 * noise(table, random) for x, n in [("frost", 9), ("heat", 50)]}
    )
    result = found(table.assign(heat=table["heat"].mask(table["A"] == 0)), "frost", "heat")
    assert result["best"]["A"] == result["sn"]["best"]["A"] == 1


def test_a_level_without_rows_for_most_instances_is_not_the_best(random):
    table = grid(plan=["exact", "tabu"], instance=range(12)).query("plan == 'tabu' or instance < 3")
    result = found(table.assign(y=100 - 9 * (table["plan"] == "exact") + noise(table, random)))
    assert result["best"] == {"plan": "tabu"}
    assert "plan = exact on 9 of 12 instances" in said(result)


@pytest.mark.parametrize(
    ("response", "header", "words"),
    [
        ("cost", "status", ("ok", "crashed")),
        ("cost", "failed", (False, True)),
        ("seconds", "status", ("optimal", "timeout")),
        ("seconds", "timed_out", (0, 1)),
        ("seconds", "gelöst", ("ja", "nein")),
    ],
)
def test_a_column_of_statuses_says_which_trials_are_unfinished(plans, response, header, words):
    lost = (plans["plan"] == "bold") & (plans.index > 11)
    table = plans.rename(columns={"cost": response}).assign(**{header: [words[x] for x in lost]})
    result = found(table, response)
    assert (result["best"]["plan"], result["unfinished"]["plan"]["bold"]) == ("plain", 12)
    if response == "seconds":
        assert found(table, response, reached=header) == result


def test_words_for_a_missing_result_count_as_failures(plans):
    table = plans.astype({"cost": object})
    table.loc[[0, 1, 2], "cost"] = ["timeout", "NA", "Failed"]
    analysis = orthoshop.analyze(table)
    assert analysis.to_json()["failed"] == 3
    assert any('"timeout"' in remark for remark in analysis.remarks)


@pytest.mark.parametrize(
    ("instances", "clear", "scope"),
    [(4, True, "on these 4 instances alone"), (10, False, "over instances like these 10")],
)
def test_instances_are_the_sample_once_there_are_enough(random, instances, clear, scope):
    table = grid(30, A=[0, 1], instance=range(instances))
    suits = 3 * (-1) ** (table["A"] + table["instance"])
    result = found(table.assign(y=100 + suits + 1.5 * table["A"] + noise(table, random)))
    assert (p_of(result, "A") < 0.05, result["within_noise"]["A"] == []) == (clear, clear)
    assert scope in said(result)


def test_an_instance_with_more_seeds_has_no_more_say(random):
    table = pd.concat([grid(2, A=[0, 1], instance=range(10)), grid(200, A=[0, 1], instance=[0])])
    y = 50 + table["A"] * np.where(table["instance"] == 0, -1, 2) + 0.01 * noise(table, random)
    result = found(table.assign(y=y))
    assert result["best"] == {"A": 0}
    assert result["ranges"]["A"] == pytest.approx(1.7, abs=0.01)


def test_unlike_instances_are_compared_in_percent(random):
    table = grid(A=[0, 1], instance=range(12))
    y = 3.0 ** table["instance"] * (100 + 5 * table["A"] + noise(table, random))
    result = found(table.assign(y=y))
    logs = np.log(y.to_numpy()).reshape(2, -1)
    assert p_of(result, "A") == pytest.approx(ttest_rel(*logs).pvalue)
    assert (result["best"], result["within_noise"]) == ({"A": 0}, {"A": []})
    assert result["prediction"]["value"] == pytest.approx(np.exp(logs[0].mean()))


def test_seeds_are_a_block_only_where_runs_share_them(random):
    table = grid(A=[0, 1], seed=range(10))
    table["y"] = (
        500 + random.normal(0, 30, 10)[table["seed"]] + 3 * table["A"] + noise(table, random)
    )
    result = found(table)
    assert p_of(result, "A") < 0.001 and result["stability"]["best_share"]["A"]["0"] == 1
    own = found(table.assign(seed=range(20)), seed_column="seed")
    assert p_of(own, "A") > 0.5 and own["columns"]["seed"] == "seed"


def test_response_columns_are_a_block_only_where_they_differ(random):
    table = grid(A=[0, 1], B=[0, 1], C=[0, 1])
    table = table.assign(**{x: 20 + 2 * table["A"] + 0.5 * noise(table, random) for x in "uvw"})
    assert [row["term"] for row in found(table, *"uvw")["anova"]][3:] == ["error", "total"]
    result = found(table.assign(v=table["v"] + 40, w=table["w"] + 90), *"uvw")
    assert p_of(result, "A") < 0.001 and "over the 3 conditions" in said(result)


@pytest.fixture
def readings(random):
    table = grid(A=[0, 1], B=[0, 1], C=[0, 1], D=[0, 1])
    specimens = 50 + 6 * table["A"] + noise(table, random)
    return table.assign(**{f"h{n}": specimens + 0.1 * noise(table, random) for n in range(4)})


def test_readings_are_one_observation_in_columns_or_in_rows(readings):
    means = readings[list("ABCD")].assign(h=readings.filter(like="h").mean(axis=1))
    rows = readings.melt(list("ABCD"), value_name="h").drop(columns="variable")
    expected = pd.DataFrame(found(means)["anova"])
    for table in (readings, rows):
        result = found(table, readings=True)
        pd.testing.assert_frame_equal(pd.DataFrame(result["anova"]), expected)
        assert "16 specimens" in said(result) and "--readings" not in said(result)


def test_what_looks_like_readings_is_asked_about(readings, random):
    assert "--readings" in said(found(readings))
    assert "--readings" not in said(found(readings, readings=False))
    separate = {f"h{n}": 6 * readings["A"] + noise(readings, random) for n in range(4)}
    assert "--readings" not in said(found(readings.assign(**separate)))


def test_rows_of_one_run_that_differ_more_than_their_columns_are_asked_about(readings):
    assert "--readings" in said(found(readings.drop(columns=["B", "C", "D"])))


def test_a_column_of_specimens_says_which_rows_are_readings(random):
    table = grid(5, A=[0, 1], specimen=range(3))
    restarting = table.assign(y=table["specimen"] ** 2 + 0.1 * noise(table, random))
    numbered = restarting.assign(specimen=3 * table["A"] + table["specimen"])
    for result in (found(numbered), found(restarting, readings=True)):
        assert (result["trials"], list(result["best"])) == (6, ["A"])


def test_a_wild_level_hides_no_difference_between_steady_ones(random):
    table = grid(A=["new", "old", "wild"], seed=range(10))
    y = table["A"].map({"new": 100, "old": 104, "wild": 190}) + noise(table, random)
    table["y"] = y + 60 * (table["A"] == "wild") * noise(table, random)
    for each in (table, table.drop(columns="seed"), table.rename(columns={"seed": "instance"})):
        assert found(each)["within_noise"] == {"A": []}


def test_a_small_wild_level_invents_no_difference():
    steady, wild = [99.0, 101.0] * 15, [70.0, 100.0, 130.0, 160.0]
    table = pd.DataFrame({"A": ["steady"] * 30 + ["wild"] * 4, "y": steady + wild})
    result = found(table)
    assert p_of(result, "A") == pytest.approx(0.495, abs=0.001)
    assert result["within_noise"] == {"A": ["wild"]}


@pytest.mark.parametrize("position", range(len(KINDS)), ids=[kind.name for kind in KINDS])
def test_each_kind_of_table_is_roughly_calibrated(position):
    alarms, finds = rates(position, tables=12)
    assert alarms <= 0.25 and finds >= 0.6
