"""SIGKILL for an orchestrator with its own Ray, and for its actors."""

import json
import os
import subprocess
import sys

import pytest

from benchmarks.soak import Session, Soak, numbers, until
from orthoshop import Client

pytestmark = pytest.mark.ray


def test_a_killed_command_leaves_no_ray_and_resumes(study, undisturbed, command, tmp_path, request):
    (tmp_path / "study.toml").write_text(study.to_toml())
    client = Client(tmp_path / "orthoshop.duckdb")
    run = Session([sys.executable, "-m", "orthoshop", "run", "study.toml", "--workers=1"], tmp_path)
    request.addfinalizer(run.kill_all)
    until(lambda: any(status.trials for status in client.studies()), "the first trial")
    assert run.processes("raylet") and run.processes("ray::IslandActor")
    run.kill_leader()

    before = client.results(1)
    assert before.status.state == "interrupted"
    assert 0 < len(before.trials) < len(undisturbed)
    command("resume", 1, "--workers=2")
    after = client.results(1)
    assert numbers(after) == undisturbed
    assert set(before.trials["cpu_seconds"]) < set(after.trials["cpu_seconds"])


def test_a_server_comes_through_a_seeded_series_of_kills(study, undisturbed, tmp_path):
    with Soak(tmp_path, study, seed=1) as soak:
        soak.run(["island actor", "starting orchestrator", "only node"])
        studies = soak.results()
    assert len(studies) >= 2
    assert all(numbers(results) == undisturbed for results in studies)


ON_RAY = """
import json, os, orthoshop, psutil

def function(a):
    return {"cost": 10 * a, "home": os.environ["HOME"] == home}

home, keys = os.environ["HOME"], {"factors": {"a": [1, 2, 3, 4]}, "replicates": 1}
script = "case $0 in 3) sleep 300;; 4) echo broken >&2; exit 1;; esac; echo $0"
command = {"run": ["sh", "-c", script, "{a}"], "timeout": 3}
keys["design"] = {"confirm": False}
looking = "env | sort > $NOTES; cat /proc/self/oom_score_adj >> $NOTES; echo 1"

def look(client, notes):
    os.environ["NOTES"] = notes
    client.run(orthoshop.Study(**keys, command={"run": ["sh", "-c", looking]}))

with orthoshop.Client(engine="local") as client:
    look(client, "local")
with orthoshop.Client(engine="ray") as client:
    for target in {"command": command}, {"function": function}:
        study = orthoshop.Study(**keys, **target)
        print(client.run(study).trials.sort_values("a").to_json(orient="records"))
    look(client, "ray")

    gate = {"run": ["sh", "-c", "until [ -e go ]; do sleep 0.1; done; echo 1"]}
    study = client.submit(orthoshop.Study(**keys, command=gate))
    [head] = [each for each in psutil.Process().children() if each.name() == "gcs_server"]
    head.kill()
    print(json.dumps(client.wait(study).to_json()))
    open("go", "w").close()
    client.resume(study)
    print(json.dumps(client.wait(study).to_json()))
"""


@pytest.fixture(scope="module")
def on_ray(tmp_path_factory):
    folder = tmp_path_factory.mktemp("on_ray")
    printed = subprocess.check_output([sys.executable, "-c", ON_RAY], cwd=folder, text=True)
    return folder, list(map(json.loads, printed.splitlines()))


def test_commands_and_functions_run_on_ray(on_ray):
    _, (command, function, *_) = on_ray
    outcomes = [row["failure"] or row["cost"] for row in command]
    assert outcomes == [1, 2, "timeout", "crash"]
    assert command[3]["error"].endswith("broken")
    assert [(row["cost"], row["home"]) for row in function] == [(10 * a, 1) for a in (1, 2, 3, 4)]


def test_a_program_sees_the_same_on_both_engines(on_ray):
    local, ray = (set((on_ray[0] / name).read_text().splitlines()) for name in ("local", "ray"))
    assert local ^ ray == {"NOTES=local", "NOTES=ray"}
    assert f"OMP_NUM_THREADS={os.environ.get('OMP_NUM_THREADS', 1)}" in ray


def test_a_study_stops_when_its_ray_dies_and_resumes_on_a_new_one(on_ray):
    _, (*_, stopped, resumed) = on_ray
    assert stopped["state"] == "interrupted" and "gcs_server has died" in stopped["error"]
    assert (resumed["state"], resumed["engine"], resumed["failed"]) == ("finished", "ray", 0)
