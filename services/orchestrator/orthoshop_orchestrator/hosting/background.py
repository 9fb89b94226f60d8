"""Starting an orchestrator in a process of its own, which outlives its starter."""

import json
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

from orthoshop_orchestrator.hosting.startup import Startup
from orthoshop_solver.engines import own_session


def log_file(startup: Startup) -> Path:
    return Path(f"{startup.database}.log")


def spawn(startup: Startup) -> subprocess.Popen[bytes]:
    """Start the process. It ends at once, with status 0, if another holds the database."""
    with log_file(startup).open("ab") as log:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __package__, json.dumps(asdict(startup))],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            **own_session(),
        )
