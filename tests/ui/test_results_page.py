import csv
import io
from dataclasses import replace

import duckdb
import pytest
from playwright.sync_api import expect
from streamlit.testing.v1 import AppTest

from orthoshop import Client, Study
from orthoshop_analysis.wording import measure
from orthoshop_ui import backend


def sql(database, query):
    with duckdb.connect(database, read_only=True) as connection:
        return connection.execute(query).fetchall()


def ranges_in(database, column, factor):
    means = (
        f"SELECT avg({column}) AS mean FROM trials JOIN runs USING (study, run) "
        f"WHERE study = 1 AND role = 'design' GROUP BY settings->>'{factor}'"
    )
    return sql(database, f"SELECT max(mean) - min(mean) FROM ({means})")[0][0]


def test_the_figures_are_those_of_the_database(visit, site, database):
    user = visit(site)
    user.page.locator(".st-key-study-1").get_by_role("link", name="Open").click()
    answer = Client(database).results(1).answer.split("\n")
    expect(user.page.locator(".conclusion p")).to_have_text(answer)
    user.sees("mutation rate", ".st-key-table-best-levels")
    expect(user.page.locator("[class*=st-key-figure-]")).to_have_count(1)
    expect(user.page.locator("[class*=st-key-figure-] .marks")).to_contain_text("mutation rate")
    best = {row["factor"]: row["best"] for row in user.table("best-levels")}
    idle = [row["factor"] for row in user.table("best-levels") if row["as good"] == "any"]
    expect(user.page.locator(".st-key-table-best-levels .faint td:first-child")).to_have_text(idle)
    user.open("Interactions")
    user.chart("interaction-2")
    user.open("Levels and runs")
    expect(user.chart("main-effects")).to_contain_text(" ms")
    assert len(user.table("runs")) == 27
    exact = user.download("CSV", ".st-key-table-ranges").decode("utf-8-sig")
    for row, saved in zip(user.table("ranges"), csv.DictReader(io.StringIO(exact)), strict=True):
        expected = ranges_in(database, "cpu_seconds", row["factor"])
        assert row["range"] == measure(expected, "s", 2)
        assert float(saved["range"]) == pytest.approx(expected, rel=1e-6)
        assert row["best"] == best[row["factor"]]
    assert b"mutation rate" in user.download("SVG", ".st-key-figure-main-effects")

    user.open("ANOVA")
    user.choose("Response", "evaluations")
    user.sees("ANOVA of evaluations")
    assert user.page.url.endswith("/results?study=1&response=evaluations")
    [(total,)] = sql(
        database,
        "SELECT var_pop(evaluations) * count(*) FROM trials JOIN runs USING (study, run) "
        "WHERE study = 1 AND role = 'design'",
    )
    shown = user.table("anova")[-1]
    assert (shown["df"], float(shown["SS"])) == ("80", pytest.approx(total, rel=1e-5))
    saved = csv.DictReader(
        io.StringIO(user.download("CSV", ".st-key-table-anova").decode("utf-8-sig"))
    )
    assert float(list(saved)[-1]["SS"]) == pytest.approx(total, rel=1e-9)
    assert b"ANOVA of evaluations" in user.download("Download the report")


def test_each_tab_draws(visit, site, database, odd_name):
    user = visit(f"{site}/results?study=1")
    for tab, figure in [
        ("S/N ratios", "signal-to-noise"),
        ("Run times", "run-time-distributions"),
        ("Residuals", "residuals"),
        ("Convergence", "convergence"),
        ("Trials", "gantt"),
    ]:
        user.open(tab)
        user.chart(figure)

    user.type("Trial", "17")
    [(starts,)] = sql(database, "SELECT starts FROM trials WHERE study = 1 AND trial = 17")
    cells = user.page.locator(".st-key-table-schedule td:nth-child(4)")
    expect(cells).to_have_text(list(map(str, starts)))

    user.open("Compare")
    user.choose("Compare with", f"2 · {odd_name}")
    user.chart("main-effects-2")
    compared = {row["factor"]: row for row in user.table("comparison")}
    expected = ranges_in(database, "cpu_seconds", "MUTR")
    assert compared["MUTR"]["range in 1"] == measure(expected, "s", 2)
    assert compared["GGAP"]["best in 2"] == "–"

    user.open("Study file")
    assert user.download("Download the study file").decode() == Client(database).study(1).to_toml()


def test_names_show_as_typed_and_a_wrong_link_is_explained(visit, site, odd_name):
    user = visit(site)
    expect(user.page.locator(".st-key-study-2 h3")).to_have_text(f"2 · {odd_name}")
    user.page.locator(".st-key-study-2").get_by_role("link", name="Open").click()
    user.sees(odd_name, "h1")
    user.page.goto(f"{site}/results?study=<b>9")
    user.sees('There is no study "<b>9"', "[role=alert]")


def test_a_tuning_shows_its_path_and_reasons(visit, site, database):
    tuning = Client(database).results(3).to_json()
    user = visit(f"{site}/results?study=3")
    shown = user.table("factors")
    assert {row["factor"]: row["reason"] for row in shown} == tuning["reasons"]
    for name, value in tuning["best"].items():
        user.sees(f"{name} = {value}", ".conclusion")
    user.open("Path")
    assert [int(row["study"]) for row in user.table("path")] == [
        each["study"] for each in tuning["rounds"]
    ]
    user.press("Round 1", "link")
    user.sees("This is round 1 of tuning 3")
    user.chart("main-effects")


def test_one_click_takes_the_best_levels_to_solve(visit, site, database):
    best = Client(database).results(2).analysis.best
    user = visit(f"{site}/results?study=2")
    user.page.get_by_role("link", name="Solve a shop with these levels").click()
    user.sees(f"From study 2: SUBPOP = 2, MUTR = {best['MUTR']}, NIND = {best['NIND']}.")
    expect(user.page.get_by_label("NIND")).to_have_value(str(best["NIND"]))


def test_a_study_that_ends_while_its_page_loads_is_shown_as_finished(tmp_path, monkeypatch):
    study = Study(command={"run": ["echo", "{a}"]}, factors={"a": [1, 2]}, replicates=1)
    with Client(tmp_path / "orthoshop.duckdb", engine="local") as client:
        finished = client.run(study).status
    lists = [[finished], [replace(finished, state="running")]]
    monkeypatch.setattr(client, "studies", lambda: lists.pop() if lists[1:] else lists[0])
    monkeypatch.setattr(backend, "client", client, raising=False)
    page = AppTest.from_string("from orthoshop_ui.views.results import show; show()")
    heading = page.run(timeout=90).get("html")[0].proto.body
    assert ("finished" in heading, "partial" in heading) == (True, False)
