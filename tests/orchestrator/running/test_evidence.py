"""Studies count evidence as `analyze` does, and so do their exports."""

import pytest

import orthoshop
from orthoshop.errors import InputError


def test_a_level_that_mostly_fails_is_neither_recommended_nor_confirmed(client, script):
    study = script("[ $1 = 2 ] || [ $(($3 % 5)) = 0 ] || exit 1; echo $(($1 + $2))", replicates=10)
    results = client.run(study)
    found, trials = results.analysis.to_json(), results.trials
    assert found["best"] == {"a": 2, "b": 10}
    assert found["unfinished"]["a"] == {"1": results.status.failed, "2": 0}
    assert set(trials.loc[trials["phase"] == "confirmation", "a"]) == {2}


def test_shared_seeds_are_a_block_in_the_study_and_in_its_export(client, script, tmp_path):
    text = "echo $((1000 + $3 % 499 + 3 * $1 + $3 / 7 * $2 * $1 % 3))"
    results = client.run(script(text, replicates=8, design={"shared_seeds": True}))
    results.export(tmp_path / "trials.csv")
    exported = orthoshop.analyze(tmp_path / "trials.csv", results.response)
    assert results.analysis.anova.loc["a", "p"] < 0.001
    assert exported.anova.equals(results.analysis.anova)


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_labels_stay_labels_through_an_export(client, script, tmp_path, suffix):
    factors = {"a": ["3.1", "3.10", "007"], "b": ["-o", "-O"]}
    results = client.run(script('echo "$((${#1} * 10 + $3 % 3))"', factors=factors))
    results.export(path := tmp_path / f"trials.{suffix}")
    exported = orthoshop.analyze(path, results.response)
    assert exported.level_means == results.analysis.level_means


def test_every_run_meets_the_outer_array_and_is_aimed_at_the_target(client, script):
    # Level a = 2 damps what the heat does, and b sets the size.
    text = "echo $(($2 * (1000 + $4 * 90 / ($1 * $1 * $1)) + $3 % 5))"
    command = {"run": ["sh", "-c", text, "sh", "{a}", "{b}", "{seed}", "{heat}"]}
    factors, noise = {"a": [1, 2], "b": [10, 20, 30]}, {"heat": [-1, 1]}
    study = script("", command=command, factors=factors, noise=noise, goal="nominal", target=20_000)
    results = client.run(study)
    found, trials = results.to_json(), results.trials
    assert (study.planned, len(found["analysis"]["sn"]["runs"])) == (24, 6)
    assert found["analysis"]["best"] == {"a": 2, "b": 20} == found["confirmation"]["levels"]
    assert found["analysis"]["columns"]["heat"] == "noise"
    assert sorted(trials.loc[trials["role"] == "recommended", "heat"]) == [-1, -1, 1, 1]
    assert found["confirmation"]["observed"] == pytest.approx(20_000, abs=5)
    assert "[noise]" in client.study(results.status.study).to_toml()
    assert "Outer array" in results.to_html()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"noise": {"NIND": [4, 8]}}, r"both \[factors\] and \[noise\]"),
        ({"noise": {"XOVRR": [0.1, 0.9]}}, 'Did you mean "XOVR"'),
        ({"noise": {"XOVR": [0.5]}}, r"\[noise\]: .*XOVR"),
        ({"noise": {"XOVR": [0.1, 0.9]}, "tune": {"budget": 99}}, "cannot go with a tuning"),
        ({"target": 55}, r"belongs under \[stop\]"),
        ({"goal": "nominal", "replicates": 1}, "needs a spread"),
    ],
)
def test_a_wrong_robust_design_is_refused(small, changes, message):
    with pytest.raises(InputError, match=message):
        small(**changes)
