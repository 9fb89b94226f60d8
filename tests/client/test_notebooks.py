import re
from base64 import b64decode
from html import escape

import pandas as pd
import pytest

import orthoshop

ODD = "<b>$a$</b>"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    effects = pd.DataFrame({ODD: [1, 1, 2, 2, 1, 2], "y": [1.0, 1.2, 5.0, 5.2, 1.1, 5.1]})
    scores = pd.DataFrame({"instance": list("abcdef"), ODD: range(1, 7), "old": range(2, 8)})
    jobs = pd.DataFrame({"job": [ODD, "B"], "machine": ["M", "M"], "duration": [3, 4]})
    keys = {"instances": ["ft06"], "stop": {"evaluations": 200}, "replicates": 2}
    factors = {"algorithm": "ga", "factors": {"MUTR": [0.1, 0.9]}}
    with orthoshop.Client(tmp_path_factory.mktemp("db") / "a.duckdb", engine="local") as client:
        solvers = {ODD: {"algorithm": "ga"}, "ga": {}}
        return {
            "analysis": orthoshop.analyze(effects),
            "comparison": orthoshop.compare(scores),
            "solution": orthoshop.solve(jobs, evaluations=9),
            "study": client.run(orthoshop.Study(**factors, **keys)),
            "tuning": client.run(orthoshop.Study(**factors, **keys, tune={"budget": 20})),
            "solvers": client.run(orthoshop.Study(solvers=solvers, **keys)),
        }


@pytest.mark.parametrize(
    ("kind", "column", "picture"),
    [
        ("analysis", "mean y", "main-effects"),
        ("comparison", "mean rank", "critical-difference"),
        ("solution", "machine", "gantt"),
        ("study", "makespan", "main-effects"),
        ("tuning", "MUTR", "progress"),
        ("solvers", "solver", "critical-difference"),
    ],
)
def test_a_result_shows_itself_and_gives_a_frame(results, kind, column, picture):
    result = results[kind]
    page = result._repr_html_()
    assert escape(result.answer.split("\n")[0], quote=False) in page.replace("&#39;", "'")
    assert ODD not in page
    assert b64decode(re.search(r'base64,([^"]+)"', page)[1]).startswith(b"<svg")
    assert result.figures()[0].key == picture
    assert column in result.to_frame()


def test_the_frame_of_an_analysis_has_a_row_a_level(results):
    frame = results["analysis"].to_frame()
    assert frame["mean y"].tolist() == pytest.approx([1.1, 5.1])
    assert frame[["level", "best"]].to_numpy().tolist() == [[1, True], [2, False]]


def test_a_design_a_table_and_a_figure_show_themselves(results):
    design = orthoshop.design({ODD: [1, 2], "b": [3, 4]})
    assert design.to_frame().shape == (4, 2)
    for page in design._repr_html_(), results["analysis"].tables()[0]._repr_html_():
        assert escape(ODD) in page
    assert results["analysis"].figures()[0]._repr_svg_().startswith("<svg")
