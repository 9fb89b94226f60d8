import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import orthoshop
from orthoshop import Client, Study
from orthoshop._studies.tune import as_tuning
from orthoshop_core.errors import InputError, RunError

ROOT = Path(__file__).parents[3]
RANGES = {"a": {"min": 0, "max": 100}, "b": {"min": 0, "max": 100}}
BOWL = "echo $((($1 - 70) * ($1 - 70) + ($2 - 20) * ($2 - 20) + $3 % 50))"
COUNTED = "echo >> calls; "


def test_a_tuning_of_the_genetic_algorithm(small, client, tmp_path):
    factors = {"MUTR": {"min": 0.005, "max": 0.9, "log": True}, "NIND": {"min": 4, "max": 60}}
    study = small(factors=factors, tune={"budget": 60, "confirm_on": ["ft10"]})
    results = client.run(study)
    trials = results.trials
    assert results.status.state == "finished" and len(trials) == results.status.trials <= 60
    assert trials.groupby(["round", "instance", "replicate"])["seed"].nunique().eq(1).all()
    search, confirmation = (trials[trials["phase"] == each] for each in ("design", "confirmation"))
    assert set(search["instance"]) == {"ft06"} and set(confirmation["instance"]) == {"ft06", "ft10"}
    assert not set(search["seed"]) & set(confirmation["seed"])
    assert set(confirmation.query("role == 'defaults'")["NIND"]) == {250}

    found = json.loads(json.dumps(results.to_json(), allow_nan=False))
    carried = confirmation.query("role == 'recommended' and instance == 'ft10'")["makespan"]
    assert found["transfer"]["best"]["response"]["mean"] == pytest.approx(carried.mean())
    assert tomllib.loads(results.to_paste())["fixed"] == study.definition.fixed | found["best"]
    for each in found["rounds"]:
        opened = client.results(each["study"])
        assert len(opened.trials) == each["trials"] and opened.analysis, opened.why_no_analysis

    results.report(tmp_path / "report.html")
    assert found["reasons"]["MUTR"] in (tmp_path / "report.html").read_text()
    results.export(tmp_path / "trials.csv")
    assert len(pd.read_csv(tmp_path / "trials.csv")) == len(trials)


def test_a_stopped_tuning_resumes_to_the_same_end(script, client, tmp_path, until):
    gate = "while [ -e hold ] && [ $(stat -c %s calls) -gt 22 ]; do sleep 0.05; done; "
    study = script(COUNTED + gate + BOWL, factors=RANGES, tune={"budget": 50})
    (tmp_path / "hold").touch()
    number = client.submit(study)
    # The 22nd call is held too if the 23rd starts beside it.
    until(lambda: client.status(number).trials >= 21)
    assert client.cancel(client.studies()[-1].study).study == number
    assert "running" not in {each.state for each in client.studies()}
    assert client.results(number).best is None and client.results(number).to_html()
    (tmp_path / "hold").unlink()
    client.resume(number)
    assert client.wait(number).state == "finished"

    (tmp_path / "calls").unlink()
    resumed, straight = client.results(number), client.run(study)
    columns = ["round", "seed", "a", "b", "cost"]
    assert resumed.trials[columns].equals(straight.trials[columns])
    assert len((tmp_path / "calls").read_text()) == straight.status.trials <= 50
    assert abs(resumed.best["a"] - 70) < 8 and abs(resumed.best["b"] - 20) < 8


def test_a_killed_tuning_resumes_to_the_same_end(script, client, launch, tmp_path, until):
    gate = "while [ -e hold ] && [ $(stat -c %s calls) -gt 12 ]; do sleep 0.05; done; "
    study = script(COUNTED + gate + BOWL, factors=RANGES, tune={"budget": 30})
    (tmp_path / "bowl.toml").write_text(study.to_toml())
    (tmp_path / "hold").touch()
    process = launch("tune", "bowl.toml", "--engine", "local")
    try:
        until(lambda: client.studies() and client.status(1).trials >= 11)
        process.kill()
        process.wait()
    finally:
        (tmp_path / "hold").unlink()
    assert [each.state for each in client.studies()] == ["interrupted", "finished", "interrupted"]
    client.resume(1)
    assert client.wait(1).state == "finished"
    columns = ["round", "seed", "a", "b", "cost"]
    assert client.results(1).trials[columns].equals(client.run(study).trials[columns])


def test_a_broken_command_stops_it_early_and_can_be_mended(script, client, db, tmp_path):
    text = f"[ -e licence ] || {{ echo no licence >&2; exit 1; }}; {BOWL}"
    with pytest.raises(RunError, match="no licence"):
        orthoshop.tune(script(text, factors=RANGES), 30, db=db, engine="local")
    assert client.status(1).state == "failed" and client.status(1).trials < 30
    (tmp_path / "licence").touch()
    client.resume(1)
    status = client.wait(1)
    assert (status.state, status.failed) == ("finished", 0)


