"""An orchestrator in a process of its own, which outlives its starter and ends when idle."""

import json
import signal
import subprocess
import sys
import time
from dataclasses import asdict
from pathlib import Path

from orthoshop_orchestrator.claim import Claim
from orthoshop_orchestrator.startup import Startup
from orthoshop_solver.errors import InputError, RunError

# How long it waits for its first study, and for another after the last.
FIRST_SECONDS = 20.0
IDLE_SECONDS = 2.0


def log_file(startup: Startup) -> Path:
    return Path(f"{startup.database}.log")


def spawn(startup: Startup) -> subprocess.Popen[bytes]:
    """Start the process. It ends at once, with status 0, if another holds the database."""
    with log_file(startup).open("ab") as log:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, json.dumps(asdict(startup))],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )


def _serve_until_idle(claim: Claim, startup: Startup) -> None:
    from orthoshop_orchestrator.host import Host

    host = Host(claim, startup, "background", lambda remark: print(remark, flush=True))
    try:
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        board = host.orchestrator.board
        seen, deadline = board.all(), time.monotonic() + FIRST_SECONDS
        while time.monotonic() < deadline or not host.orchestrator.close_if_idle(0):
            time.sleep(0.1)
            if board.all() != seen:
                seen, deadline = board.all(), time.monotonic() + IDLE_SECONDS
    finally:
        host.close()


def main() -> None:
    startup = Startup(**json.loads(sys.argv[1]))
    try:
        if claim := Claim.take(Path(startup.database)):
            _serve_until_idle(claim, startup)
    except (InputError, RunError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
