"""Machines other than this one, as far as this one can stand in for them."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import psutil
import pytest

from orthoshop_solver.cache import usual_root
from orthoshop_solver.engines import ray_start

STUDY = """
replicates = 1
cores = 1
[command]
run = ["sh", "-c", "[ $0$1 = 220 ] && exec sleep 300; seq 90000; echo $(($0 + $1))", "{a}", "{b}"]
timeout = 2
[factors]
a = [1, 2]
b = [10, 20]
"""


@pytest.fixture(autouse=True)
def study_file(tmp_path):
    (tmp_path / "s.toml").write_text(STUDY)


# One process runs them all, since starting takes longer than any of them.
EACH_COMMAND = """
import sys
from orthoshop._cli.main import main
for line in sys.argv[1:]:
    sys.argv[1:] = line.split()
    try:
        main()
    except SystemExit as ended:
        print(f"[status {ended.code}]")
"""


def test_windows_falls_back_to_the_local_engine_and_does_the_rest(simulating, tmp_path):
    (tmp_path / "t.csv").write_text("温,cost\n1,5\n1,6\n2,8\n2,9\n", encoding="utf-8")
    (tmp_path / "c.csv").write_text("instance,x,y\np,1,2\nq,2,4\n")
    lines = ["run s.toml --json", "run s.toml --engine=ray", "analyze t.csv --response=cost"]
    lines += ["solve ft06 --target=55 --algorithm=ga --json", "compare c.csv --json"]
    done = subprocess.run(
        [sys.executable, "-c", EACH_COMMAND, *lines],
        cwd=tmp_path,
        env=os.environ | simulating("Windows") | {"PYTHONIOENCODING": "cp1252"},
        encoding="cp1252",
        capture_output=True,
    )
    parts = re.split(r"\[status (\d)\]", done.stdout)
    assert parts[1::2] == [*"01000"] and "Traceback" not in done.stderr, done.stderr
    ran, _, analysed, solved, compared, _ = parts[::2]

    assert "needs Linux or macOS. Using the local engine instead.\n" in done.stderr
    study = json.loads(ran)
    assert (study["engine"], study["trials"], study["failed"]) == ("local", 4, 1)
    assert study["analysis"]["best"] == {"a": 1, "b": 10}
    assert "Try --engine local" in done.stderr
    assert r"\u6e29" in analysed
    assert json.loads(solved)["makespan"] == 55
    assert list(json.loads(compared)["solvers"]) == ["x", "y"]


def test_without_ray_the_local_engine_runs_the_study(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(ray_start, "find_spec", lambda _: None)
    (tmp_path / "s.toml").write_text('command.run = ["echo", "{a}"]\nfactors.a = [1, 2]\n')
    done = cli("run", "s.toml", "--json")
    assert "needs Ray" in done.stderr and json.loads(done.stdout)["engine"] == "local"


CLAIMS = """
import sys
from pathlib import Path
from orthoshop_orchestrator.hosting.claim import Claim, Holder, find_holder

holder, claim = find_holder(Path("db")), Claim.take(Path("db"))
claim and claim.publish(Holder(address="first"))
print(holder and holder.address, bool(claim), flush=True)
sys.stdin.read()
"""


def test_on_windows_a_database_has_one_holder_until_that_is_killed(simulating, tmp_path):
    command = [sys.executable, "-c", CLAIMS]
    options = {"cwd": tmp_path, "env": os.environ | simulating("Windows"), "text": True}
    with subprocess.Popen(command, stdin=-1, stdout=-1, **options) as first:
        assert first.stdout.readline() == "None True\n"
        assert subprocess.check_output(command, input="", **options) == "first False\n"
        first.kill()
    assert subprocess.check_output(command, input="", **options) == "None True\n"


@pytest.mark.ray
def test_macos_runs_ray_after_pip_install_user(simulating, tmp_path):
    user_base = {"userbase": str(tmp_path / ".local")}
    packages = Path(sysconfig.get_path("purelib", "posix_user", user_base))
    packages.parent.mkdir(parents=True)
    packages.symlink_to(sysconfig.get_path("purelib"))
    variables = simulating("macOS") | {"HOME": str(tmp_path), "ORTHOSHOP_CACHE": str(usual_root())}
    command = [sys._base_executable, "-m", "orthoshop", "run", "s.toml", "--json"]
    study = json.loads(subprocess.check_output(command, cwd=tmp_path, env=os.environ | variables))
    assert (study["engine"], study["trials"], study["failed"]) == ("ray", 4, 1)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("del state.available_resources_per_node", "has no ray._private.state.available_res"),
        ("internals._READER_OF_CLUSTER_FILE = 'worker.py'", "might call cloud metadata"),
        ("shutil.disk_usage = lambda _: SimpleNamespace(free=0)", "is full, and Ray keeps"),
    ],
)
def test_a_ray_that_cannot_work_is_not_started(change, said):
    code = f"""
import os, shutil
from types import SimpleNamespace
from orthoshop_solver.engines import ray_internals as internals, ray_start, start_engine
os.environ.update(ray_start._QUIET | ray_start._LOOPBACK)
from ray._private import state
{change}
print(start_engine("ray", algorithms=(), announce=print, fall_back=True).name)
"""
    *_, line, engine = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert said in line and line.endswith("Using the local engine instead.") and engine == "local"


def test_a_real_cpu_quota_bounds_the_workers():
    group = Path(f"/sys/fs/cgroup/cpu/orthoshop-test-{os.getpid()}")
    if len(psutil.Process().cpu_affinity()) < 2 or not os.access(group.parent / "tasks", os.W_OK):
        pytest.skip("this needs two cores, and the right to make a control group of version 1")
    group.mkdir()
    try:
        (group / "cpu.cfs_quota_us").write_text("150000")
        code = "import orthoshop_solver.engines as e\n"
        code += "print(e.start_engine('local', algorithms=()).cores)"
        join = [shutil.which("sh"), "-c", 'echo $$ > "$0/cgroup.procs" && exec "$@"', group]
        assert subprocess.check_output([*join, sys.executable, "-c", code]) == b"1\n"
    finally:
        group.rmdir()


@pytest.mark.parametrize("noted", [None, "127.0.0.1:1"])
def test_auto_without_a_running_cluster_fails_plainly(command, tmp_path, monkeypatch, noted):
    monkeypatch.setenv("RAY_TMPDIR", str(tmp_path))
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    if noted:
        (tmp_path / "ray").mkdir()
        (tmp_path / "ray/ray_current_cluster").write_text(noted)
    said = command("solve", "ft06", "--ray-address=auto", status=1).stderr
    assert ("No Ray cluster answers" if noted else "Found no Ray cluster") in said
