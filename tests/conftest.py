import gc
import io
import math
import os
import signal
import subprocess
import sys
import time
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import settings

from orthoshop._cli import main
from orthoshop_analysis.stats import validity

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# Each worker has one core. BLAS threads would only spin, here and in every process that starts.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
gc.set_threshold(main.GC_THRESHOLD)

# A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Ray should start before any use of gRPC, whose fork handlers can break its start.
# A worker runs the tests in no such order, so it does without them. The commands under test do not.
with patch.dict(os.environ, GRPC_ENABLE_FORK_SUPPORT="0"):
    import grpc

    grpc.insecure_channel("127.0.0.1:1").close()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The files of the analysis are short, so with them last the workers end together."""
    for item in items:
        for fixture, marker in ("browser", "browser"), ("complaints", "tex"):
            if fixture in item.fixturenames:
                item.add_marker(marker)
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
            time.sleep(0.05)
        return value

    return wait


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def own_record_of_written_files(tmp_path_factory):
    with patch.dict(os.environ, XDG_STATE_HOME=str(tmp_path_factory.mktemp("state"))):
        yield


@pytest.fixture(autouse=True)
def calm_machine(monkeypatch):
    """Tests run side by side, and would disturb each other's trials."""
    monkeypatch.setattr(validity, "TOLERATED_SECONDS", math.inf)


@pytest.fixture
def cli(tmp_path):
    """Runs a command in this process and in an empty folder, and checks its exit status."""

    def run(*arguments, status=0):
        words = list(map(str, arguments))
        streams = [io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2)]
        handler = signal.getsignal(signal.SIGTERM)
        with (
            chdir(tmp_path),
            patch.object(sys, "argv", ["orthoshop", *words]),
            redirect_stdout(streams[0]),
            redirect_stderr(streams[1]),
            pytest.raises(SystemExit) as ended,
        ):
            main.run()
        signal.signal(signal.SIGTERM, handler)
        printed = (stream.buffer.getvalue().decode() for stream in streams)
        return checked(subprocess.CompletedProcess(words, ended.value.code, *printed), status)

    return run


@pytest.fixture
def command(tmp_path):
    """As `cli`, but in a process of its own: for Ray, signals, limits and other environments."""

    def run(*arguments, status=0, **options):
        done = subprocess.run(
            [sys.executable, "-m", "orthoshop", *map(str, arguments)],
            **{"cwd": tmp_path, "capture_output": True, "text": True, **options},
        )
        return checked(done, status)

    return run


def checked(done, status):
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


@pytest.fixture(scope="session")
def simulating():
    """The variables under which a command runs as on "macOS", "Windows" or a "calm Linux"."""
    folder = Path(__file__).with_name("systems")
    return lambda system: {"SIMULATED": system, "PYTHONPATH": str(folder)}
