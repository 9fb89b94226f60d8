"""What a program that shows results, such as the pages, gets from the public names."""

import pytest

import orthoshop


def test_a_study_tells_its_size_before_it_runs(small):
    study = small()
    assert (study.design.array, len(study.design.runs), study.planned) == ("L4", 4, 12)
    assert study.fingerprint == small().fingerprint != small(seed=2).fingerprint
    tuning = small(tune={"budget": 40})
    assert (tuning.design, tuning.planned) == (None, 40)


def test_results_come_as_tables_figures_and_settings(client, small):
    results = client.run(small())
    analysis = results.analysis
    assert results.best_settings() == {"SUBPOP": 2, "MIGGEN": 20} | analysis.best
    assert (analysis.has_best, analysis.meanings["MUTR"]) == (True, "mutation rate")
    anova = next(table for table in analysis.tables() if table.key == "anova")
    assert anova.frame["SS"][0] == analysis.anova["ss"]["MUTR"]
    assert b"mutation rate" in analysis.figures()[0].to_bytes("svg")

    curves = client.query("curves", study=1, axis="evaluations")
    chart = results.convergence(curves, "evaluations", by="NIND").chart
    assert set(chart.data["group"]) == {"4", "20"}
    assert results.convergence(curves[:0], "evaluations") is None
    assert client.timetable(1, 1).to_frame()["end"].max() == results.trials["makespan"][0]


def test_results_say_why_they_have_no_analysis(client, script):
    results = client.run(script("exit 1"))
    assert (results.analysis, results.why_no_analysis) == (None, "no trial has given a result yet.")
    assert "exit status 1" in results.failures.frame["error"][0]
    with pytest.raises(orthoshop.errors.RunError, match="cannot be analysed"):
        results.best_settings()
