from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

from orthoshop_analysis.charts import result_figures
from orthoshop_analysis.reports import answer_of, levels_frame, result_sections, result_tables
from orthoshop_analysis.stats import analyze
from orthoshop_analysis.stats.confirmation import Confirmation
from orthoshop_analysis.wording import measure

NOISE = (-0.1, -0.05, 0, 0.05, 0.1)


def table(response, name="y"):
    rows = [(a, b, response(a, b, noise)) for a, b, noise in product((1, 2, 3), (1, 2), NOISE)]
    return pd.DataFrame(rows, columns=["a", "b", name])


def points(analysis):
    return result_figures(analysis)[0].chart.data.set_index(["factor", "level"])


def test_a_factor_without_an_effect_is_not_chosen_and_looks_so():
    analysis = analyze(table(lambda a, b, noise: 10 * a + noise), "y", ["b", "a"])
    choice, certainty = answer_of(analysis)
    assert choice == "For the lowest mean y, choose a = 1; for b, no level is clearly better."
    assert certainty.endswith("which no fresh trials have confirmed.")
    first = result_tables(analysis)[0]
    assert first.text_rows()[0] == ["a", "1", "", "10.00", "30.00", "<0.001"]
    assert (first.text_rows()[1][2], first.muted) == ("any", [1])
    drawn = points(analysis)
    assert drawn.query("best").index.tolist() == [("a", "1")]
    assert drawn.query("idle").index.tolist() == [("b", "1"), ("b", "2")]


def test_the_first_picture_and_table_show_medians_where_the_answer_rests_on_them():
    times = table(lambda a, b, noise: 0.002864 * 4 ** (a - 1) * np.exp(noise), "cpu_seconds")
    times = pd.concat([times] * 4, ignore_index=True)
    times.loc[0, "cpu_seconds"] = 3.0
    analysis = analyze(times, "cpu_seconds", ["a", "b"], timed=True)
    assert analysis.means["a"].values.argmax() == 0
    assert analysis.best["a"] == 1
    drawn = points(analysis).loc["a"]
    assert drawn["value"].idxmin() == drawn["best"].idxmax() == "1"
    opening = result_sections(analysis)[0]
    assert "mean cpu" not in opening.tables[0].title + opening.figures[0].title
    means = next(x for x in result_figures(analysis) if x.key == "main-effects")
    assert not means.chart.data["best"].any()


def test_times_read_as_one_says_them():
    times = table(lambda a, b, noise: 0.002864 * 4 ** (a - 1) * np.exp(noise), "cpu_seconds")
    analysis = analyze(times, "cpu_seconds", ["a", "b"], timed=True)
    first = result_tables(analysis)[0]
    assert first.title == "Best levels, by the median cpu_seconds"
    assert first.text_rows()[0][3:5] == ["2.9 ms", "46 ms"]
    assert first.frame["at best"][0] == pytest.approx(0.002864)
    assert "2.9 ms (95%" in answer_of(analysis)[1]
    shown = [measure(x, "s", 2) for x in (0, 3e-6, 0.000871, 0.254, 12.3, 4000.2, np.inf)]
    assert shown == ["0 s", "3.0 µs", "0.87 ms", "254 ms", "12 s", "4000 s", "∞"]


def test_close_times_keep_the_digits_that_tell_them_apart():
    times = table(lambda a, b, noise: 0.1 + (a + noise) / 1e4, "cpu_seconds")
    first = result_tables(analyze(times, "cpu_seconds", ["a", "b"]))[0]
    assert first.text_rows()[0][3:5] == ["100.10 ms", "100.30 ms"]


def test_the_diamond_of_an_interacting_factor_is_on_the_line_that_chose_it():
    cells = {(1, 1): 0, (1, 2): 30, (2, 1): 9, (2, 2): 11, (3, 1): 10, (3, 2): 12}
    results = table(lambda a, b, noise: cells[a, b] + noise)
    drawn = points(analyze(results, "y", ["a", "b"], interactions=["a:b"])).loc["a"]
    assert drawn["value"].tolist() == pytest.approx([15, 10, 11])
    assert drawn["deciding"].tolist() == pytest.approx([0, 9, 10], abs=1e-9)
    assert drawn["best"].tolist() == [True, False, False]


