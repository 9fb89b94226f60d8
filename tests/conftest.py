import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Ray should start before any use of gRPC, whose fork handlers can break its start.
# A worker runs the tests in no such order, so it does without them. The commands under test do not.
with patch.dict(os.environ, GRPC_ENABLE_FORK_SUPPORT="0"):
    import grpc

    grpc.insecure_channel("127.0.0.1:1").close()


def pytest_collection_modifyitems(items):
    """The files of the analysis are short, so with them last the workers end together."""
    analysis = Path(__file__).with_name("analysis")
    items.sort(key=lambda item: item.path.is_relative_to(analysis))


@pytest.fixture(scope="session")
def shared():
    """Other people's data, which is not part of the project."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the public data in ../shared is absent")
    return folder


@pytest.fixture(scope="session")
def until():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not (value := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.02)
        return value

    return wait


@pytest.fixture
def cli(tmp_path):
    """Runs the real command in an empty folder, and checks its exit status."""

    def run(*arguments, status=0, **options):
        done = subprocess.run(
            [sys.executable, "-m", "orthoshop", *map(str, arguments)],
            **{"cwd": tmp_path, "capture_output": True, "text": True, **options},
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def simulating():
    """The variables under which a command lacks the calls that "macOS" or "Windows" lacks."""
    folder = Path(__file__).with_name("systems")
    return lambda system: {"SIMULATED": system, "PYTHONPATH": str(folder)}
