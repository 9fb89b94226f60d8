import csv
import json

import pandas as pd
import pytest

from orthoshop import Client, Study
from orthoshop_core.errors import ConflictError, ForbiddenError, InputError, NotFoundError
from orthoshop_solver.shops import Schedule, verify


def test_a_study_runs_its_design_and_confirms_on_fresh_seeds(client, small):
    results = client.run(small())
    status, trials = results.status, results.trials
    assert (status.state, status.trials, status.planned) == ("finished", 12, 12)
    design = trials[trials["phase"] == "design"]
    assert design.groupby(["MUTR", "NIND"]).size().tolist() == [3, 3, 3, 3]
    assert trials["seed"].is_unique
    assert len(trials) == 12 + status.confirmation_trials == 12 + status.confirmation_planned

    summary = json.loads(json.dumps(results.to_json(), allow_nan=False))
    means = design.groupby("MUTR")["makespan"].mean()
    assert summary["analysis"]["level_means"]["MUTR"] == pytest.approx(
        {str(level): mean for level, mean in means.items()}
    )
    recommended = trials[trials["role"] == "recommended"]
    assert recommended[["MUTR", "NIND"]].to_dict("records") == [summary["analysis"]["best"]] * 3
    assert summary["confirmation"]["trials"] == 3


def test_best_levels_that_no_run_had_are_confirmed_beside_the_best_run(client):
    command = {"run": ["sh", "-c", "echo $((100 * {a} + 10 * {b} - {c} + {seed} % 2))"]}
    study = Study(command=command, factors=dict.fromkeys("abc", (1, 5)), replicates=2)
    results = client.run(study)
    by_role = results.trials.groupby("role")[["a", "b", "c"]].first()
    assert by_role.loc["recommended"].tolist() == [1, 1, 5]
    assert by_role.loc["best_run"].tolist() == [1, 1, 1]
    assert results.to_json()["confirmation"]["best_run_observed"] == pytest.approx(109.5, abs=0.6)


def test_a_seed_fixes_the_results(client, small, repeatable):
    first, again, other = (client.run(small(seed=seed)) for seed in (1, 1, 2))
    assert repeatable(first) == repeatable(again)
    assert set(first.trials["seed"]).isdisjoint(other.trials["seed"])


def test_a_missed_target_is_counted_as_missed(client, small):
    results = client.run(small(stop={"target": 58, "evaluations": 300}, response="evaluations"))
    design = results.trials.query("phase == 'design'")
    assert design["reached"].tolist() == (design["makespan"] <= 58).tolist()
    assert 0 < results.status.missed == (~design["reached"]).sum()
    assert f"{results.status.missed} missed the target" in results.status.summary()


def test_instances_are_blocks_on_the_scale_of_the_gap(client, small, tmp_path):
    (tmp_path / "own.txt").write_text("3 2\n0 3.5 1 2\n1 2 0 4.25\n0 1 1 6\n")
    results = client.run(small(instances=["ft06", tmp_path / "own.txt"], response="gap"))
    design = results.trials.query("phase == 'design'")
    best = {"ft06": 55, "own": design.query("instance == 'own'")["makespan"].min()}
    gaps = 100 * (design["makespan"] / design["instance"].map(best) - 1)
    assert design["gap"].tolist() == pytest.approx(gaps.tolist())
    means = results.to_json()["analysis"]["level_means"]["NIND"]
    assert means["4"] == pytest.approx(gaps[design["NIND"] == 4].mean())


def test_given_runs_share_their_seeds(client, small):
    runs = [{"MUTR": 0.1}, {"MUTR": 0.3, "NIND": 8}]
    results = client.run(small(factors={}, design={"runs": runs, "shared_seeds": True}))
    seeds = results.trials.groupby("run")["seed"].agg(list)
    assert seeds[1] == seeds[2]
    assert len(set(seeds[1])) == 3
    assert results.trials["NIND"].tolist() == [None] * 3 + [8] * 3
    assert set(results.analysis.best) == {"run"}


def test_schedules_and_curves_are_stored(client, small):
    trials = client.run(small()).trials
    for trial, makespan in trials[["trial", "makespan"]].to_numpy()[::5].tolist():
        timetable = client.timetable(1, trial)
        shop, schedule = timetable.shop, timetable._schedule
        verify(shop, schedule)
        assert schedule.makespan == makespan
        slots = client.query("schedule", study=1, trial=trial)
        assert slots[list(schedule.slots(shop)[0])].to_dict("records") == schedule.slots(shop)
        curve = client.query("curve", study=1, trial=trial)
        assert curve["makespan"].iloc[-1] == makespan
        assert curve["evaluations"].is_monotonic_increasing

    curves = client.query("curves", study=1, axis="evaluations")
    own = [client.query("curve", study=1, trial=trial) for trial in (1, 2, 3)]
    for point in curves.query("run == 1").itertuples():
        so_far = [
            each["makespan"][each["evaluations"] <= point.budget + 1e-3].min() for each in own
        ]
        assert point.median == sorted(so_far)[1]
    assert (
        curves.groupby("run")["median"]
        .last()
        .equals(trials.groupby("run")["makespan"].median().astype(float))
    )
    [instance] = client.query("instances", study=1).to_dict("records")
    assert (instance["jobs"], instance["best_found"]) == (6, trials["makespan"].min())
    assert "numba" in client.query("sessions", study=1)["versions"][0]


