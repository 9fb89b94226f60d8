"""Python processes that wait, with a function loaded, for its next trial.

A process of its own lets a function time out or crash without harm to the study. Keeping it for
the next trial saves the start-up and the function's imports.
"""

import json
import sys
import threading
from collections.abc import Mapping
from typing import NamedTuple

from orthoshop_orchestrator.targets import interpreter
from orthoshop_orchestrator.targets.function import Function
from orthoshop_orchestrator.targets.process import Process

IDLE_SECONDS = 10
# Loading a function imports its libraries. That has its own limit, apart from the trial's.
LOADING_SECONDS = 300


class Wanted(NamedTuple):
    """A process serves only the trials that would have started it the same way."""

    function: Function
    folder: str
    environment: Mapping[str, str]


_idle: dict[Process, tuple[Wanted, threading.Timer]] = {}
_lock = threading.Lock()


def start(wanted: Wanted) -> Process:
    """A new process, which prints a line once it has loaded the function."""
    # -P keeps this package's modules from hiding the user's.
    arguments = [sys.executable, "-uP", interpreter.__file__]
    process = Process(arguments, wanted.folder, wanted.environment, takes_input=True)
    process.send(json.dumps(wanted.function.model_dump()))
    return process


def call(process: Process, arguments: Mapping[str, object], *, as_solver: bool = False) -> None:
    """Starts a call of the loaded function. What the process printed before is forgotten."""
    process.output.clear()
    process.errors.clear()
    process.send(json.dumps({"arguments": arguments, "as_solver": as_solver}))


def take(wanted: Wanted) -> Process | None:
    with _lock:
        for process, (loaded, timer) in _idle.items():
            if loaded == wanted and not process.wait(0):
                timer.cancel()
                del _idle[process]
                return process
    return None


def keep(process: Process, wanted: Wanted) -> None:
    timer = threading.Timer(IDLE_SECONDS, _retire, [process])
    timer.daemon = True  # When we exit, the process sees its input close and ends by itself.
    with _lock:
        _idle[process] = (wanted, timer)
    timer.start()


def _retire(process: Process) -> None:
    with _lock:
        if _idle.pop(process, None):
            process.kill()
