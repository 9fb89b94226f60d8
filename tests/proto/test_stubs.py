import shutil
import subprocess
import sys
from pathlib import Path

PROTO = Path(__file__).parents[2] / "proto"


def check(folder):
    command = [sys.executable, folder / "generate.py", "--check"]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_committed_stubs_are_current():
    done = check(PROTO)
    assert done.returncode == 0, done.stderr


def test_the_check_notices_a_changed_contract(tmp_path):
    copy = shutil.copytree(PROTO, tmp_path / "proto")
    with (copy / "orthoshop_proto/definition.proto").open("a") as contract:
        contract.write("message Added {}\n")
    done = check(copy)
    assert done.returncode == 1
    assert "definition_pb2.py" in done.stderr
