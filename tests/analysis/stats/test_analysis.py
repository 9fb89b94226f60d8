import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orthoshop_analysis.reports import result_tables, to_json
from orthoshop_analysis.stats import analyze
from orthoshop_core.errors import InputError

ABC = ["A", "B", "C"]


def said(analysis):
    found = to_json(analysis)
    return " ".join(found["conclusion"] + found["warnings"])


def test_a_saturated_design_has_sums_of_squares_but_no_tests(l9, random):
    table = l9(factors="ABCD").assign(y=random.normal(size=9))
    analysis = analyze(table, "y", list("ABCD"))
    *terms, error, total = to_json(analysis)["anova"]
    assert sum(row["ss"] for row in terms) == pytest.approx(total["ss"])
    assert {(row["f"], row["p"]) for row in terms} == {(None, None)}
    assert (error["df"], error["ms"], analysis.prediction.low) == (0, None, None)
    assert "saturated" in said(analysis) and "--pool" in said(analysis)
    pooled = analyze(table, "y", list("ABCD"), pool=["D"])
    assert (pooled.anova.error.df, pooled.anova.error.ss) == (2, pytest.approx(terms[3]["ss"]))
    assert pooled.best == analysis.best


def test_rounding_is_not_taken_for_noise(l9):
    table = l9(2)
    analysis = analyze(table.assign(y=1000.1 + 0.1 * table.A + 0.7 * table.B), "y", ABC)
    assert [source.f for source in analysis.anova.terms.values()] == [None] * 3
    assert "fit every trial exactly" in said(analysis)


def test_a_constant_response_ties_all_factors(l9):
    analysis = analyze(l9(2).assign(y=55), "y", ABC)
    assert analysis.ranks == {"A": 1, "B": 1, "C": 1}
    assert "Every trial gave y 55" in said(analysis)


def test_replicates_may_be_columns_or_rows(l9, random):
    wide = l9().assign(y1=random.normal(size=9), y2=random.normal(size=9))
    long = wide.melt(ABC, value_name="y").sort_values(ABC)
    ours, theirs = analyze(wide, ["y1", "y2"], ABC), analyze(long, "y", ABC)
    assert to_json(ours) == to_json(theirs) | {"columns": ours.columns}
    assert (ours.error_parts.pure_error.df, ours.error_parts.lack_of_fit.df) == (9, 2)


def test_failed_trials_do_not_bias_the_other_factors(l9):
    table = l9(3)
    table["y"] = 10.0 * table.A
    table.loc[[0, 9, 8], "y"] = np.nan
    analysis = analyze(table, "y", ABC, planned=30)
    assert analysis.means["B"].values == pytest.approx([20, 20, 20])
    for phrase in ("3 missing or failed trials", "unbalanced", "Partial results: 3 trials"):
        assert phrase in said(analysis)


def test_a_lost_run_of_a_saturated_design_is_analysed_as_far_as_it_can_be(l9, random):
    effects = {name: np.append(np.nan, random.normal(size=3)) for name in "ABCD"}

    def truth(runs):
        return sum(effects[name][runs[name]] for name in "ABCD")

    table = l9(factors="ABCD").assign(y=truth)[1:]
    analysis = analyze(table, "y", list("ABCD"))
    # What is recommended can still be estimated, so without noise its prediction is exact.
    assert analysis.prediction.value == pytest.approx(truth(analysis.best))
    assert truth(analysis.best) <= table["y"].min()
    assert "Partly confounded" in said(analysis) and "the observed ones" in said(analysis)


def test_signal_to_noise_ratios():
    table = pd.DataFrame({"A": [1, 1, 2, 2], "y": [1.0, 3.0, 9.0, 11.0]})
    ratios = {
        goal: analyze(table, "y", ["A"], goal=goal).signal_noise.levels["A"]
        for goal in ("min", "max", "nominal")
    }
    assert ratios["min"] == pytest.approx(-10 * np.log10([5, 101]))
    assert ratios["max"] == pytest.approx(-10 * np.log10([5 / 9, (1 / 81 + 1 / 121) / 2]))
    assert ratios["nominal"] == pytest.approx(10 * np.log10([4 / 2, 100 / 2]))
    zero = to_json(analyze(table.assign(y=[0, 1, 2, 3]), "y", ["A"], goal="max"))
    assert zero["signal_to_noise"]["A"]["1"] is None


def test_nominal_picks_the_steadiest_level_and_names_the_lever(l9, random):
    table = l9(30)
    spread = table["A"].map({1: 0.1, 2: 0.01, 3: 0.2})
    table["y"] = 10 * table.B * (1 + spread * random.standard_normal(len(table)))
    analysis = analyze(table, "y", ABC, goal="nominal")
    assert analysis.best["A"] == 2
    assert "adjust B" in said(analysis)


def test_a_significant_interaction_overrules_the_level_means(random):
    cells = {(1, 1): 0, (1, 2): 10, (2, 1): 4, (2, 2): 2}
    table = pd.DataFrame([(*pair, y) for pair, y in cells.items()] * 6, columns=["A", "B", "y"])
    table["y"] += random.normal(scale=0.2, size=len(table))
    assert analyze(table, "y", ["A", "B"]).best == {"A": 2, "B": 1}
    analysis = analyze(table, "y", ["A", "B"], interactions=["A:B"])
    assert analysis.best == {"A": 1, "B": 1}
    assert analysis.stability.best_shares["A"][0] == 1
    assert analysis.prediction.low < 0 < analysis.prediction.high < 0.5


