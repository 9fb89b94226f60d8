"""Real processes, real signals. A disturbed study must end as an undisturbed one does."""

import json
import resource
import signal
from pathlib import Path

import pytest

from orthoshop import Client
from orthoshop_orchestrator.hosting.claim import find_holder
from orthoshop_solver.engines.threads import ThreadCores

RUN = ("run", "long.toml", "--engine", "local", "--json")


@pytest.fixture(scope="module")
def long(small):
    return small(replicates=100, fixed={"SUBPOP": 2, "MIGGEN": 500}, stop={"evaluations": 9000})


@pytest.fixture(scope="module")
def undisturbed(long, tmp_path_factory, repeatable):
    with Client(tmp_path_factory.mktemp("calm") / "calm.duckdb", engine="local") as client:
        return repeatable(client.run(long))


@pytest.fixture(autouse=True)
def study_files(tmp_path, long, gated):
    (tmp_path / "long.toml").write_text(long.to_toml())
    (tmp_path / "gated.toml").write_text(gated.to_toml())


@pytest.fixture
def under_way(client, until):
    return lambda: until(lambda: any(status.trials for status in client.studies()))


def test_a_killed_study_is_interrupted_and_resumes(
    client, launch, under_way, undisturbed, repeatable
):
    process = launch(*RUN)
    under_way()
    process.kill()
    process.wait()
    before = client.results(1)
    assert before.status.state == "interrupted"
    assert 0 < before.status.trials == len(before.trials) < 400

    client.resume(1)
    client.wait(1)
    after = client.results(1)
    assert repeatable(after) == undisturbed
    assert set(before.trials["cpu_seconds"]) < set(after.trials["cpu_seconds"])


def test_a_server_resumes_what_was_interrupted_but_not_what_was_cancelled(
    client, long, gated, serve, under_way, undisturbed, repeatable
):
    client.submit(long)
    under_way()
    client.submit(gated)
    client._site.close(wait=False)
    assert [status.state for status in client.studies()] == ["interrupted"] * 2
    assert client.cancel(2).state == "cancelled"
    serve()
    assert [client.wait(study).state for study in (1, 2)] == ["finished", "cancelled"]
    assert repeatable(client.results(1)) == undisturbed


def test_ctrl_c_keeps_the_trials_and_says_how_to_resume(db, client, launch, under_way):
    process = launch(*RUN, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    under_way()
    process.send_signal(signal.SIGINT)
    _, remarks = process.communicate()
    status = client.status(1)
    assert (process.returncode, status.state) == (130, "cancelled")
    assert f"kept {status.trials} of 400 trials. Continue with: orthoshop resume 1" in remarks
    assert "Traceback" not in remarks
    assert not Path(f"{db}.lock").exists()


def test_a_study_outlives_the_client_that_sent_it(client, serve, launch, until, tmp_path):
    process = launch("run", "gated.toml", "--server", serve().address)
    until(client.studies)
    process.kill()
    process.wait()
    (tmp_path / "go").touch()
    assert client.wait(1).state == "finished"


def test_a_full_disk_interrupts_and_loses_nothing(client, small, launch, undisturbed, repeatable):
    client.run(small())
    client.close()

    def leave_little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    process = launch(*RUN, preexec_fn=leave_little_room)
    _, remarks = process.communicate()
    assert process.returncode == 1
    assert "could not be written" in remarks
    assert "orthoshop resume 2" in remarks
    assert "Traceback" not in remarks
    assert [status.state for status in client.studies()] == ["finished", "interrupted"]
    client.resume(2)
    client.wait(2)
    assert repeatable(client.results(2)) == undisturbed


def test_two_commands_at_once_share_one_database(client, launch, undisturbed, repeatable):
    processes = [launch(*RUN), launch(*RUN)]
    outputs = [process.communicate() for process in processes]
    assert [process.returncode for process in processes] == [0, 0], outputs
    assert {json.loads(printed)["study"] for printed, _ in outputs} == {1, 2}
    assert repeatable(client.results(1)) == repeatable(client.results(2)) == undisturbed


def test_a_host_that_finishes_first_waits_for_its_guest(db, script, launch, until, tmp_path):
    host = launch("run", "gated.toml", "--engine", "local", "--workers", 4, "--json")
    remarks = []
    guest = Client(db, announce=remarks.append)
    until(guest.studies)
    guest.submit(script("until [ -e later ]; do sleep 0.05; done; echo 1", replicates=1))
    assert "runs on its engine, local" in remarks[0]
    guest.cancel(1)
    assert json.loads(host.stdout.readline())["state"] == "cancelled"
    assert host.poll() is None
    (tmp_path / "later").touch()
    assert guest.wait(2).state == "finished"
    assert "Still running here: study 2" in host.communicate()[1]


def test_a_guest_takes_over_when_its_host_dies(
    client, long, launch, under_way, released, undisturbed, repeatable
):
    host = launch(*RUN)
    under_way()
    client.submit(long)
    host.kill()
    assert client.wait(2).state == "finished"
    assert repeatable(client.results(2)) == undisturbed
    assert client.status(1).state == "interrupted"
    released()


def test_a_detached_study_outlives_its_command(db, client, cli, released, tmp_path):
    summary = json.loads(cli("run", "gated.toml", "--engine", "local", "--detach", "--json").stdout)
    assert (summary["study"], summary["state"], summary["analysis"]) == (1, "running", None)
    assert find_holder(db).kind == "background"
    (tmp_path / "go").touch()
    released()
    assert client.status(1).state == "finished"


def test_a_study_without_cores_says_what_it_waits_for(client, small, monkeypatch, until):
    with monkeypatch.context() as crowded:
        crowded.setattr(ThreadCores, "more_pools", lambda *_, **__: [])
        client.submit(small())
        assert until(lambda: client.status(1).waiting) == "Waiting for the threads to start."
    status = client.wait(1)
    assert (status.state, status.waiting) == ("finished", None)
