import subprocess
import sys
from contextlib import ExitStack

import pytest

from orthoshop import Client, Study
from orthoshop_orchestrator.hosting import Claim, Host, Startup
from orthoshop_orchestrator.hosting.claim import find_holder

# What an evaluation budget fixes, whatever happens on the way.
REPEATABLE = ["trial", "run", "replicate", "seed", "makespan", "evaluations", "generations"]


@pytest.fixture(autouse=True)
def own_configuration(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    for name in ("ORTHOSHOP_TOKEN", "ORTHOSHOP_CA", "ORTHOSHOP_NO_TLS"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def db(tmp_path):
    return tmp_path / "orthoshop.duckdb"


@pytest.fixture
def client(db):
    client = Client(db, engine="local")
    yield client
    client._site.close(wait=False)


@pytest.fixture(scope="session")
def small():
    """Makes a study of 4 runs and 12 trials, with changes."""
    keys = {
        "algorithm": "ga",
        "instances": ["ft06"],
        "replicates": 3,
        "response": "makespan",
        "stop": {"evaluations": 600},
        "factors": {"MUTR": [0.02, 0.6], "NIND": [4, 20]},
        "fixed": {"SUBPOP": 2, "MIGGEN": 20},
    }
    return lambda **changes: Study(**keys | changes)


@pytest.fixture
def script(tmp_path):
    """Makes a study of a shell script, which gets the factors a and b and the seed."""

    def make(text, **changes):
        command = {"run": ["sh", "-c", text, "sh", "{a}", "{b}", "{seed}"], "folder": str(tmp_path)}
        factors = {"a": [1, 2], "b": [10, 20]}
        return Study(**{"command": command, "factors": factors, "replicates": 2} | changes)

    return make


@pytest.fixture
def gated(script, tmp_path):
    """A study whose trials end only once the file `go` exists."""
    yield script("until [ -e go ]; do sleep 0.05; done; echo $(($1 + $2))")
    (tmp_path / "go").touch()


@pytest.fixture
def serve(db):
    """Starts what `orthoshop serve` starts, in this process."""
    with ExitStack() as hosts:

        def start(listener=None, allow_commands=True):
            startup = Startup(str(db), "local", allow_commands=allow_commands, algorithms=())
            host = Host(Claim.take(db), startup, "server", print, listener)
            hosts.callback(host.close)
            return host

        yield start


@pytest.fixture
def launch(tmp_path, db):
    """Starts the real command, and does not wait for it."""
    processes = []

    def start(*arguments, **options):
        command = [sys.executable, "-m", "orthoshop", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        processes.append(subprocess.Popen(command, cwd=tmp_path, text=True, **pipes, **options))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture
def released(db, until):
    """Waits for a background orchestrator to end."""
    return lambda: until(lambda: find_holder(db) is None)


@pytest.fixture(scope="session")
def repeatable():
    return lambda results: results.trials[REPEATABLE].to_numpy().tolist()