def test_the_bootstrap_tells_firm_findings_from_noise(l9, random):
    table = l9(20)
    table["y"] = 5 * (table.A == 3) + random.standard_normal(len(table))
    table["y"] -= table.groupby(ABC)["y"].transform("mean") - 5 * (table.A == 3)
    analysis = analyze(table, "y", ABC)
    assert analysis.stability.rank_kept["A"] == 1
    assert analysis.stability.rank_interval["B"] == (2, 3)
    assert analysis.stability.best_shares["A"] == pytest.approx([0.5, 0.5, 0], abs=0.06)
    assert analysis.stability.best_shares["B"] == pytest.approx([1 / 3] * 3, abs=0.08)
    assert "any level of B and C" in said(analysis)
    assert "The other ranks are not stable" in said(analysis)


def test_gaps_put_instances_on_one_scale(l9):
    table = pd.concat([l9().assign(shop="small", y=50), l9().assign(shop="large", y=1000)])
    table["y"] *= 1 + 0.1 * table.A
    assert "differ in scale" in said(analyze(table, "y", ABC, block="shop"))
    known = analyze(table, "y", ABC, block="shop", references={"small": 50, "large": 1000})
    assert known.means["A"].values == pytest.approx([10, 20, 30])
    own = analyze(table, "y", ABC, block="shop", references={"small": None})
    assert own.references == pytest.approx({"small": 55, "large": 1100})
    assert [(row.term, row.df) for row in own.anova.blocks] == [("shop", 1)]


def test_a_response_that_is_never_negative_is_not_predicted_to_be(l9):
    table = l9(2)
    table["y"] = ((table.A + table.B + table.C - 6) * 3).clip(lower=0)
    prediction = analyze(table, "y", ABC).prediction
    assert (prediction.value, prediction.low, prediction.floored) == (0, 0, True)


def test_declared_levels_keep_their_order_and_type():
    table = pd.DataFrame(
        {"flag": ["true", "false"] * 2, "mode": ["", "", "-x", "-x"], "instance": ""}
    )
    levels = {"flag": [False, True], "mode": ["-x", ""]}
    analysis = analyze(table.assign(y=[1, 2, 3, 5]), "y", levels, block="instance")
    assert (analysis.data.levels, analysis.best) == (levels, {"flag": True, "mode": ""})


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t.assign(y=["1O", *range(8)]), {}, 'r.csv, line 2: y "1O" is not a number'),
        (lambda t: t.assign(y=[*range(8), np.inf]), {}, 'line 10: y "inf" is beyond'),
        (lambda t: t.assign(y=np.nan), {}, '"y" is empty in every row'),
        (lambda t: t.assign(B=[1, None, *range(7)]), {}, "line 3: B is empty"),
        (lambda t: t.assign(B=["#DIV/0!", *t.B[1:]]), {}, 'line 2: B "#DIV/0!" stands among'),
        (lambda t: t.assign(B=4), {}, 'r.csv: factor "B" is constant: it is 4'),
        (lambda t: t.assign(C=-t.A), {}, '"A" is wholly confounded with "C":'),
        (lambda t: t, {"interactions": ["A:B"]}, '"C" is wholly confounded with "A:B"'),
        (lambda t: t[:0], {}, "r.csv: there are no rows"),
        (lambda t: t.rename(columns={"y": "Y"}), {}, 'no column "y". Did you mean "Y"'),
        (lambda t: t, {"pool": ["Z"]}, 'cannot pool "Z"'),
        (lambda t: t, {"pool": ["A"], "interactions": ["A:B"]}, "Pool both or neither"),
        (lambda t: t, {"pool": ABC}, "cannot pool every factor"),
        (lambda t: t, {"goal": "nominal"}, "needs replicates"),
        (lambda t: t.assign(y=-t.y), {"timed": True}, "cannot be negative"),
        (lambda t: t, {"cutoff": -1}, "must be above 0"),
        (lambda t: t.assign(ok="maybe"), {"reached": "ok"}, 'line 2: ok is "maybe"'),
    ],
)
def test_a_bad_table_is_refused_with_place_and_cause(l9, change, options, message):
    table = l9().assign(y=np.arange(9.0)).set_axis(pd.RangeIndex(2, 11, name="line"))
    table.attrs["source"] = "r.csv"
    with pytest.raises(InputError, match=message):
        analyze(change(table), "y", ABC, **options)


rows = st.tuples(
    st.integers(0, 2),
    st.sampled_from(["u", "v"]),
    st.sampled_from(["x", "y"]),
    st.sampled_from([0, 0.001, 1, 1, 2, 7.5, 1e9, None]),
    st.booleans(),
    st.integers(0, 6),
)
option_sets = [{}, {"goal": "max", "block": "block"}, {"goal": "nominal"}, {"reached": "ok"}]
option_sets += [{"timed": True, "block": "block"}, {"reached": "ok", "pool": ["B"]}]
option_sets += [{"block": "n"}, {"seed": "n", "cutoff": 2}, {"noise": ["block"], "readings": True}]
option_sets += [{"goal": "nominal", "target": 1.5}, {"block": "n", "reached": "ok"}]


@pytest.mark.filterwarnings("error")
@given(st.lists(rows, min_size=4, max_size=40), st.sampled_from(option_sets), st.booleans())
def test_any_small_table_gives_clean_figures_or_a_clear_error(cells, options, crossed):
    table = pd.DataFrame(cells, columns=["A", "B", "block", "y", "ok", "n"])
    try:
        analysis = analyze(
            table, "y", ["A", "B"], interactions=["A:B"] * crossed, resamples=50, **options
        )
    except InputError:
        return
    shown = json.dumps(
        [to_json(analysis), [t.text_rows() for t in result_tables(analysis)]], allow_nan=False
    )
    assert "nan" not in shown.lower()
    assert (
        analysis.prediction is None
        or min(analysis.prediction.value, analysis.prediction.low or 0) >= 0
    )
