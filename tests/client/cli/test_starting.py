import json
import re
import subprocess
import sys
import tomllib

import pandas as pd
import pytest

import orthoshop
from orthoshop import Client, Study
from orthoshop._cli.starters import starter_files
from orthoshop.errors import InputError
from orthoshop_orchestrator.hosting import Claim


def test_a_new_study_runs_as_it_is_and_is_never_overwritten(cli, tmp_path):
    assert "orthoshop run study.toml" in cli("new").stderr
    assert "choose MUTR = 0.005" in " ".join(
        cli("run", "study.toml", "--engine", "local").stdout.split()
    )
    (tmp_path / "study_program.py").write_text("mine")
    (tmp_path / "study.toml").unlink()
    assert "study_program.py: Orthoshop has no record" in cli("new", "--program", status=2).stderr
    assert (tmp_path / "study_program.py").read_text() == "mine"
    assert not (tmp_path / "study.toml").exists()


@pytest.mark.parametrize(("kind", "planned"), [("tuning", 120), ("comparison", 32)])
def test_the_other_kinds_are_commented_and_whole(kind, planned, tmp_path):
    [(path, text)] = starter_files(kind, tmp_path / "a b.toml", False, [], [], []).items()
    path.write_text(text)
    study = Study.load(path)
    assert (study.name, study.planned, study.warnings) == ("a b", planned, [])
    assert text.count("\n#") >= 6


def test_a_command_keeps_its_words_and_runs_where_it_was_typed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "studies").mkdir()
    (tmp_path / "my cost.py").write_text("import sys; print(float(sys.argv[1]))")
    (tmp_path / "p.txt").touch()
    command = f"""{sys.executable} 'my cost.py' {{a}} {{b}} {{c}} '"x\\' {{instance}}"""
    factors = ["a=0.001..1", "b=2..9", "c=007,fast"]
    out = tmp_path / "studies" / "t.toml"
    text = starter_files("tuning", out, False, [command], factors, ["p*.txt"])[out]
    keys = tomllib.loads(text)
    assert keys["command"]["run"][1:] == ["my cost.py", "{a}", "{b}", "{c}", '"x\\', "{instance}"]
    assert (keys["command"]["folder"], keys["instances"]) == ("..", ["p.txt"])
    assert keys["factors"] == {
        "a": {"min": 0.001, "max": 1, "log": True},
        "b": {"min": 2, "max": 9},
        "c": ["007", "fast"],
    }


@pytest.mark.parametrize(
    ("command", "factors", "cause"),
    [
        ("echo {a}", [], "Add --factor a="),
        ("echo {a}", ["a=1,2", "b=1,2"], "where b goes"),
        ("echo {a}", ["a=1..2"], "a range is for a tuning"),
        ("echo {a}", ["a=1"], "takes a name and levels"),
        ("echo {a}", ["a=1,2", "a=3,4"], "twice"),
        ("echo {a} {instance}", ["a=1,2"], "need each other"),
        ("echo '{a}", ["a=1,2"], "cannot be split"),
        (None, ["a=1,2"], "with a --command"),
    ],
)
def test_what_would_not_run_is_refused(command, factors, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        starter_files("study", tmp_path / "s.toml", False, [command] * bool(command), factors, [])


def test_a_comparison_takes_several_programs_and_points_elsewhere_for_other_problems(tmp_path):
    out, commands = tmp_path / "c.toml", ["echo 1 {instance}", "echo 2 {instance}"]
    text = starter_files("comparison", out, False, commands, [], [])[out]
    assert [x["run"][1] for x in tomllib.loads(text)["solvers"].values()] == ["1", "2"]
    (tmp_path / "cities.txt").write_text("Rome Paris Oslo")
    with pytest.raises(InputError, match="make the solver a factor"):
        starter_files("comparison", out, False, commands, [], [str(tmp_path / "*.txt")])


def test_status_knows_of_a_command_that_is_starting(cli, tmp_path):
    claim = Claim.take(tmp_path / "orthoshop.duckdb")
    assert "is starting its engine" in cli("status").stdout
    claim.release()


def test_status_starts_nothing(cli, tmp_path):
    printed = " ".join(cli("status").stdout.split())
    assert f"{tmp_path / 'orthoshop.duckdb'}. The first study will create it." in printed
    assert "No server is in use" in printed
    assert list(tmp_path.iterdir()) == []


def test_status_names_a_server_and_what_it_runs(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("ORTHOSHOP_TOKEN", "for this test")
    options = ["--port", "0", "--engine", "local", "--workers", "3", "--allow-commands"]
    command = [sys.executable, "-m", "orthoshop", "serve", *options]
    slow = Study(name="slow", command={"run": ["sleep", "{a}"]}, factors={"a": [200, 300]})
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = next(filter(None, (re.search(r"127[.\d]+:\d+", x) for x in server.stderr)))[0]
            with Client(server=address) as client:
                client.submit(slow)
            printed = " ".join(cli("status").stdout.split())
            found = json.loads(cli("status", "--server", address, "--json").stdout)
        finally:
            server.terminate()
    assert f"at {address} (process {server.pid}, started by `orthoshop serve`)" in printed
    assert "engine local, on 3 cores. Study 1 (slow) is running" in printed
    assert (found["engine"], found["cores"], found["running"][0]["name"]) == ("local", 3, "slow")
    assert found["database"] == str(tmp_path / "orthoshop.duckdb")


def test_solvers_of_any_problem_are_compared_through_a_study(cli, tmp_path):
    instances = [word for size in range(1, 8) for word in ("--instance", size)]
    command = "expr {instance} + {solver} + 100"
    cli("new", "--command", command, "--factor", "solver=10,20", *instances)
    cli("run", "study.toml", "--engine", "local", "--replicates", 1)
    cli("export", 1, "--out", "trials.csv")
    trials = pd.read_csv(tmp_path / "trials.csv").rename(columns={"solver": "m"})
    assert orthoshop.compare(trials).answer.startswith("10 is better than 20 on 7 instances.")


def test_the_command_for_a_filled_sheet_keeps_the_goal(cli, tmp_path):
    (tmp_path / "s.toml").write_text('goal = "max"\nfactors = { a = [1, 2] }')
    assert "analyze runs.csv --goal max" in cli("design", "s.toml", "--out", "runs.csv").stderr
