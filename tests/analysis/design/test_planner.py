from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orthoshop_analysis.design import design_summary, plan, run_sheet
from orthoshop_core.errors import InputError


def factors(*counts):
    return {chr(ord("A") + i): list(range(count)) for i, count in enumerate(counts)}


@pytest.mark.parametrize(
    ("counts", "interactions", "runs"),
    [
        ([2] * 3, [], 4),
        ([2] * 7, [], 8),
        ([4, 2, 2, 2, 2], [], 8),
        ([2] * 4, ["A:B", "A:C"], 8),
        ([2] * 4, ["A:B", "C:D"], 16),
        ([3] * 4, [], 9),
        ([2, 3, 3, 3], [], 9),
        ([2] * 11, [], 12),
        ([4] * 5, [], 16),
        ([2] * 5, [f"{a}:{b}" for a, b in combinations("ABCDE", 2)], 16),
        ([2] + [3] * 7, ["A:B"], 18),
        ([6] + [3] * 6, [], 18),
        ([5] * 6, [], 25),
        ([3] * 8, ["A:C", "B:C"], 27),
        ([2] + [4] * 9, [], 32),
        ([2] * 11 + [3] * 12, [], 36),
        ([7] * 8, [], 49),
        ([2] + [5] * 11, [], 50),
        ([2] + [3] * 25, [], 54),
        ([4] * 21, [], 64),
        ([3] * 4, ["A:B", "C:D"], 81),
        ([2, 3], [], 6),
        ([11, 2], ["A:B"], 22),
    ],
)
def test_the_smallest_design_is_chosen(counts, interactions, runs):
    levels = {
        f"{chr(ord('A') + i % 26)}{i // 26 or ''}": list(range(n)) for i, n in enumerate(counts)
    }
    assert len(plan(levels, interactions).runs) == runs


@settings(max_examples=40)
@given(st.lists(st.sampled_from([2, 2, 3, 3, 4, 5]), min_size=2, max_size=5), st.data())
def test_no_term_is_correlated_with_another(counts, data):
    levels = factors(*counts)
    pairs = data.draw(
        st.lists(st.sampled_from(list(combinations(levels, 2))), max_size=2, unique=True)
    )
    design = plan(levels, [":".join(pair) for pair in pairs])
    runs = pd.DataFrame(design.runs)
    terms = {name: pd.get_dummies(runs[name], drop_first=True).to_numpy(float) for name in levels}
    terms = {name: columns - columns.mean(axis=0) for name, columns in terms.items()}
    for a, b in pairs:
        terms[a + b] = np.einsum("ri,rj->rij", terms[a], terms[b]).reshape(len(runs), -1)
    for first, second in combinations(terms.values(), 2):
        assert np.abs(first.T @ second).max() < 1e-9
    assert [runs[name].nunique() for name in levels] == counts
    assert design.error_df == len(runs) - 1 - np.linalg.matrix_rank(np.hstack([*terms.values()]))


def test_the_papers_columns_give_the_papers_runs(shared):
    table = pd.read_csv(shared / "experiments/paper_l27.csv").drop(columns="seconds")
    design = plan(
        {name: sorted(set(table[name].tolist())) for name in table},
        ["GGAP:MUTR", "XOVR:MUTR"],
        array="L27",
        columns=dict(zip(table, [1, 9, 3, 11, 8, 10, 6, 7], strict=True)),
    )
    assert design.runs == table.to_dict("records")
    assert (design.columns["GGAP:MUTR"], design.columns["XOVR:MUTR"]) == ((2, 4), (5, 13))
    assert (design.error_df, design.full_factorial) == (2, 6561)


def test_aliases_are_whole_in_regular_arrays_and_partial_in_l12():
    assert plan(factors(2, 2, 2)).aliases == {"A": ["B:C"], "B": ["A:C"], "C": ["A:B"]}
    half = plan(factors(2, 2, 2, 2), ["A:B"])
    assert half.aliases == {"A": [], "B": [], "C": [], "D": [], "A:B": ["C:D"]}
    l12 = plan(factors(2, 2, 2), array="L12")
    assert (l12.aliases["A"], l12.partial_aliases["A"]) == ([], ["B:C"])


def test_given_columns_are_kept_and_may_be_merged():
    design = plan(factors(4, 2, 2), array="L8", columns={"A": [2, 4], "B": 7})
    assert (design.columns["A"], design.columns["B"]) == ((2, 4, 6), (7,))


def test_the_summary_tells_of_saturation_and_dummy_levels():
    summary = " ".join(design_summary(plan(factors(3, 3, 3, 3))))
    assert "saturated" in summary and "81: 89% fewer" in summary
    assert "first levels of A" in " ".join(design_summary(plan(factors(2, 3, 3, 3))))


@pytest.mark.parametrize(
    ("levels", "options", "message"),
    [
        (factors(3, 3, 3), {"interactions": ["A:B"], "array": "L9"}, r"needs 10\. L27.* would do"),
        (
            factors(3, 3, 3),
            {"interactions": ["A:B"], "array": "L27", "columns": {"A": 1, "B": 2, "C": 3}},
            r"C is confounded with A:B in column 3 .* would do",
        ),
        (factors(2, 2), {"array": "L4", "columns": {"A": 1, "B": 1}}, "A is confounded with B"),
        (factors(*[3] * 5), {"interactions": ["A:B"], "array": "L18"}, "A:B unconfounded. L27"),
        (factors(3, 3), {"array": "L9", "columns": {"A": 5}}, "has columns 1 to 4"),
        (factors(3, 3), {"array": "L18", "columns": {"A": 1}}, "3 levels, but column 1"),
        (factors(3, 3), {"array": "L10"}, 'unknown array "L10"'),
        (factors(3, 3), {"columns": {"a": 1}}, 'Did you mean "A"'),
        (factors(3, 3), {"interactions": ["A:Z"]}, 'unknown factor "Z"'),
        (factors(3, 3), {"interactions": ["A:A"]}, "two different factors"),
        (factors(*[9] * 20), {}, "no array can hold"),
        ({"A": [1]}, {}, "2 to 100 levels"),
        ({"A": [1, 2, 1.0]}, {}, "level 1.0 twice"),
        ({}, {}, "1 to 100 factors"),
    ],
)
def test_refusals_give_the_reason(levels, options, message):
    with pytest.raises(InputError, match=message):
        plan(levels, **options)


def test_a_random_run_sheet_has_the_same_trials_in_a_seeded_order():
    design = plan(factors(3, 3, 3))
    plain, first, again, other = (
        run_sheet(design, replicates=2, instances=["x", "y"], seed=seed)
        .to_csv()
        .decode()
        .splitlines()
        for seed in (None, 1, 1, 2)
    )
    assert plain[:2] == ["run,replicate,instance,A,B,C,response", "1,1,x,0,0,0,"]
    assert len(set(plain)) == 1 + 9 * 2 * 2
    assert sorted(first) == sorted(plain)
    assert plain != first == again != other
