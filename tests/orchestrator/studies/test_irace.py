import tomllib

import pytest

from orthoshop._studies.tune import as_tuning
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.studies import import_irace, make_definition, study_text
from orthoshop_orchestrator.studies.tuning import space_of

PARAMETERS = """
# name   switch      type   values
kind     "--"        c      (greedy, "ant#1", tabu)   # a comment
depth    "-d  "      i,log  (1, 64)       | kind == "tabu"
rate.x   "--rate="   r      (0, 1)
size     "--size "   o      (1, 2, 8)
flag     ""          c      ("", "--fast")
mode     "--mode "   c      (01)          | kind != "greedy"

[forbidden]
kind == "greedy" & size > 1

[global]
digits = 2
"""
RUNNER = """#!/bin/sh
[ -e "$4" ] || exit 1
printf '%s|' "$@" > "call-$1-$2-$3"
echo "$# 0.5"
"""


@pytest.fixture
def imported(tmp_path):
    def convert(source):
        if isinstance(source, str):
            (tmp_path / "parameters.txt").write_text(source)
            source = tmp_path / "parameters.txt"
        unnamed = dict.fromkeys(["runner", "instances", "forbidden"])
        return tomllib.loads(
            study_text(import_irace(source, **unnamed, folder=tmp_path, warn=print))
        )

    return convert


def test_the_runner_is_called_as_irace_calls_it(cli, client, tmp_path):
    (tmp_path / "parameters.txt").write_text(PARAMETERS)
    (tmp_path / "forbidden.txt").write_text("depth > 32\n")
    (tmp_path / "target-runner").write_text(RUNNER)
    (tmp_path / "target-runner").chmod(0o755)
    (tmp_path / "Instances").mkdir()
    (tmp_path / "Instances" / "a b.tsp").touch()
    cli("import-irace", "parameters.txt", "--out", "study.toml")

    trials = client.run(as_tuning(tmp_path / "study.toml", 50)).trials
    assert trials["failure"].isna().all() and set(trials["time"]) == {0.5}
    assert set(trials["kind"]) == {"greedy", "ant#1", "tabu"}
    assert set(trials.query("kind == 'greedy'")["size"]) == {1} and trials["depth"].max() <= 32
    for trial in trials.to_dict("records"):
        expected = [trial["run"], 1, trial["seed"], "Instances/a b.tsp", f"--{trial['kind']}"]
        expected += ["-d", trial["depth"]] * (trial["kind"] == "tabu")
        expected += [f"--rate={round(trial['rate.x'], 2)}", "--size", trial["size"]]
        expected += ["--fast"] * bool(trial["flag"]) + ["--mode", "01"] * (
            trial["kind"] != "greedy"
        )
        call = tmp_path / f"call-{trial['run']}-1-{trial['seed']}"
        assert call.read_text() == "".join(f"{each}|" for each in expected)


def test_acotsp(imported, shared):
    space = space_of(make_definition(imported(shared / "experiments/irace_parameters_acotsp.txt")))
    assert len(space.names) == 11
    lowest, highest = space.runs_at(space.placed([[0] * 11, [1] * 11])[0])
    # Both alpha and beta are 0, which the file forbids.
    assert lowest == {
        "algorithm": "as",
        "localsearch": "0",
        "alpha": 0,
        "beta": 0,
        "rho": 0.01,
        "ants": 5,
    }
    assert highest.keys() - lowest.keys() == {"q0", "nnls", "dlb"}
    assert lowest not in space and highest in space


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('b "-b " i (1, "z")', '"z" is not a factor'),
        ('b "-b " i (1, "gamma(a)")', r'line 2: a bound of "b".*gamma\(\)'),
        ('b "-b " i (10, "a")', 'bounds of "b"'),
        ('b "-b " i (1, 5) | grepl("x", a)', r'line 2: the condition of "b".*grepl\(\)'),
        ('b "-b " i (1, 5) | z == 1', '"z" is not a factor'),
        ('b "-b " x (1, 5)', 'the type "x"'),
        ('b "-b " i (1.5, 5)', "whole numbers"),
        ('b "-b " c (x,, y)', "list with commas"),
        ('b "-b " r,log (0, 5)', "above 0"),
        ('a "-a " i (1, 5)', "defined twice"),
        ("b -b i (1, 5)", "line 2: .* is not a parameter"),
        ("[global]\nseed = 1", "can only set digits"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(imported, line, message):
    with pytest.raises(InputError, match=message):
        imported(f'a "-a " i (1, 9)\n{line}')
