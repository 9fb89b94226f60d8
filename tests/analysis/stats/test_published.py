"""Experiments whose statistics others have published."""

import json

import pandas as pd
import pytest

from orthoshop_analysis.reports import to_json
from orthoshop_analysis.stats import analyze

# Level means, rank and sum of squares of Zhang and others (2020), with the misprints corrected.
PAPER = {
    "GGAP": ([53.96, 41.96, 53.17], 6, 810.93),
    "XOVR": ([47.37, 48.19, 53.52], 8, 201.03),
    "MUTR": ([24.82, 27.64, 96.61], 1, 29754.03),
    "SUBPOP": ([59.97, 49.20, 39.91], 4, 1813.29),
    "NIND": ([85.43, 32.91, 30.73], 2, 17266.25),
    "INSER": ([46.79, 56.09, 46.20], 7, 553.88),
    "MIGR": ([52.17, 39.17, 57.74], 5, 1635.74),
    "MIGGEN": ([32.51, 71.86, 44.71], 3, 7300.94),
}


def by_term(found):
    return {row["term"]: row for row in found["anova"]}


def test_the_papers_l27(shared):
    table = pd.read_csv(shared / "experiments/paper_l27.csv")
    found = to_json(analyze(table, "seconds", list(PAPER), interactions=["GGAP:MUTR", "XOVR:MUTR"]))
    anova = by_term(found)
    for factor, (means, rank, ss) in PAPER.items():
        assert list(found["level_means"][factor].values()) == pytest.approx(means, abs=0.005)
        assert (found["ranks"][factor], round(anova[factor]["ss"], 2)) == (rank, ss)
    rest = [(row["df"], round(row["ss"], 2)) for row in found["anova"][8:]]
    assert rest == [(4, 1081.75), (4, 1879.72), (2, 6133.31), (26, 68430.88)]
    assert (round(anova["MUTR"]["f"], 2), round(anova["MUTR"]["p"], 3)) == (4.85, 0.171)
    # Adding up the best levels' effects would predict about -45 seconds.
    assert 0 < found["prediction"]["low"] < found["prediction"]["value"] < table["seconds"].min()


@pytest.mark.parametrize(
    ("name", "response", "tolerance"),
    [
        ("snail_l8", "eggs", {"abs": 5e-5}),
        ("hydrangea_l9", "tijana", {"abs": 5e-4}),
        ("hydrangea_l9", "ravi_brent", {"abs": 5e-4}),
        # Its authors computed with more digits than they printed.
        ("soybean_meal_l9", "peptide", {"abs": 0.007, "rel": 0.005}),
    ],
)
def test_published_tables(shared, name, response, tolerance):
    source = json.loads((shared / f"experiments/{name}.expected.json").read_text())
    published = source["published"].get(response, source["published"])
    found = to_json(
        analyze(
            pd.read_csv(shared / f"experiments/{name}.csv"),
            response,
            source["factors"],
            goal="max",
            interactions=[term for term in source["anova_terms"] if ":" in term],
            pool=[factor for factor in source["factors"] if factor not in source["anova_terms"]],
        )
    )
    for term, row in published["anova"].items():
        assert {key: by_term(found)[term][key] for key in row} == pytest.approx(row, **tolerance)
    for factor, means in published.get("level_means", {}).items():
        assert found["level_means"][factor] == pytest.approx(means, **tolerance)
    for ours, theirs in (("ranges", "range"), ("ranks", "rank"), ("best", "best_level")):
        if theirs in published:
            assert found[ours] == pytest.approx(published[theirs], **tolerance)


@pytest.mark.parametrize("name", ["SiRstv", "AtmWtAg", *(f"SmLs0{i}" for i in range(1, 10))])
def test_nist_certified_f(shared, name):
    lines = (shared / f"experiments/nist/{name}.dat").read_text().splitlines()
    certified = float(next(line for line in lines if line.startswith("Between")).split()[-1])
    table = pd.DataFrame(
        [map(float, line.split()) for line in lines[60:] if line.strip()], columns=["group", "y"]
    )
    found = analyze(table, "y", ["group"], resamples=0).anova.terms["group",].f
    assert found == pytest.approx(certified, rel=1e-3 if name >= "SmLs07" else 1e-9)
