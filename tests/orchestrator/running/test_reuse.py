import json
import sys
from collections import Counter

import duckdb
import pytest

from orthoshop import Client, Study
from orthoshop_core.errors import InputError, NotFoundError
from orthoshop_orchestrator.targets.program_files import program_files


@pytest.fixture
def study_of(tmp_path):
    """Each solver is a script of its name, which notes every start."""
    for name in "abc":
        (tmp_path / f"{name}.sh").write_text(f"echo {name} >> starts; echo $((2000 + $2 % 100))")

    def make(names="ab", **changes):
        solvers = {
            x: {"run": ["sh", f"{x}.sh", "{instance}", "{seed}"], "folder": str(tmp_path)}
            for x in names
        }
        keys = {"instances": ["ft06", "ft10"], "replicates": 2, "stop": {"seconds": 60}}
        return Study(**{"solvers": solvers, **keys} | changes)

    return make


@pytest.fixture
def starts(tmp_path):
    """Those since it was last asked."""

    def count():
        log = tmp_path / "starts"
        counts = Counter(log.read_text().split())
        log.write_text("")
        return counts

    return count


def test_a_new_solver_costs_only_its_own_trials(client, study_of, starts):
    client.run(study_of())
    starts()
    results = client.run(study_of("cab"), reuse=1)
    assert starts() == {"c": 4}
    assert results.reused == [
        "c reuses nothing: it is new.",
        "a reuses 4 trials from study 1.",
        "b reuses 4 trials from study 1.",
    ]
    assert "An earlier study ran 8 of the trials." in results.comparison.conclusion
    assert "same machine" not in " ".join(results.comparison.warnings)
    same = ["trial", "solver", "instance", "replicate", "seed", "makespan"]
    assert results.trials[same].equals(client.run(study_of("cab")).trials[same])


def test_more_instances_and_seeds_cost_only_themselves(client, study_of, starts):
    client.run(study_of())
    starts()
    results = client.run(study_of(instances=["ft20", "ft10"], replicates=3), reuse=1)
    assert starts() == {"a": 4, "b": 4}
    assert (results.trials["makespan"] == 2000 + results.trials["seed"] % 100).all()
    assert client.run(study_of(instances=["ft20"]), reuse=2).status.state == "finished"
    assert not starts()


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"stop": {"seconds": 30}}, "the budget has changed"),
        ({"seed": 2}, "the seed has changed"),
        ({"instances": ["ft03", "ft20"]}, "the instances have changed"),
    ],
)
def test_other_conditions_reuse_nothing(changes, why, client, study_of, starts):
    client.run(study_of())
    starts()
    assert client.run(study_of(**changes), reuse=1).reused[0] == f"a reuses nothing: {why}."
    assert starts() == {"a": 4, "b": 4}


def test_an_edited_script_or_shop_runs_again(client, study_of, starts, tmp_path):
    shop = tmp_path / "shop.txt"
    shop.write_text("1 2\n0 3 1 4\n")
    client.run(study_of(instances=["ft06", shop]))
    starts()
    shop.write_text("1 2\n0 3 1 5\n")
    (tmp_path / "b.sh").write_text("echo b >> starts; echo 1999")
    results = client.run(study_of(instances=["ft06", shop]), reuse=1)
    assert starts() == {"a": 2, "b": 4}
    assert results.reused[1] == "b reuses nothing: its definition or its program has changed."


@pytest.mark.parametrize(
    ("run", "edited"),
    [
        (["env", "A=1", "sh", "a.sh"], "a.sh"),
        (["sh", "-c", "sh 'a.sh' $0"], "a.sh"),
        (["nice", "./solver"], "solver"),
        ([sys.executable, "-m", "mine"], "mine.py"),
        (["true", "image", "elsewhere.py", "--config=mine.yaml"], "mine.yaml"),
    ],
)
def test_code_behind_another_program_counts_and_its_output_does_not(run, edited, tmp_path):
    for name in (edited, "calls.log"):
        (tmp_path / name).touch(0o755)
    assert program_files([*run, "calls.log"], tmp_path)[1:] == [tmp_path / edited]


def test_a_solver_is_known_by_its_settings_and_not_its_name(client, study_of):
    def genetic(**rates):
        solvers = {x: {"algorithm": "ga", "settings": {"MUTR": rates[x]}} for x in rates}
        return study_of(solvers=solvers, stop={"evaluations": 300})

    first = client.run(genetic(low=0.1, high=0.5))
    second = client.run(genetic(high=0.6, gentle=0.1), reuse=1)
    assert second.reused[0].startswith("high reuses nothing")
    assert second.reused[1] == "gentle reuses 4 trials of low from study 1."
    assert first.trials["makespan"][:4].tolist() == second.trials["makespan"][4:].tolist()
    assert client.timetable(2, 5).to_csv() == client.timetable(1, 1).to_csv()


def test_a_failure_gets_no_second_chance(client, study_of, tmp_path):
    (tmp_path / "a.sh").write_text("mkdir failed && exit 1; echo 2000")
    client.run(study_of())
    results = client.run(study_of(), reuse=1)
    assert results.reused[0] == "a reuses 4 trials from study 1, of which 1 failed."
    assert results.status.failed == 1


def test_trials_from_another_machine_come_with_a_warning(db, study_of, cli, tmp_path):
    with Client(db, engine="local") as client:
        client.run(study_of())
    with duckdb.connect(db) as file:
        file.execute("UPDATE sessions SET processor = 'Abacus'")
    (tmp_path / "more.toml").write_text(study_of("abc").to_toml())
    done = cli("run", "more.toml", "--reuse", 1, "--engine", "local", "--json")
    found = json.loads(done.stdout)
    assert found["reused"][0] == "a reuses 4 trials from study 1."
    assert "They differ in processor (Abacus and" in " ".join(found["comparison"]["warnings"])


def test_a_tuning_reuses_only_a_tuning(client, small):
    client.run(small(design={"confirm": False}))
    with pytest.raises(InputError, match="study 1 is no tuning"):
        client.submit(small(tune={"budget": 40}), reuse=1)
    with pytest.raises(NotFoundError):
        client.submit(small(), reuse=7)
    assert client.run(small(replicates=4), reuse=1).reused == [
        "The study reuses 12 trials from study 1."
    ]
