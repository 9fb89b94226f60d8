import csv
import io

import numpy as np
import pandas as pd
import pytest

import orthoshop

BASE = np.arange(100, 1100, 100)


def table_of(**results):
    return pd.DataFrame({"instance": [f"p{size}" for size in BASE], **results})


def test_the_answer_names_the_best_and_who_cannot_be_told_from_it():
    table = table_of(slow=BASE + 50, twin=BASE + np.repeat([1, -1], [6, 4]), fast=BASE)
    comparison = orthoshop.compare(table)
    assert comparison.conclusion.startswith(
        "fast ranks first of 3 solvers on 10 instances, but twin cannot be told from it. "
        "fast is better than slow."
    )
    assert "6/0/4 against twin" in comparison.conclusion
    bars = comparison.figures()[0].chart.layer[-1].data
    assert bars[["rank", "end"]].to_numpy().tolist() == [pytest.approx([1.4, 1.6], abs=0.03)]
    assert orthoshop.compare(table, goal="max").conclusion.startswith("slow is the best of 3")


def test_more_seeds_are_not_more_instances():
    rows = [(x, p, p + seed + (x == "b")) for x in "ab" for p in (10, 20, 30) for seed in range(50)]
    comparison = orthoshop.compare(pd.DataFrame(rows, columns=["solver", "instance", "cost"]))
    assert comparison.to_json()["pairs"][0]["p"] == 0.25
    assert "holds for these alone" in comparison.conclusion
    assert "at least 6 instances" in comparison.conclusion


def test_a_failure_outweighs_any_result():
    rows = [("steady", size, size + 9) for size in BASE for _ in range(3)]
    rows += [("lucky", size, cost) for size in BASE for cost in (size, size, None)]
    found = orthoshop.compare(pd.DataFrame(rows, columns=["solver", "instance", "cost"])).to_json()
    assert found["solvers"] == {
        "steady": {"mean_rank": 1, "mean": 559, "failed": 0},
        "lucky": {"mean_rank": 2, "mean": 550, "failed": 10},
    }
    assert (found["pairs"][0]["p"], found["pairs"][0]["better"]) == (2 / 2**10, "steady")


def test_a_missing_result_is_the_largest_loss():
    found = orthoshop.compare(table_of(a=[None, *BASE[1:]], b=BASE + 7)).to_json()
    # Of the 1,024 ways to sign ten ranks, 43 have losses whose ranks sum to 10 or less.
    assert found["pairs"][0]["p"] == 2 * 43 / 1024
    assert found["solvers"]["a"] == {"mean_rank": 1.1, "mean": None, "failed": 1}


def test_the_order_of_a_sum_breaks_no_tie():
    costs = {"a": [0.1, 0.2, 0.3], "b": [0.3, 0.2, 0.1]}
    rows = [(x, p, cost) for x in costs for p in "pqrstuvw" for cost in costs[x]]
    comparison = orthoshop.compare(pd.DataFrame(rows, columns=["solver", "instance", "cost"]))
    assert comparison.conclusion.startswith("The 2 solvers tie on 8 instances.")


def test_the_table_that_papers_print(tmp_path):
    rows = [
        *(("a_1", "p", 100, cost) for cost in (100, 110)),
        *(("=<b>", "p", 100, cost) for cost in (102, 104)),
        *(("a_1", "q", 200, cost) for cost in (200, 200)),
        *(("=<b>", "q", 200, cost) for cost in (220, 240)),
    ]
    comparison = orthoshop.compare(pd.DataFrame(rows, columns=["solver", "problem", "BKS", "cost"]))
    table = comparison.tables()[1]
    assert table.spans == [("", 2), ("a_1", 3), ("=<b>", 3)]
    assert table.text_rows() == [
        ["p", "100", "100", "105.0", "5.00", "102", "103.0", "3.00"],
        ["q", "200", "200", "200.0", "0.00", "220", "230.0", "15.00"],
        ["mean", "", "150", "152.5", "2.50", "161", "166.5", "9.00"],
    ]
    latex = table.to_latex()
    assert r"p & 100 & \textbf{100} & 105.0 & 5.00 & 102 & \textbf{103.0} & \textbf{3.00}" in latex
    assert r"\multicolumn{3}{c}{a\_1}" in latex
    saved = csv.DictReader(io.StringIO(table.to_csv().decode("utf-8-sig")))
    assert [row["winner"] for row in saved] == ["'=<b>", "a_1", ""]
    page = comparison.to_html()
    assert "<b>103.0</b>" in page and "=&lt;b&gt;" in page and "=<b>" not in page
    assert {"results.tex", "pairs.csv", "performance-profile.svg"} <= {
        file.name for file in comparison.export(tmp_path)
    }


def test_the_profile_and_the_gaps_by_size():
    table = table_of(n=[5] * 5 + [8] * 5, m=2, a=BASE, b=[*BASE[:5] * 2, *BASE[5:9], None])
    figures = {figure.key: figure.chart.data for figure in orthoshop.compare(table).figures()}
    profile = figures["performance-profile"].query("solver == 'b'")
    assert profile[["x", "y"]].to_numpy().tolist() == [[1, 0.4], [2, 0.9], [2.05, 0.9]]
    by_size = figures["gap-by-size"].dropna().to_numpy().tolist()
    assert by_size == [["a", 10, 0], ["b", 10, 100], ["a", 16, 0]]
