"""Only what the table can tell is recommended."""

import pandas as pd
import pytest

import orthoshop
from benchmarks.evidence_tables import grid, noise


def table_of(cells, random, names=("A", "B")):
    table = pd.DataFrame([(*key, y) for key, y in cells.items()] * 4, columns=[*names, "y"])
    return table.assign(y=table["y"] + 0.1 * noise(table, random))


@pytest.mark.parametrize("interactions", [[], ["A:B"]])
@pytest.mark.parametrize(
    "cells",
    [
        {("p", "v"): 20, ("q", "u"): 21, ("q", "v"): 40},
        {("p", "v"): 20, ("q", "u"): 21, ("q", "v"): 40, ("r", "u"): 35, ("r", "v"): 36},
    ],
)
def test_a_pair_that_never_ran_is_named_and_not_recommended(random, cells, interactions):
    analysis = orthoshop.analyze(table_of(cells, random), interactions=interactions)
    result = analysis.to_json()
    assert analysis.best == {"A": "p", "B": "v"}
    assert "u" not in result["within_noise"].get("B", [])
    assert result["sn"]["best"] != {"A": "p", "B": "u"}
    assert result["prediction"]["value"] == pytest.approx(20, abs=0.2)
    assert any("A = p with B = u" in warning for warning in analysis.warnings)


def test_nested_factors_have_their_own_degrees_of_freedom_and_are_chosen_together(random):
    # Line b is the better on average, and line a has the best oven.
    ovens = {("a", "a1"): 5, ("a", "a2"): 20, ("b", "b1"): 9, ("b", "b2"): 10, ("b", "b3"): 11}
    analysis = orthoshop.analyze(table_of(ovens, random, ("line", "oven")))
    assert analysis.anova["df"].to_dict() == {"line": 1, "oven": 3, "error": 15, "total": 19}
    assert analysis.best == {"line": "a", "oven": "a1"}
    assert analysis.level_means["line"] == pytest.approx({"a": 12.5, "b": 10}, abs=0.1)
    assert any("oven is nested in line" in warning for warning in analysis.warnings)


def test_centre_points_are_chosen_only_as_they_were_run(random):
    corners = grid(2, A=[10, 30], B=[1, 3], C=[5, 7]).assign(CenterPt=1)
    centre = pd.DataFrame({"A": [20] * 4, "B": 2, "C": 6, "CenterPt": 0})
    table = pd.concat([corners, centre], ignore_index=True)
    y = 50 + 0.2 * table["A"] - table["B"] + table["C"] + 0.1 * noise(table, random)
    assert orthoshop.analyze(table.assign(y=y)).best == {"A": 10, "B": 3, "C": 5}
    dip = y - 9 * (table["CenterPt"] == 0)
    assert orthoshop.analyze(table.assign(y=dip)).best == {"A": 20, "B": 2, "C": 6}


def test_a_factor_that_is_fixed_within_each_block_is_refused(random):
    table = grid(2, A=[0, 1], day=range(4)).assign(B=lambda t: t["day"] % 2)
    with pytest.raises(ValueError, match='"B" is wholly confounded with "day"'):
        orthoshop.analyze(table.assign(y=noise(table, random)), factors=["A", "B"], block="day")
