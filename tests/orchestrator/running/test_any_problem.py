"""Instances that are no shops, in comparisons, studies and tunings alike."""

import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import orthoshop
from orthoshop import Study
from orthoshop.errors import InputError
from orthoshop_orchestrator.hosting.claim import find_holder
from orthoshop_orchestrator.rpc.remote import Remote
from orthoshop_orchestrator.studies import make_definition

# A load may weigh at most the number in its instance, and the heavier the better.
CHECK = '[ $(cat $1) -le $(cat $0) ] || { echo too heavy >&2; exit 1; }; echo "ok: load=$(cat $1)."'
LOAD = 'echo "best 1, so far" >&2; echo $(($(cat $0) * $2 / 100)) > $1; echo best $3'


def loader(percent, claim="2"):
    run = ["sh", "-c", LOAD, "{instance}", "{solution}", str(percent), claim]
    return {"run": run, "pattern": r"best (\S+)"}


@pytest.fixture
def loads(tmp_path, monkeypatch):
    """Makes a study of six trucks."""
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "trucks").mkdir()
    for number in range(1, 7):
        (folder / f"t{number}.load").write_text(f"{number}00")
    rows = "".join(f"t{number}{'.load' * (number % 2)};{number}00\n" for number in range(1, 7))
    (folder / "best_known.csv").write_text(f"Instance;Best known\n{rows}")
    (folder / "README").write_text("Six trucks.")
    problem = {"check": ["sh", "-c", CHECK, "{instance}", "{solution}"]}
    keys = {"instances": ["trucks"], "problem": problem, "goal": "max", "replicates": 1}
    return lambda **changes: Study(**keys | {"stop": {"seconds": 60}} | changes)


def test_a_checker_has_the_last_word_in_the_study_and_in_its_export(client, loads, tmp_path):
    solvers = {"cheat": loader(120), "boaster": loader(80, "9999"), "modest": loader(95)}
    results = client.run(loads(solvers=solvers))
    found = results.comparison.to_json()
    assert [(name, x["failed"], x["mean_gap"]) for name, x in found["solvers"].items()] == [
        ("modest", 0, 5),
        ("boaster", 0, 20),
        ("cheat", 6, None),
    ]
    assert set(results.trials["failure"].dropna()) == {"false"}
    assert results.trials["error"].dropna().str.endswith("too heavy").all()
    assert client.query("curve", study=1, trial=7)["value"].tolist() == [1, 80]
    assert client.query("instances", study=1)["best_found"].tolist()[:2] == [95, 190]
    assert "No trial of cheat gave a result." in results.answer
    assert "gap-against-time" in [figure.key for figure in results.figures()]
    for name in "trials.csv", "trials.parquet":
        results.export(tmp_path / name)
        again = orthoshop.compare(tmp_path / name).to_json()
        assert (again["solvers"], again["pairs"]) == (found["solvers"], found["pairs"])


def test_a_study_takes_gaps_to_the_best_known_and_reuses_its_runs(client, loads, tmp_path):
    results = client.run(loads(command=loader("{percent}"), factors={"percent": [80, 90]}))
    assert results.analysis.level_means["percent"] == pytest.approx({80: 20, 90: 10})
    assert results.analysis.best == {"percent": 90} and "the best known value" in results.answer
    assert "Convergence on trucks/t1.load" in results.to_html()
    results.export(tmp_path / "trials.csv")
    assert orthoshop.analyze(tmp_path / "trials.csv").best == {"percent": 90}

    (tmp_path / "trucks/t6.load").write_text("500")
    more = loads(command=loader("{percent}"), factors={"percent": [70, 90, 80]})
    results = client.run(more, reuse=1)
    assert results.reused == ["The study reuses 10 trials from study 1."]
    first = results.trials.query("instance == 'trucks/t1.load'")
    assert (first["cost"] == first["percent"]).all()


def test_a_tuning_meets_the_checker_and_reuses_another(client, loads):
    keys = {"command": loader("{percent}"), "factors": {"percent": {"min": 10, "max": 130}}}
    study = loads(instances=["trucks/t[12].*"], tune={"budget": 40}, **keys)
    first = client.run(study)
    assert 90 <= first.best["percent"] <= 100 and first.status.failed
    second = client.run(study, reuse=1)
    same = ["percent", "seed", "cost", "wall_seconds"]
    assert second.best == first.best and second.trials[same][:10].equals(first.trials[same][:10])