def test_a_finished_tuning_goes_on_with_a_larger_budget(script, cli, client, tmp_path):
    study = script(BOWL, factors=RANGES, tune={"defaults": {"a": 10, "b": 90}})
    (tmp_path / "bowl.toml").write_text(study.to_toml())
    cli("tune", "bowl.toml", "--budget", 20, "--engine", "local")
    before = client.results(1).trials
    assert "from 33 to" in cli("resume", 1, "--budget", 25, status=2).stderr
    found = json.loads(cli("resume", 1, "--budget", 70, "--engine", "local", "--json").stdout)
    after = client.results(1).trials
    assert (len(before), found["trials"], found["planned"]) == (20, 70, 70)
    assert after[:20][["seed", "a", "b", "cost"]].equals(before[["seed", "a", "b", "cost"]])
    last = after["round"] == after["round"].max()
    assert not set(after[last]["seed"]) & set(after[~last]["seed"])
    assert found["best"] == pytest.approx({"a": 70, "b": 20}, abs=5)
    assert found["confirmation"]["verdict"] == "better"


def test_only_a_tuning_takes_a_budget(script, client):
    study = client.run(script("echo $1")).status.study
    with pytest.raises(InputError, match="only a tuning"):
        client.resume(study, budget=100)


def test_a_first_round_in_which_all_fail_does_not_end_it(script, client):
    text = f"[ $1 -gt 55 ] && [ $1 -lt 80 ] || exit 1; {BOWL}"
    results = client.run(script(text, factors=RANGES, tune={"budget": 70}))
    assert results.trials.query("round == 1")["failure"].notna().all()
    assert results.status.trials == 70 and 55 < results.best["a"] < 80


def test_penalties_are_named_and_left_out_of_the_path(script, client):
    text = f"[ $1 -gt 80 ] && echo 1.7976931348623157e308 || {BOWL}"
    results = client.run(script(text, factors=RANGES, tune={"budget": 50}))
    assert results.best == pytest.approx({"a": 70, "b": 20}, abs=5)
    assert "1.79769e+308" in " ".join(results.verdicts)
    assert "e+308" not in "".join(figure.chart.to_json() for figure in results.figures())
    assert client.results(results.rounds[0]).analysis.best["a"] == 50


def test_a_function_is_tuned_through_rounds_that_leave_a_factor_unset(client):
    def cost(way, up, down):
        return 5 + up if way == "up" else (down - 0.3) ** 2

    unit = {"min": 0, "max": 1}
    factors = {"way": ["up", "down"], "up": unit, "down": unit}
    conditions = {name: f'way == "{name}"' for name in ("up", "down")}
    tune = {"budget": 30, "conditions": conditions}
    results = client.run(Study(function=cost, factors=factors, tune=tune))
    assert (results.status.state, results.status.failed) == ("finished", 0)
    assert results.best == {"way": "down", "down": pytest.approx(0.3, abs=0.05)}
    assert client.run(client.study(results.rounds[-1])).status.failed == 0


def test_a_function_is_tuned_through_a_server_that_allows_it(serve):
    study = Study(function=lambda x: -abs(x - 0.3), goal="max", factors={"x": {"min": 0, "max": 1}})
    host = serve(allow_commands=False)
    with pytest.raises(InputError, match="--allow-commands"):
        orthoshop.tune(study, 30, server=host.address)
    host.close()
    results = orthoshop.tune(study, 30, server=serve().address)
    assert results.best["x"] == pytest.approx(0.3, abs=0.05)


@pytest.mark.parametrize(
    ("changes", "budget", "message"),
    [
        ({}, None, "needs a budget"),
        ({}, 5, "too small"),
        ({}, 10**9, "100000"),
        ({"factors": {"MUTR": {"min": 0.5, "max": 0.1}}}, 50, "less than max"),
        ({"factors": {"MUTR": {"min": 0, "max": 1, "log": True}}}, 50, "above 0"),
        ({"factors": {"MUTR": {"min": 0, "max": 2}}}, 50, "from 0 to 1"),
        ({"tune": {"confirm_on": ["ft06"]}}, 50, "listed already"),
        ({"tune": {"defaults": {"NIND": 0}}}, 50, "NIND"),
        ({"tune": {"forbidden": ["NIND > 0 & SUBPOP == 2"]}}, 50, "forbidden"),
    ],
)
def test_a_wrong_tuning_is_refused(small, changes, budget, message):
    with pytest.raises(InputError, match=message):
        as_tuning(small(**changes), budget)


def test_run_does_not_drop_a_rule(small, client):
    with pytest.raises(InputError, match="orthoshop tune"):
        client.submit(small(tune={"forbidden": ["NIND > 10"]}))


def test_the_annealing_example(cli):
    folder = ROOT / "examples" / "annealing"
    assert Study.load(folder / "study.toml").warnings == []
    tuned = cli("tune", folder / "tune.toml", "--budget", 26, "--engine", "local", "--json")
    found = json.loads(tuned.stdout)
    assert found["trials"] <= 26 and found["best"]["move"] == "reverse"
    assert "--move reverse" in cli("show", found["study"]).stdout


def test_the_function_example(tmp_path):
    script = [sys.executable, ROOT / "examples" / "tune_function.py"]
    done = subprocess.run(script, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "momentum" in done.stdout
    assert (
        Client(tmp_path / "orthoshop.duckdb").results(1).to_json()["confirmation"]["verdict"]
        == "better"
    )


def test_the_cpsat_example(client, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    results = client.run(as_tuning(ROOT / "examples" / "cpsat" / "tune.toml", 17))
    assert (results.status.state, results.status.failed) == ("finished", 0)
    assert (
        results.trials.query("proved == 1").groupby("instance")["makespan"].nunique().tolist()
        == [1] * 3
    )