def test_unlike_instances_are_shown_by_their_geometric_means():
    chance = np.random.default_rng(1)
    rows = [
        (size, a, 3.0**size * a * np.exp(chance.normal(0, 0.02)))
        for size, a, _ in product(range(12), (1, 2), range(2))
    ]
    results = pd.DataFrame(rows, columns=["instance", "a", "y"])
    frame = levels_frame(analyze(results, "y", ["a"], block="instance"))
    assert frame["geometric mean y"].tolist() == pytest.approx([3**5.5, 2 * 3**5.5], rel=0.02)


def test_what_cannot_be_tested_is_not_sold_as_sure():
    results = pd.DataFrame({"a": [1, 2, 3], "y": [3.0, 1.0, 2.0]})
    assert answer_of(analyze(results, "y", ["a"]))[1].endswith("it may be chance.")
    flat = analyze(table(lambda a, b, noise: noise), "y", ["a", "b"], goal="max")
    assert answer_of(flat)[0].startswith("No level of any factor is clearly better")


def test_a_confirmation_that_went_against_the_model_changes_the_answer():
    analysis = analyze(table(lambda a, b, noise: 10 * a + b + noise), "y", ["a", "b"])
    fresh = analysis.best, 5, 0, 5, 25.0, 24.0, 26.0, analysis.prediction, False
    verdict = Confirmation(*fresh, {"a": 1, "b": 2}, 12.0, "worse")
    choice, certainty = answer_of(replace(analysis, confirmation=verdict))
    assert choice == "For the lowest mean y, choose a = 1 and b = 2."
    opening = result_sections(replace(analysis, confirmation=verdict))[0]
    assert "another combination beat" in opening.tables[0].note
    assert "another combination beat" in opening.figures[0].caption
    assert "not the predicted 11.00, and did worse than this combination (12.00)" in certainty


def test_every_table_and_figure_is_in_one_section():
    times = table(lambda a, b, noise: a * b + noise, "cpu_seconds")
    analysis = analyze(times, "cpu_seconds", ["a", "b"], interactions=["a:b"], timed=True)
    placed = [x.key for part in result_sections(analysis) for x in (*part.tables, *part.figures)]
    made = [x.key for x in (*result_tables(analysis), *result_figures(analysis))]
    assert sorted(placed) == sorted(made)


def test_of_two_factors_that_are_bad_only_together_one_is_chosen():
    results = table(lambda a, b, noise: (50 if (a, b) == (3, 2) else 10) + 10 * noise)
    analysis = analyze(results, "y", ["a", "b"], interactions=["a:b"])
    assert "choose" in answer_of(analysis)[0]
    assert len(result_tables(analysis)[0].muted) == 1


def test_a_pair_that_was_never_run_gets_no_figure():
    cells = {(1, 1): 30, (1, 2): 60, (2, 1): 50, (2, 2): 51, (3, 2): 90}
    results = table(lambda a, b, noise: cells.get((a, b), -1) + noise).query("y > 0")
    drawn = points(analyze(results, "y", ["a", "b"])).loc["a"]
    assert drawn["deciding"].tolist() == pytest.approx([30, 50, np.nan], nan_ok=True)


def test_a_mean_of_zero_reads_as_zero():
    analysis = analyze(table(lambda a, b, noise: (a - 1) * (58.56 + noise)), "y", ["a", "b"])
    assert result_tables(analysis)[0].text_rows()[0][3] == "0"


def test_a_pooled_factor_is_called_untested():
    analysis = analyze(table(lambda a, b, noise: 20 * a + noise), "y", ["a", "b"], pool=["a"])
    assert answer_of(analysis)[0].endswith("a = 1 looks best, but pooling leaves that untested.")


def test_medians_far_beyond_the_budget_are_shown_as_ratios():
    chance = np.random.default_rng(0)
    rows = [(a, min(20, a * np.exp(chance.normal(12, 6)))) for a in (1, 9) for _ in range(300)]
    analysis = analyze(pd.DataFrame(rows, columns=["a", "y"]), "y", ["a"], cutoff=20)
    first = result_tables(analysis)[0]
    assert first.title.endswith("relative median y")
    assert first.frame["at best"][0] == 1 < first.frame["at worst"][0]
