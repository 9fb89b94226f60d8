"""The process that `background.spawn` starts. It ends when it is idle."""

import json
import signal
import sys
import time
from pathlib import Path

from orthoshop_core.errors import InputError, RunError
from orthoshop_orchestrator.hosting.claim import Claim
from orthoshop_orchestrator.hosting.host import Host
from orthoshop_orchestrator.hosting.startup import Startup

# How long it waits for its first study, and for another after the last.
FIRST_SECONDS = 20.0
IDLE_SECONDS = 2.0


def _serve_until_idle(claim: Claim, startup: Startup) -> None:
    host = Host(claim, startup, "background", lambda remark: print(remark, flush=True))
    try:
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        board = host.orchestrator.board
        seen, deadline = board.all(), time.monotonic() + FIRST_SECONDS
        while time.monotonic() < deadline or not host.orchestrator.close_if_idle(0):
            if host.closed.wait(0.1):
                raise RunError(host.engine.fault)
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