def test_a_function_gets_a_file_for_its_solution(client, loads):
    def fill(instance, solution, scratch, percent):
        assert not any(Path(scratch).iterdir())
        Path(scratch, "left behind").touch()
        Path(solution).write_text(str(int(Path(instance).read_text()) * percent // 100))

    results = client.run(loads(function=fill, factors={"percent": [50, 100]}))
    assert results.analysis.level_means["percent"] == pytest.approx({50: 50, 100: 0}, abs=1e-9)


def test_what_a_function_returns_is_its_solution(client, loads):
    def fill(instance, percent):
        print("a remark of 1 line")
        load = int(Path(instance).read_text()) * percent // 100
        return load if percent == 50 else str(load)

    problem = {"check": ["cat", "{solution}"]}
    results = client.run(loads(function=fill, factors={"percent": [50, 100]}, problem=problem))
    assert results.analysis.level_means["percent"] == pytest.approx({50: 50, 100: 0}, abs=1e-9)


@pytest.mark.parametrize("write", ["echo $1 > $0", "echo $1"])
def test_ignoring_sigterm_buys_no_time(client, loads, write):
    text = f"say() {{ {write}; }}; trap 'say 99' TERM; say 50; while :; do sleep 0.05; done"
    run = ["sh", "-c", text, "{solution}" if "$0" in write else "-", "{instance}"]
    keys = {"instances": ["trucks/t1*"], "stop": {"seconds": 1, "grace": 0}}
    solvers = {"deaf": {"run": run}, "quick": {"run": ["sh", "-c", "echo 60", "{instance}"]}}
    results = client.run(loads(solvers=solvers, problem={"check": ["cat", "{solution}"]}, **keys))
    assert results.trials["cost"].tolist() == [50, 60]


@pytest.mark.parametrize(
    ("printed", "cost"),
    [("cost 784\nOK", 784), ("of 5 routes: \N{MINUS SIGN}7.5.", -7.5), ("valid", 1)],
)
def test_the_result_is_the_last_number_that_the_checker_prints(client, loads, printed, cost):
    keys = {"solvers": {name: loader(90, "1") for name in "ab"}, "instances": ["trucks/t1*"]}
    results = client.run(loads(problem={"check": ["echo", printed]}, **keys))
    assert results.trials["cost"].tolist() == [cost, cost]


def test_a_file_is_one_instance_however_it_is_named(loads):
    keys = {"solvers": {name: loader(90) for name in "ab"}}
    assert loads(instances=["./trucks/t1.load", "trucks/*", "./trucks"], **keys).planned == 12
    with pytest.raises(InputError, match="are the same file"):
        loads(instances=["./trucks/t1.load", "trucks/t1.load"], **keys)


def test_a_server_expands_the_patterns_of_a_plain_message(serve, loads, client, tmp_path):
    keys = loads(solvers={"a": loader(90), "b": loader(80)}).definition.model_dump()
    keys |= {"instances": ["trucks/*.load"], "paths": {}, "best_known": {}}
    serve()
    holder = find_holder(tmp_path / "orthoshop.duckdb")
    remote = Remote(holder.address, holder.token)
    assert remote.submit(make_definition(keys), {}, "plain").planned == 12
    remote.close()
    client.wait(1)
    assert client.results(1).comparison.to_json()["solvers"]["a"]["mean_gap"] == 10


@pytest.mark.parametrize(
    ("problem", "solver", "failure", "cause"),
    [
        ({"check": ["sleep", "600"], "timeout": 0.2}, {}, "false", "had not ended after 0.2 s"),
        ({"check": ["sh", "-c", "kill -SEGV $$"]}, {}, "false", "died of signal 11"),
        ({"check": ["echo", "cost 1,234"]}, {}, "unreadable", "no plain number"),
        ({"check": ["echo", "cost inf"]}, {}, "unreadable", "no plain number"),
        ({}, {"pattern": r"Cost: (\d+)"}, "unreadable", 'Its last line was "best 2"'),
    ],
)
def test_a_trial_says_why_it_has_no_result(client, loads, problem, solver, failure, cause):
    solvers = {name: loader(90) | solver for name in "ab"}
    trials = client.run(loads(solvers=solvers, problem=problem, instances=["trucks/t1*"])).trials
    assert set(trials["failure"]) == {failure} and cause in trials["error"][0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"instances": ["trucks/t9.load"]}, 'there is no "trucks/t9.load" in'),
        ({"instances": ["trucks/*.vrp"]}, "nothing matches"),
        ({"problem": None, "goal": "min", "instances": ["trucks/t1.load"]}, r"add \[problem\]"),
        ({"problem": {"check": ["./absent"]}}, r"\[problem\] check: there is no program"),
        ({"problem": {"check": ["true", "{answer}"]}}, "unknown placeholder"),
        ({"solvers": {"a": loader(1), "ga": {}}}, "is for job shops"),
        ({"solvers": {"a": loader(1), "b": {"run": ["x"], "pattern": "best"}}}, "in parentheses"),
        ({"stop": {"memory": 4000}}, 'such as "4 GB"'),
        ({"response": "wall_second"}, 'Did you mean "wall_seconds"'),
    ],
)
def test_a_wrong_study_is_refused_before_any_trial(client, loads, changes, message):
    with pytest.raises(InputError, match=message):
        client.submit(loads(**{"solvers": {"a": loader(90), "b": loader(80)}} | changes))


def test_the_studys_folder_has_best_known_values_for_shops_too(tmp_path):
    (tmp_path / "best_known.csv").write_text("instance,best_known\nft06,50\n")
    (tmp_path / "s.toml").write_text(
        'instances = ["ft06", "ft10"]\nsolvers = ["ga", "memetic"]\nstop = { seconds = 1 }'
    )
    assert Study.load(tmp_path / "s.toml")._plan.problem.best_known == [50, 930]


@pytest.mark.ray
@pytest.mark.skipif(not all(map(shutil.which, ["cadical", "minisat"])), reason="needs both solvers")
def test_the_example_of_two_sat_solvers(command, cli, tmp_path):
    shutil.copytree(Path(__file__).parents[3] / "examples/sat", tmp_path, dirs_exist_ok=True)
    subprocess.run([sys.executable, tmp_path / "generate.py", "100"], check=True)
    study = (tmp_path / "compare.toml").read_text()
    assert list(tomllib.loads(study)["solvers"]) == ["cadical", "minisat"]
    liar = '[solvers.liar]\nrun = ["sh", "-c", "echo v 1 2 3 0", "{instance}"]\n'
    (tmp_path / "compare.toml").write_text(study + liar)
    found = json.loads(command("run", "compare.toml", "--json").stdout)["comparison"]["solvers"]
    assert {name: x["solved"] for name, x in found.items()} == {
        "cadical": 24,
        "minisat": 24,
        "liar": 0,
    }
    assert found["liar"]["par2"] == 10 > 1 > found["minisat"]["par2"]
    cli("report", 1, "--out", "report.html", "--export", "paper")
    assert {"cactus", "scatter"} < {file.stem for file in (tmp_path / "paper").glob("*.svg")}
