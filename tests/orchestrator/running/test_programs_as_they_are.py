"""Users' programs, run through a whole study without a wrapper."""

import json
import subprocess
import sys

import pytest

from orthoshop import Study

OWN_POOL = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
import orthoshop

def square(x):
    return x * x

def cost(a):
    with ProcessPoolExecutor(2, multiprocessing.get_context("METHOD")) as pool:
        return sum(pool.map(square, [a, a + 1]))

if __name__ == "__main__":
    study = orthoshop.Study(function=cost, factors={"a": [3, 1]}, replicates=1)
    with orthoshop.Client(engine="local") as client:
        print(client.run(study).trials.query("role == 'design'")["cost"].tolist())
"""


def test_success_lists_the_statuses_that_count(client):
    command = {"run": ["sh", "-c", "echo $0; exit $0", "{status}"], "success": [10, 20]}
    results = client.run(Study(command=command, factors={"status": [0, 10, 20, 30]}, replicates=2))
    trials = results.trials
    assert set(trials[trials["failure"].isna()]["status"]) == {10, 20}
    assert set(trials[trials["failure"] == "crash"]["status"]) == {0, 30}
    assert results.analysis.best == {"status": 10}


def test_levels_that_python_takes_for_equal_stay_apart(client):
    text = "case $0 in true) echo 1;; 1) echo 2;; 1.0) echo 3;; *) echo 4;; esac"
    factors = {"x": [1, 1.0, True, "auto"]}
    results = client.run(Study(command={"run": ["sh", "-c", text, "{x}"]}, factors=factors))
    trials = results.trials
    assert dict(zip(map(repr, trials["x"]), trials["cost"], strict=True)) == {
        "True": 1,
        "1": 2,
        "1.0": 3,
        "'auto'": 4,
    }
    assert results.best_settings()["x"] is True


@pytest.mark.parametrize(("goal", "sign"), [("min", ""), ("max", "-")])
def test_a_huge_penalty_counts_as_a_failure(script, client, goal, sign):
    text = f"[ $1 = 1 ] && echo {sign}1e308 || echo {sign}$(($1 * 100 + $2 + $3 % 3))"
    results = client.run(script(text, goal=goal, factors={"a": [1, 2, 3], "b": [10, 20]}))
    assert results.analysis.best == {"a": 2, "b": 10}
    assert "taken for a penalty" in results.failures.frame["error"].item()
    assert results.trials["cost"].abs().max() == 1e308


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_function_may_start_its_own_pool(tmp_path, method):
    (tmp_path / "mine.py").write_text(OWN_POOL.replace("METHOD", method))
    done = subprocess.run(
        [sys.executable, "mine.py"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert json.loads(done.stdout) == [25, 5]