def test_the_file_and_the_orchestrator_answer_alike(db, client, small):
    through_grpc = client.run(small())
    client.close()
    from_file = Client(db).results(1)
    assert from_file.status == through_grpc.status
    pd.testing.assert_frame_equal(from_file.trials, through_grpc.trials)
    assert from_file.to_json() == through_grpc.to_json()


def test_an_infeasible_schedule_is_never_stored(client, small, monkeypatch):
    def verify_squeezed(shop, schedule):
        verify(shop, Schedule(schedule.machine, 0 * schedule.start, schedule.end - schedule.start))

    monkeypatch.setattr("orthoshop_solver.search.outcome.verify", verify_squeezed)
    results = client.run(small())
    assert results.status.state == "failed"
    assert "not feasible" in results.status.error
    assert results.trials["makespan"].isna().all()


def test_failed_trials_are_recorded_and_the_rest_go_on(client, script):
    results = client.run(
        script("[ $1$2 = 220 ] && { echo broken >&2; exit 3; }; echo $(($1 + $2))")
    )
    assert (results.status.state, results.status.failed) == ("finished", 2)
    failed = results.trials.dropna(subset="failure")
    assert failed[["a", "b"]].to_numpy().tolist() == [[2, 20]] * 2
    assert all("status 3" in error and "broken" in error for error in failed["error"])
    assert failed["cost"].isna().all()
    assert results.failures.frame["trials"].tolist() == [2]


def test_a_study_that_only_fails_stops_early_and_can_be_mended(client, script, tmp_path):
    status = client.run(script("cat answer", replicates=500)).status
    assert status.state == "failed"
    assert "answer" in status.error
    assert status.trials < 100
    client.run(script("cat answer"))
    (tmp_path / "answer").write_text("4")
    client.resume(2)
    status = client.wait(2)
    assert (status.state, status.trials, status.failed) == ("finished", 8, 0)


def test_a_cancelled_study_resumes_from_what_is_stored(db, client, small, repeatable, tmp_path):
    shop = tmp_path / "own.txt"
    shop.write_text("3 3\n0 3 1 2 2 7\n1 2 0 4 2 1\n2 5 0 1 1 6\n")
    study = small(instances=[shop], replicates=150)
    number = client.submit(study)
    shop.unlink()
    next(status for status in client.watch(number) if status.trials)
    assert client.cancel(number).state == "cancelled"
    before = client.results(number).trials
    client.close()

    client.resume(number)
    assert client.wait(number).state == "finished"
    resumed = client.results(number)
    kept = resumed.trials.set_index("trial").loc[before["trial"], "cpu_seconds"]
    assert kept.tolist() == before["cpu_seconds"].tolist()
    assert repeatable(resumed) == repeatable(client.run(study))


def test_a_request_sent_twice_makes_one_study(client, small):
    assert client.submit(small(), "once") == client.submit(small(), "once") == 1
    client.close()
    assert client.submit(small(), "once") == 1
    with pytest.raises(ConflictError):
        client.submit(small(seed=2), "once")
    assert len(client.studies()) == 1


def test_a_client_can_refuse_commands(db, gated):
    with pytest.raises(ForbiddenError):
        Client(db, allow_commands=False).submit(gated)
    assert not db.exists()


def test_names_stay_text_in_exports_and_reports(client, tmp_path):
    odd = "x'); DROP TABLE trials; --"
    command = {"run": ["printf", '{"cost": %s, "seed": 5}', "{b}"]}
    factors = {odd: ["=1+1", "<script>alert(1)</script>", 3], "b": [1, 2.5]}
    results = client.run(Study(name=odd, command=command, factors=factors, replicates=2))
    for name in ("t.csv", "t.parquet"):
        results.export(tmp_path / name)
    results.report(tmp_path / "r.html")
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert {row[odd] for row in rows} == {"'=1+1", "<script>alert(1)</script>", "3"}
    assert {row["b"] for row in rows} == {"1", "2.5"}
    assert {row["output.seed"] for row in rows} == {"5.0"}
    assert pd.read_parquet(tmp_path / "t.parquet")["seed"].equals(results.trials["seed"])
    assert "<script>alert" not in (tmp_path / "r.html").read_text()
    assert client.status(1).name == odd


@pytest.mark.parametrize("held", [True, False])
def test_wrong_questions_get_plain_answers(client, small, held):
    client.run(small())
    if not held:
        client.close()
    for ask in (client.status, client.results, client.cancel, client.resume, client.wait):
        for number in (2, -1, 2**70):
            with pytest.raises(NotFoundError, match="there is no study"):
                ask(number)
    with pytest.raises(InputError, match='Did you mean "makespan"'):
        client.results(1, "makespam")
    with pytest.raises(NotFoundError, match="unknown query"):
        client.query("SELECT 1", study=1)
    with pytest.raises(InputError, match=r"takes study \(int\)"):
        client.query("trials", study="1 OR true")
    with pytest.raises(InputError, match="the axis must be"):
        client.query("curves", study=1, axis="sideways")
    with pytest.raises(NotFoundError, match="no schedule"):
        client.timetable(1, 999)
