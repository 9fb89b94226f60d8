from xml.etree import ElementTree

import pandas as pd
import pytest

from orthoshop_analysis.charts import gantt_chart
from orthoshop_analysis.charts.gantt import utilisation
from orthoshop_analysis.charts.save import to_svg

COLUMNS = ["job", "operation", "machine", "start", "end", "critical"]
SMALL = pd.DataFrame(
    [("<b>'A'", 0, "saw", 0, 2, True), ("<b>'A'", 1, 7, 2, 5, True), (3, 0, "saw", 2, 3, False)],
    columns=COLUMNS,
)


def marks(chart, kind):
    groups = ElementTree.fromstring(to_svg(chart)).findall(".//{*}g")
    return [x for g in groups if f"mark-{kind} role-mark" in g.get("class", "") for x in g]


def test_a_bar_an_operation_with_its_name_and_the_critical_path():
    chart = gantt_chart(SMALL, ["saw", 7, "idle"], "title")
    assert [mark.text for mark in marks(chart, "text")] == ["<b>'A'", "<b>'A'", "3"]
    assert (len(marks(chart, "rect")), len(marks(chart, "rule"))) == (3, 2)


def test_utilisation_counts_an_idle_machine():
    table = utilisation(SMALL, ["saw", 7, "idle"])
    assert table["utilisation"].tolist() == pytest.approx([0.6, 0.6, 0])
    assert table["idle"].tolist() == [2, 2, 5]


def test_ten_thousand_operations_are_all_drawn():
    rows = [(j, m, m, j + m, j + m + 1, False) for j in range(500) for m in range(20)]
    chart = gantt_chart(pd.DataFrame(rows, columns=COLUMNS), range(20), "large")
    assert (len(marks(chart, "rect")), marks(chart, "text")) == (10_000, [])
