import json
import re

import pytest

from orthoshop._studies.tune import as_tuning
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.studies import import_irace

LOGGING_RUNNER = """#!/bin/sh
echo "$(printf '%s|' "$@")" >> calls
echo "$(echo "$@" | cksum | cut -c1-4)"
"""
SCENARIO = """
## A comment, as in irace's template.
parameterFile = "./space.txt"
targetRunner <- './bin/run'
execDir = "./arena"; maxExperiments = 2 * 20
trainInstancesDir = "./data"
trainInstancesFile = "train.txt"
configurationsFile = "start.txt"
forbiddenFile = "never.txt"
digits = 1
"""


@pytest.fixture
def write(tmp_path):
    """Makes a set-up in a folder of its own, and returns its scenario."""

    def make(files):
        usual = {
            "scenario.txt": "maxExperiments = 20",
            "parameters.txt": 'speed "--speed " i (1, 90)',
            "target-runner": LOGGING_RUNNER,
        }
        for name, text in (usual | files).items():
            path = tmp_path / "set up" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
            path.chmod(0o755)
        return tmp_path / "set up" / "scenario.txt"

    return make


@pytest.fixture
def calls(write, client):
    """Tunes a set-up. Returns the runner's arguments from the instance on, call by call."""

    def run(files):
        scenario = write(files)
        status = client.run(as_tuning(scenario, None, print)).status
        assert (status.state, status.failed) == ("finished", 0)
        lines = scenario.with_name("calls").read_text().splitlines()
        return [line.split("|")[3:-1] for line in lines]

    return run


def imported(source):
    remarks = []
    return import_irace(source, folder=source.parent, warn=remarks.append), " ".join(remarks)


def test_a_scenario_runs_as_it_is(write, cli):
    scenario = write(
        {
            "scenario.txt": SCENARIO,
            "space.txt": 'rate "-r " r (0, 2)\nrule "--" c (a, b, c)\n'
            'k "-k " i (1, 9) | rule == "b"',
            "bin/run": LOGGING_RUNNER,
            "arena/.keep": "",
            "train.txt": "one.dat\ntwo.dat  # the larger",
            "start.txt": "rule rate k\nb 0.5 7\nc 1.5 NA",
            "never.txt": 'rule == "a" & rate > 1',
        }
    )
    found = json.loads(cli("tune", scenario, "--engine", "local", "--json").stdout)
    assert (found["trials"], found["failed"]) == (40, 0)
    assert found["defaults"] == {"rate": 0.5, "rule": "b", "k": 7}

    lines = (scenario.parent / "arena" / "calls").read_text().splitlines()
    made = [line.split("|")[:-1] for line in lines]
    data = scenario.parent / "data"
    assert {(x[1], x[3]) for x in made} == {("1", f"{data}/one.dat"), ("2", f"{data}/two.dat")}
    settings = {x[0]: x[4:] for x in made}
    assert all(settings[x[0]] == x[4:] for x in made), "a number names one setting"
    assert settings["1"] == ["-r", "0.5", "--b", "-k", "7"]
    assert ["-r", "1.5", "--c"] in settings.values()
    for _, rate, rule, *_ in settings.values():
        assert re.fullmatch(r"\d\.\d", rate) and not (rule == "--a" and float(rate) > 1)


def test_values_and_instances_are_split_as_a_shell_splits_them(calls):
    made = calls(
        {
            "scenario.txt": 'maxExperiments = 20\ntrainInstancesFile = "list.txt"',
            "list.txt": "a.cnf --limit 30\n'b c.cnf' --limit 60",
            "parameters.txt": 'extra "" c (" ", "--quick", "--passes 3")',
        }
    )
    assert {tuple(x[:3]) for x in made} == {
        ("a.cnf", "--limit", "30"),
        ("b c.cnf", "--limit", "60"),
    }
    assert {tuple(x[3:]) for x in made} == {(), ("--quick",), ("--passes", "3")}


