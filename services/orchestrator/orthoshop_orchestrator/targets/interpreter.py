"""The process that calls a user's function: a JSON line of arguments in, JSON lines back.

It imports only the standard library, so that it starts quickly.
"""

import base64
import gc
import json
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from types import FunctionType, ModuleType
from typing import Any, SupportsFloat, TextIO

# As the monitor's `DONE`. The call's CPU time and wall time follow on its line.
_DONE = "done"


def serve() -> None:
    # The function gets no input, and what it prints joins the error output.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    packed = json.loads(requests.readline())
    sys.path[:0] = packed["import_path"]
    try:
        function = pickle.loads(base64.b64decode(packed["pickled"]))
    except Exception as error:  # Loading imports the user's modules, which may raise anything.
        sys.exit(f"{type(error).__name__}: {error}")
    _stand_in_for_the_script()
    print(_DONE, file=replies, flush=True)
    for request in map(json.loads, requests):
        _answer(function, request["arguments"], request["reports"], replies)


def _stand_in_for_the_script() -> None:
    """A process pool looks for the functions and classes of the user's script in `__main__`."""
    script, ours = ModuleType("__main__"), globals()
    for each in gc.get_objects():
        if type(each) is FunctionType:
            if each.__globals__ is not ours and each.__globals__.get("__name__") == "__main__":
                # With `__file__`, by which a pool that spawns its workers imports the script.
                vars(script).update(each.__globals__)
                vars(script).setdefault(each.__qualname__, each)
        elif issubclass(type(each), type) and each.__module__ == "__main__":
            vars(script).setdefault(each.__qualname__, each)
    sys.modules["__main__"] = script


def _cpu_seconds() -> float:
    """With those of the child processes that have ended."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _answer(
    function: Callable[..., Any], arguments: dict[str, Any], reports: bool, replies: TextIO
) -> None:
    """Prints what a program would: a line for each result that is reported, yielded or returned."""
    lock = threading.Lock()

    def report(result: object) -> None:
        line = json.dumps(_plain(result), default=_as_json)
        with lock:
            print(line, file=replies, flush=True)

    cpu, wall = _cpu_seconds(), time.perf_counter()
    returned = function(**arguments, **({"report": report} if reports else {}))
    if isinstance(returned, Iterator):
        for result in returned:
            if result is not None:
                report(result)
        returned = None
    clocks = _cpu_seconds() - cpu, time.perf_counter() - wall
    if returned is not None:
        report(returned)
    with lock:
        print(_DONE, *clocks, file=replies, flush=True)


def _plain(value: Any) -> object:
    if isinstance(value, Mapping):
        return {str(name): each for name, each in value.items()}
    is_number = isinstance(value, SupportsFloat) and getattr(value, "ndim", 0) == 0
    return float(value) if is_number else value


def _as_json(value: Any) -> object:
    """Solutions, and numpy's numbers."""
    for method in ("to_json", "tolist", "__float__"):
        if hasattr(value, method):
            return getattr(value, method)()
    return repr(value)[:80]


if __name__ == "__main__":
    serve()
