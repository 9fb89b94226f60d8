import sys

import pytest

from orthoshop import Study
from orthoshop.errors import InputError

# On one machine that starts at 06:20, the better order is late by 1 h 20 min, at a weight of 1.5.
TABLE = "job,machine,hours,due,weight\nA,M,3,2027-01-04 09:00,1.5\nB,M,1,2027-01-04 07:20,4\n"
LEAST = 2.0
SCHEDULE = (
    '{"schedule": [{"job": 0, "operation": 0, "machine": "M", "start": %s, "end": %s},'
    ' {"job": 1, "operation": 0, "machine": "M", "start": 3, "end": 4}]}'
)


@pytest.fixture
def keys(tmp_path):
    (tmp_path / "shop").mkdir()
    (tmp_path / "shop" / "operations.csv").write_text(TABLE)
    (tmp_path / "shop" / "downtime.csv").write_text("from,to\n50,60\n")
    reading = {"start": "2027-01-04T06:20"}
    return {"instances": [tmp_path / "shop"], "objective": "tardiness", "reading": reading}


def test_a_study_measures_the_objective_and_keeps_the_whole_shop(client, keys):
    factors = {"islands": [1, 2], "population": [2, 4]}
    study = Study(algorithm="memetic", factors=factors, stop={"evaluations": 300}, **keys)
    results = client.run(study)
    trials = results.trials
    assert (results.definition.measured, set(trials["tardiness"])) == ("tardiness", {LEAST})
    assert (set(trials["makespan"]), set(trials["gap"])) == ({4}, {0})
    assert client.query("curve", study=1, trial=1)["makespan"].tolist()[-1] == LEAST
    assert client.query("schedule", study=1, trial=1)["end"].tolist() == [4, 1]
    assert client.query("instances", study=1)["best_found"].tolist() == [LEAST]
    late, _ = client.timetable(1, 1).orders
    assert (late["end_at"], late["held_up_by"]) == ("2027-01-04T10:20:00", "queued 1 h for M")


def test_a_tuning_takes_the_objective(client, keys):
    factors = {"diversity": {"min": 0.1, "max": 0.9}, "annealing": {"min": 0.1, "max": 0.9}}
    stop, tune = {"evaluations": 100}, {"budget": 60}
    results = client.run(Study(algorithm="memetic", factors=factors, stop=stop, tune=tune, **keys))
    assert (results.status.state, set(results.trials["tardiness"])) == ("finished", {LEAST})


def test_a_comparison_verifies_programs_against_the_rules(client, keys):
    def prints(text):
        return {"run": [sys.executable, "-c", "import sys; print(sys.argv[1])", text, "{instance}"]}

    honest, early = SCHEDULE % (0, 3), SCHEDULE % (-1, 2)
    solvers = {"memetic": {}, "honest": prints(honest), "early": prints(early), "bare": prints("7")}
    results = client.run(
        Study(solvers=solvers, stop={"seconds": 0.3, "grace": 9}, replicates=1, **keys)
    )
    trials = results.trials.set_index("solver")
    assert trials["tardiness"].dropna().to_dict() == {"memetic": LEAST, "honest": 12.5, "bare": 7}
    assert "starts before its job is ready" in trials["error"]["early"]
    assert next(iter(results.to_json()["comparison"]["solvers"])) == "memetic"


@pytest.mark.parametrize("other", ["ga", "cpsat"])
def test_an_algorithm_that_lacks_a_rule_is_refused(other, keys):
    with pytest.raises(
        InputError, match=f'"{other}" cannot honour .* downtime, the objective tard'
    ):
        Study(solvers=["memetic", other], stop={"seconds": 1}, **keys)