def test_small_numbers_have_no_exponent(calls):
    made = calls({"parameters.txt": 'eps "" r,log (0.0000001, 0.00001)\n[global]\ndigits = 9'})
    assert all(re.fullmatch(r"0\.0000\d{1,5}", value) for _, value in made)


def test_a_bound_follows_another_parameter(calls):
    made = calls({"parameters.txt": 'best "" i (1, "all")\nall "" i (2, 40)'})
    assert all(1 <= int(best) <= int(all_) for _, best, all_ in made)
    assert max(int(best) for _, best, _ in made) > 10


def test_a_run_has_one_of_two_branches(calls):
    lines = [
        'way "" c (up, down)',
        'u "-u" i (1, 50) | way == "up"',
        'd "-d" r (0, 1) | way == "down"',
    ]
    made = calls({"parameters.txt": "\n".join(lines)})
    assert {(way, own[:2]) for _, way, own in made} == {("up", "-u"), ("down", "-d")}


def test_a_launcher_and_a_command_line_of_its_own(calls):
    options = [
        "maxExperiments = 12",
        'targetRunnerLauncher = "sh"',
        "boundMax = 5",
        'targetCmdline = "{targetRunner} x y z --cutoff={bound} {targetRunnerArgs}"',
    ]
    assert {tuple(x[:2]) for x in calls({"scenario.txt": "\n".join(options)})} == {
        ("--cutoff=5", "--speed")
    }


def test_test_instances_are_confirmed_on_beyond_the_budget(write):
    options = 'maxExperiments = 50\ntestInstancesDir = "held"\ndeterministic = 1\nseed = 7'
    files = {"scenario.txt": options, "Instances/a": "", "held/b": "", "held/c": ""}
    keys, _ = imported(write(files))
    assert (keys["seed"], keys["instances"]) == (7, ["Instances/a"])
    assert (keys["tune"]["budget"], keys["tune"]["confirm_on"]) == (52, ["held/b", "held/c"])
    assert keys["tune"]["deterministic"] is True


@pytest.mark.parametrize("option", ["maxTime = 100", "capping = 1", "parallel = 8", "mu = 3"])
def test_what_is_not_carried_over_is_named(write, option):
    assert option.split()[0] in imported(write({"scenario.txt": option}))[1]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"scenario.txt": '\ntargetEvaluator = "./judge"'}, "line 2: targetEvaluator is not supp"),
        ({"scenario.txt": "maxExperiment = 5"}, 'no option "maxExperiment".*maxExperiments'),
        ({"scenario.txt": 'maxExperiments = "many"'}, "line 1: maxExperiments should be a whole"),
        ({"scenario.txt": 'source("other.R")'}, "line 1: .* is R code"),
        ({"scenario.txt": "targetRunner = function(x) 1"}, "is an R function"),
        ({"scenario.txt": 'execDir = "gone"'}, "scenario.txt: there is no folder .*gone"),
        ({"scenario.txt": 'trainInstancesDir = "gone"'}, "gone: there is no such folder"),
        ({"scenario.txt": 'configurationsFile = "c"', "c": "speed\n91"}, "c, line 2: .*outside"),
        ({"scenario.txt": 'configurationsFile = "c"', "c": "sped\n9"}, 'line 1: .*mean "speed"'),
    ],
)
def test_a_scenario_that_cannot_be_honoured_is_refused(write, files, message):
    with pytest.raises(InputError, match=message):
        imported(write(files))


def test_a_parameters_file_brings_its_scenario_if_that_works(write):
    parameters = write({}).with_name("parameters.txt")
    assert imported(parameters)[0]["tune"]["budget"] == 20

    write({"scenario.txt": 'maxExperiments = 20\nexecDir = "gone"'})
    keys, remarks = imported(parameters)
    assert "budget" not in keys["tune"] and "scenario.txt was not used" in remarks

    write({"scenario.txt": 'targetEvaluator = "./judge"'})
    with pytest.raises(InputError, match="targetEvaluator"):
        imported(parameters)
