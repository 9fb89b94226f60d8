from xml.etree import ElementTree

import pandas as pd

from orthoshop_analysis.charts import Scenery, gantt_chart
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


def test_a_real_shop_has_dates_off_time_changeovers_and_late_marks():
    hour, monday = 3_600_000, 1_799_020_800_000
    table = SMALL.assign(
        **{name: monday + 12 * hour * SMALL[name] for name in ("start", "end")},
        **{"critical": False, "late by": ["3 h", "3 h", ""]},
    )
    span = pd.DataFrame({"machine": ["saw"], "start": [monday], "end": [monday + hour]})
    chart = gantt_chart(table, ["saw", 7], "title", scenery=Scenery(monday, True, "h", span, span))
    fills = [mark.get("fill") for mark in marks(chart, "rect")]
    assert fills[0] == fills[1] != fills[2]
    assert (len(fills), fills[3].startswith("url("), len(marks(chart, "symbol"))) == (5, True, 1)
    assert "Tue 5 Jan" in to_svg(chart)


def test_ten_thousand_operations_are_all_drawn():
    rows = [(j, m, m, j + m, j + m + 1, False) for j in range(500) for m in range(20)]
    chart = gantt_chart(pd.DataFrame(rows, columns=COLUMNS), range(20), "large")
    assert (len(marks(chart, "rect")), marks(chart, "text")) == (10_000, [])
