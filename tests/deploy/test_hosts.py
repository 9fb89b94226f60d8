"""The files in deploy/ and Ray's own commands, on test hosts that run sshd and share no disk."""

import json
import sys
from pathlib import Path

import pytest
import yaml

from benchmarks._lab import ADDRESSES, HOME, ROOT, Lab, what_is_missing
from benchmarks.soak import numbers, until
from orthoshop import Client
from orthoshop_solver.search.warmup import compile_kernels

pytestmark = pytest.mark.ray

CLUSTER = HOME / "cluster.yaml"
HEAD = f"{ADDRESSES['head']}:6379"
SMALL_NODE = ["--num-cpus=1", "--object-store-memory=100000000"]
ISLAND_ACTOR = "ray::IslandActor"


def filled_in_cluster_file():
    cluster = yaml.safe_load((ROOT / "deploy/cluster.yaml").read_text())
    cluster["provider"] |= {"head_ip": ADDRESSES["head"], "worker_ips": [ADDRESSES["worker"]]}
    cluster["auth"]["ssh_user"] = "lab"
    # The hosts reach no package index, so they borrow this environment.
    cluster["setup_commands"][:2] = [f"ln -sfn {sys.prefix} ~/orthoshop/venv"]
    for commands in cluster["head_start_ray_commands"], cluster["worker_start_ray_commands"]:
        commands[-1] = " ".join([commands[-1], *SMALL_NODE])
    return yaml.safe_dump(cluster)


def another_version(host):
    """The environment in which a host's Orthoshop says that it is 0.0.1."""
    record = host.home / "old/orthoshop-0.0.1.dist-info"
    record.mkdir(parents=True, exist_ok=True)
    (record / "METADATA").write_text("Name: orthoshop\nVersion: 0.0.1\n")
    return {"PYTHONPATH": str(HOME / "old")}


def stored(host, name):
    return numbers(Client(host.home / name).results(1))


@pytest.fixture(scope="module")
def lab(tmp_path_factory, study):
    """A head and a worker, brought up from the desk by `ray up`."""
    if reason := what_is_missing():
        pytest.skip(reason)
    compile_kernels(["ga"], print)
    lab = Lab(tmp_path_factory.mktemp("lab"))
    try:
        desk, lab.head, lab.worker = lab.desk, lab.add("head"), lab.add("worker")
        desk.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", ".ssh/orthoshop")
        for host in lab.head, lab.worker:
            host.serve_ssh((desk.home / ".ssh/orthoshop.pub").read_text())
        (desk.home / CLUSTER.name).write_text(filled_in_cluster_file())
        (lab.head.home / "study.toml").write_text(study.to_toml())
        desk.run("ray", "up", "--yes", CLUSTER, folder=ROOT)
        yield lab
    finally:
        lab.close()


@pytest.fixture
def two_nodes(lab):
    log = lab.worker.home / ".orthoshop-node/log"
    until(lambda: log.exists() and "block forever" in log.read_text(), "the worker's start")
    return lab


def test_ray_submit_leaves_the_database_on_the_head(lab, undisturbed):
    lab.desk.run("ray", "submit", CLUSTER, "deploy/run_study.py", "--", "study.toml", folder=ROOT)
    assert stored(lab.head, "orthoshop.duckdb") == undisturbed


def test_ray_submit_runs_a_comparison(lab):
    (lab.head.home / "solvers.toml").write_text(
        'instances = ["ft06"]\nreplicates = 2\nstop = { seconds = 120, target = "best_known" }\n'
        "[solvers.ga]\n[solvers.cpsat]\n"
        '[solvers.mine]\nrun = ["sh", "-c", "wc -l < $0", "{instance}"]\n'
    )
    script = ["deploy/run_study.py", "--", "solvers.toml", "--db=solvers.duckdb"]
    lab.desk.run("ray", "submit", CLUSTER, *script, folder=ROOT)
    trials = Client(lab.head.home / "solvers.duckdb").results(1).trials
    assert trials["makespan"].dropna().tolist() == [55] * 4
    # The node that ran it had the file: a line for the size, and one for each job.
    assert trials["error"].dropna().str.contains("claims a makespan of 7 ").tolist() == [True] * 2


