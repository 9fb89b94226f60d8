"""Censored responses, and the confirmation of a recommendation."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.calibration import SCENARIOS, simulate
from orthoshop_analysis.reports import cautions_of, conclusion_of, to_json
from orthoshop_analysis.stats import analyze, confirm

ABC = ["A", "B", "C"]


def test_the_model_sees_past_the_budget(times):
    analysis = analyze(times, "time", ABC, reached="reached")
    median, low, high = analysis.median_times["A"]
    assert median == pytest.approx(np.exp([1, 2, 3]), rel=0.15)
    assert (low < median).all() and (median < high).all()
    assert analysis.means["A"].values[2] < median[2]
    assert analysis.best["A"] == 1
    assert any("Plain ANOVA is not to be trusted" in warning for warning in cautions_of(analysis))
    by_cutoff = to_json(analyze(times, "time", ABC, cutoff=22))
    assert by_cutoff | {"columns": analysis.columns} == to_json(analysis)


def test_success_rate_and_expected_running_time(times):
    slow = times[times["A"] == 3]
    found = to_json(analyze(times, "time", ABC, reached="reached"))["run_times"]["levels"]["A"]
    assert found["3"] == pytest.approx(
        {
            "success_rate": slow["reached"].mean(),
            "expected_running_time": slow["time"].sum() / slow["reached"].sum(),
        }
    )


def test_a_level_that_fails_cheaply_is_not_recommended(times):
    times.loc[times["B"] == 2, ["time", "reached"]] = [2.0, False]
    analysis = analyze(times, "time", ABC, reached="reached")
    assert analysis.means["B"].values.argmin() == 1
    assert analysis.best["B"] != 2 and analysis.best_run["B"] != 2
    assert analysis.stability.best_shares["B"][1] == 0
    assert analysis.run_times.levels["B"][1].expected_time == np.inf
    assert to_json(analysis)["log_time_model"]["medians"]["B"]["2"] is None
    assert 1.5 < analysis.prediction.low < analysis.prediction.high < 5


@pytest.mark.parametrize("how", [{"cutoff": 22}, {"reached": "reached"}])
def test_a_blank_time_is_unsolved(times, how):
    blank = times.assign(time=times["time"].where(times["reached"]))
    ours, theirs = (to_json(analyze(table, "time", ABC, **how)) for table in (blank, times))
    assert (ours["trials"], ours["failed"]) == (180, 0)
    assert ours["run_times"]["success_rate"] == times["reached"].mean() < 1
    assert ours["unfinished"] == theirs["unfinished"]
    assert ours["prediction"]["value"] == pytest.approx(theirs["prediction"]["value"], rel=0.02)


def test_a_model_that_does_not_fit_is_replaced(random):
    table = pd.DataFrame({"A": ["quick", "slow"] * 50, "solved": np.arange(100) % 10 < 7})
    time = np.where(table["A"] == "quick", 0.2, 0.4) * random.lognormal(0, 0.1, 100)
    analysis = analyze(table.assign(t=np.where(table["solved"], time, 500)), "t", ["A"], cutoff=500)
    found = to_json(analysis)
    assert (found["log_time_model"]["fits"], found["prediction"]) == (False, None)
    assert found["log_time_model"]["medians"]["A"] == pytest.approx(
        {"quick": 0.2, "slow": 0.44}, rel=0.1
    )
    assert "does not fit" in " ".join(found["warnings"])
    fresh = pd.DataFrame({"A": "quick", "t": [0.1, 0.2, 0.3, 500, 500]})
    assert confirm(analysis, fresh).confirmation.observed == 0.3


def test_an_instance_that_nothing_solved_is_left_out_of_the_prediction(times):
    easy = times.assign(shop="easy")
    table = pd.concat([easy, times.assign(shop="hard", time=22.0, reached=False)])
    both, alone = (analyze(x, "time", ABC, block="shop", reached="reached") for x in (table, easy))
    assert both.best == alone.best
    assert both.prediction.value == pytest.approx(alone.prediction.value)
    assert 'No trial solved "hard"' in " ".join(cautions_of(both))


@pytest.mark.filterwarnings("error")
def test_a_sample_of_which_one_instance_was_solved_is_predicted_from_that_one(times):
    easy = times.assign(shop=0)
    hard = [times.assign(shop=number, time=22.0, reached=False) for number in range(1, 7)]
    both, alone = (
        analyze(table, "time", ABC, block="shop", reached="reached")
        for table in (pd.concat([easy, *hard]), easy)
    )
    assert both.prediction.value == pytest.approx(alone.prediction.value)
    assert both.median_times["A"] == pytest.approx(alone.median_times["A"])


def test_times_on_many_instances_are_tested_over_the_instances(random):
    table = pd.DataFrame({"A": [0, 1] * 200, "shop": np.arange(400) // 40})
    # Each level is twice as fast on half of the instances, and level 1 a little faster overall.
    logs = 0.35 * (-1) ** (table["A"] + table["shop"]) - 0.15 * table["A"]
    table["t"] = np.exp(logs + random.normal(0, 0.2, 400))
    model = analyze(table, "t", ["A"], block="shop", cutoff=1.7).time_model
    assert model.tests["A",].chi2 > 8 and model.tests["A",].p > 0.2


def test_few_successes_go_by_the_success_rate(times):
    times["reached"] = (times["A"] == 3) & (times.index < 18)
    analysis = analyze(times, "time", ABC, reached="reached")
    assert (analysis.time_model, analysis.prediction, analysis.best["A"]) == (None, None, 3)


def test_no_success_recommends_nothing(times):
    analysis = analyze(times.assign(reached=False), "time", ABC, reached="reached")
    assert analysis.prediction is None
    assert "infinite and no level can be recommended" in conclusion_of(analysis)[0]


def test_well_behaved_data_draw_no_warning_and_skewed_data_do(l9, random):
    noise = random.standard_normal(180)
    assert cautions_of(analyze(l9(20).assign(y=noise), "y", ABC)) == []
    assert "skewed" in " ".join(cautions_of(analyze(l9(20).assign(y=np.exp(noise)), "y", ABC)))
    uneven = l9(20).assign(y=lambda table: noise * table.A**2)
    assert "spread differs" in " ".join(cautions_of(analyze(uneven, "y", ABC)))


@pytest.mark.parametrize(
    ("factor", "held", "comparison"),
    [(1, True, "better"), (np.e, False, "within noise"), (8, False, "worse")],
)
def test_confirmation(l9, random, factor, held, comparison):
    def measure(table, factor=1):
        slower = (table.A != 1) * 1 + (table.B != 1) + (table.C != 2) + (table.D != 1)
        noise = 0.3 * random.standard_normal(len(table))
        return table.assign(time=factor * np.exp(slower + noise - noise.mean()))

    analysis = analyze(measure(l9(20, "ABCD")), "time", list("ABCD"), timed=True)
    fresh = measure(pd.DataFrame([analysis.best] * 20), factor)
    rival = measure(pd.DataFrame([analysis.best_run] * 20))
    verdict = confirm(analysis, fresh, rival).confirmation
    assert (verdict.held, verdict.comparison) == (held, comparison)
    assert verdict.observed == pytest.approx(factor)
    assert verdict.to_json()["beat_best_run"] == (comparison == "better")
    assert "Confirmation: 20 fresh trials" in conclusion_of(confirm(analysis, fresh))[-1]


def test_a_confirmation_without_success_fails(times):
    analysis = analyze(times, "time", ABC, reached="reached")
    fresh = pd.DataFrame([{"A": 1, "B": 1, "C": 2}] * 10).assign(time=22, reached=False)
    verdict = confirm(analysis, fresh).confirmation
    assert (verdict.observed, verdict.held, verdict.comparison) == (None, False, "worse")


def test_a_confirmation_that_fails_is_worse_whatever_it_scored(l9, random):
    table = l9(10, "ABCD").assign(y=lambda t: t.A + t.B - t.C + t.D + random.normal(0, 0.1, 90))
    analysis = analyze(table, "y", list("ABCD"))
    rival = pd.DataFrame([analysis.best_run] * 10).assign(y=random.normal(5, 0.1, 10))
    for survivors in (2, 0):
        y = [0.0, 0.1][:survivors] + [np.nan] * (10 - survivors)
        judged = confirm(analysis, pd.DataFrame([analysis.best] * 10).assign(y=y), rival)
        verdict = judged.confirmation
        assert (verdict.comparison, verdict.failed) == ("worse", 10 - survivors)
        assert "failed" in conclusion_of(judged)[-1]


def test_a_confirmation_on_shared_seeds_is_paired(l9, random):
    def measure(runs, seeds):
        table = pd.DataFrame(runs).merge(pd.DataFrame({"seed": seeds}), how="cross")
        effect = table.A + table.B - table.C + table.D + random.normal(0, 0.1, len(table))
        return table.assign(y=1000 + 37 * table["seed"] % 101 + effect)

    analysis = analyze(measure(l9(1, "ABCD"), range(10)), "y", list("ABCD"), seed="seed")
    fresh, rival = (measure([run], range(10, 20)) for run in (analysis.best, analysis.best_run))
    verdict = confirm(analysis, fresh, rival).confirmation
    assert (verdict.comparison, verdict.held) == ("better", True)
    assert analysis.prediction.high - analysis.prediction.low > 30


def test_tests_and_intervals_keep_their_level_on_skewed_censored_times():
    (scenario,) = (each for each in SCENARIOS if each.name == "log-normal, 30% cut off")
    shares = simulate(scenario, experiments=40)
    assert [shares["F test"], shares["log-time test"]] == pytest.approx([0.05] * 2, abs=0.03)
    assert [shares["mean"], shares["median"]] == pytest.approx([0.95] * 2, abs=0.03)
    assert shares["prediction"] > 0.85
