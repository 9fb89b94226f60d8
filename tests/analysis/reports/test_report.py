import json
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pandas as pd
import pytest

from orthoshop_analysis.charts import Figure, chart_bytes, convergence_chart, result_figures
from orthoshop_analysis.charts.convergence import quartile_curves
from orthoshop_analysis.charts.save import to_svg
from orthoshop_analysis.reports import Section, Table, export_files, render_report
from orthoshop_analysis.stats import analyze
from orthoshop_core.outputs import write_folder

HOSTILE = "</script><img src=x onerror=alert(1)> a.b['\"]"
HISTORY = pd.DataFrame(
    [(1, 1, 90), (1, 100, 60), (2, 1, 80), (2, 10, 70), (3, 1, 70)],
    columns=["trial", "evaluations", "makespan"],
)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += data


def test_the_report_is_self_contained_and_keeps_names_as_text(times):
    table = times.rename(columns={"A": HOSTILE}).replace({"B": {1: HOSTILE}})
    analysis = analyze(table, "time", [HOSTILE, "B"], interactions=[f"{HOSTILE}:B"], cutoff=22)
    page = Page(render_report(analysis, HOSTILE, [Section("Repeat", code=HOSTILE)]))
    assert "svg" in page.tags and not page.tags & {"script", "img", "link", "iframe"}
    assert page.links and all(link.startswith(("data:", "#")) for link in page.links)
    order = ["choose", "Main effects on the median", f"Interaction {HOSTILE}", "ANOVA of time"]
    assert sorted(order, key=page.text.index) == order
    assert page.text.rindex("Repeat") > page.text.index("ANOVA of time")


def test_charts_hold_aggregates_and_name_units_and_meanings(times):
    many = pd.concat([times] * 50)
    analysis = analyze(
        many, "time", list("ABC"), cutoff=22, unit="s", meanings={"A": "the rate"}, resamples=0
    )
    light, dark = (
        {f.key: f.chart for f in result_figures(analysis, dark)} for dark in (False, True)
    )
    for chart in light.values():
        assert max(map(len, chart.to_dict()["datasets"].values())) <= 600
    drawn = "".join(ElementTree.fromstring(to_svg(light["main-effects"])).itertext())
    assert "mean time" in drawn and "10 s" in drawn and "the rate" in drawn
    (points,) = light["main-effects"].to_dict()["datasets"].values()
    assert [point["value"] for point in points[:3]] == list(analysis.means["A"].values)
    assert dark["main-effects"].to_dict()["config"]["background"] == "transparent"


def test_convergence_carries_finished_trials_forward():
    curves = quartile_curves(HISTORY, "evaluations", "makespan", None)
    assert curves[["x", "low", "median"]].iloc[[0, -1]].to_numpy().tolist() == [
        [1, 75, 80],
        [100, 65, 70],
    ]


def test_export_writes_every_format(tmp_path):
    table = Table("t", "50% & more", pd.DataFrame({"a_b": ["=1+1", "-3"], "x": [1 / 3, None]}))
    figure = Figure("f", "Curves", convergence_chart(HISTORY))
    write_folder(tmp_path, export_files([table], [figure]), [], force=False)
    assert (tmp_path / "t.csv").read_text() == "a_b,x\n'=1+1,0.3333333333333333\n-3,\n"
    latex = (tmp_path / "t.tex").read_text()
    for part in (r"50\% \& more", r"a\_b & x \\", r"=1+1 & 0.3333 \\", r"-3 & -- \\", "{lr}"):
        assert part in latex
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(tmp_path / "f.svg").getroot().tag.endswith("svg")


def test_a_chart_as_a_page_carries_its_own_script():
    chart = convergence_chart(HISTORY, y_title=HOSTILE)
    html = chart_bytes(chart, ".html").decode()
    assert Page(html).links == []
    spec = json.loads(re.search(r'vegaEmbed\("#chart", (.*), \{actions', html)[1])
    assert spec["layer"][1]["encoding"]["y"]["title"] == HOSTILE


def test_a_character_that_no_font_has_is_warned_of(recwarn):
    chart_bytes(convergence_chart(HISTORY, y_title="α × 2"), ".png")
    chart_bytes(convergence_chart(HISTORY, y_title="\U000f1234"), ".svg")
    assert not recwarn
    with pytest.warns(UserWarning, match="no font on this machine has \U000f1234"):
        chart_bytes(convergence_chart(HISTORY, y_title="\U000f1234"), ".png")