def test_ray_job_submit_takes_the_study_along(lab, study, undisturbed):
    job = lab.desk.home / "job"
    job.mkdir()
    (job / "sent.toml").write_text(study.to_toml())
    (job / "run_study.py").write_text((ROOT / "deploy/run_study.py").read_text())
    lab.desk.start("ray", "dashboard", CLUSTER, folder=ROOT)
    until(lambda: "127.0.0.1:8265" in lab.desk.run("ss", "-ltn"), "the tunnel")
    submit = ["ray", "job", "submit", "--address=http://127.0.0.1:8265", "--working-dir=job"]
    lab.desk.run(*submit, "--", "python", "run_study.py", "sent.toml", "--db", "job.duckdb")
    assert stored(lab.head, "job.duckdb") == undisturbed


def test_nodes_keep_ray_from_asking_for_cloud_metadata(two_nodes):
    for host in two_nodes.head, two_nodes.worker:
        (raylet,) = host.processes("raylet/raylet")
        settings = raylet.environ()
        home = host.home / Path(settings["HOME"]).relative_to(HOME)
        assert home != host.home
        assert (home / "ray_bootstrap_config.yaml").read_text().strip() == "{}"
        assert settings["ORTHOSHOP_USER_HOME"] == str(HOME)


def test_work_spreads_over_the_nodes_and_an_idle_engine_gives_them_back(two_nodes):
    # The head's loopback address must not keep the driver from the other nodes.
    output = two_nodes.head.run("python", Path(__file__).with_name("probe.py"), "127.0.0.1:6379")
    seen = json.loads(output.splitlines()[-1])
    assert (seen["cores"], seen["before"]) == (2, ["head", "worker"])
    assert "Waiting for free cores" in seen["waiting"] and "holds all 2" in seen["waiting"]
    assert seen["after"] in (["head"], ["worker"])


def test_a_machine_outside_the_cluster_is_told_what_to_do(lab):
    output = lab.desk.run("orthoshop", "solve", "ft06", "--ray-address", HEAD, status=1)
    assert "This machine is no node of the Ray cluster" in output


def test_a_cluster_of_another_version_is_refused(two_nodes):
    solve = ["orthoshop", "solve", "ft06", "--ray-address", HEAD]
    output = two_nodes.head.run(*solve, env=another_version(two_nodes.head), status=1)
    assert "No node of the cluster can be used." in output
    assert "but this is Orthoshop 0.0.1" in output
    assert "Traceback" not in output


def test_a_study_outlasts_nodes_that_are_refused_join_and_die(two_nodes, undisturbed):
    head, worker, late = two_nodes.head, two_nodes.worker, two_nodes.add("late")
    (late.home / ".ray").mkdir()
    (late.home / ".ray/auth_token").write_text((head.home / ".ray/auth_token").read_text())
    join = ["bash", ROOT / "deploy/ray-node.sh", "start", f"--address={HEAD}", *SMALL_NODE]
    join.append(f"--node-ip-address={late.address}")
    late.run(*join, env=another_version(late))

    def trials():
        return json.loads(head.run("orthoshop", "studies", "--db=faults.duckdb", "--json"))[0]

    run = head.start("orthoshop", "run", "study.toml", "--db=faults.duckdb", "--ray-address", HEAD)
    said = ""
    while "Study 1" not in said:
        line = run.stdout.readline()
        assert line, said
        said += line
    # Frozen, the two actors keep the trials that they hold, so the study waits for the test.
    (on_head,), (on_worker,) = head.processes(ISLAND_ACTOR), worker.processes(ISLAND_ACTOR)
    on_head.suspend()
    on_worker.suspend()
    assert f"The node at {late.address} has Orthoshop 0.0.1" in said
    assert not late.processes(ISLAND_ACTOR)

    before = trials()["trials"]
    late.run(*join)
    until(lambda: late.processes(ISLAND_ACTOR), "an actor on the node that joined")
    until(lambda: trials()["trials"] > before, "a trial from the node that joined")
    assert [len(host.processes(ISLAND_ACTOR)) for host in (head, worker, late)] == [1, 1, 1]

    worker.kill()
    on_head.resume()
    output, _ = run.communicate()
    assert run.returncode == 0, output
    assert stored(head, "faults.duckdb") == undisturbed

    head.run("bash", "orthoshop/source/deploy/ray-node.sh", "stop")
    until(lambda: not head.processes("site-packages/ray/"), "the end of the head's processes")
