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
    assert to_json(analyze(times, "time", ABC, cutoff=22)) == to_json(analysis)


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


def test_tests_and_intervals_keep_their_level_on_skewed_censored_times():
    (scenario,) = (each for each in SCENARIOS if each.name == "log-normal, 30% cut off")
    shares = simulate(scenario, experiments=40)
    assert [shares["F test"], shares["log-time test"]] == pytest.approx([0.05] * 2, abs=0.03)
    assert [shares["mean"], shares["median"]] == pytest.approx([0.95] * 2, abs=0.03)
    assert shares["prediction"] > 0.85
