"""The process that calls a user's function: a JSON line of arguments in, JSON lines back.

It imports only the standard library, so that it starts quickly.
"""

import base64
import io
import json
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any, SupportsFloat, TextIO

# The line that ends the results of a solver.
DONE = "done"


class _Loader(pickle.Unpickler):
    """Follows a module that has moved since the function was stored."""

    def __init__(self, pickled: bytes, renamed: Mapping[str, str]) -> None:
        super().__init__(io.BytesIO(pickled))
        self._renamed = renamed

    def find_class(self, module: str, name: str) -> Any:
        # The old name first: the function's import path may lead to the release that stored it.
        try:
            return super().find_class(module, name)
        except ModuleNotFoundError:
            if module not in self._renamed:
                raise
            return super().find_class(self._renamed[module], name)


def serve() -> None:
    # The function gets no input, and what it prints joins the error output.
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    packed = json.loads(requests.readline())
    sys.path[:0] = packed["import_path"]
    function = _Loader(base64.b64decode(packed["pickled"]), packed["renamed"]).load()
    print("ready", file=replies, flush=True)
    for request in map(json.loads, requests):
        if request["as_solver"]:
            _solve(function, request["arguments"], replies)
            continue
        cpu, wall = time.process_time(), time.perf_counter()
        returned = function(**request["arguments"])
        reply = {
            "cpu_seconds": time.process_time() - cpu,
            "wall_seconds": time.perf_counter() - wall,
            "line": json.dumps(_plain(returned)),
        }
        print(json.dumps(reply), file=replies, flush=True)


def _solve(function: Callable[..., Any], arguments: dict[str, Any], replies: TextIO) -> None:
    """Prints what a program would: a line for each result that is reported, yielded or returned."""
    lock = threading.Lock()

    def report(result: object) -> None:
        line = json.dumps(result, default=_as_json)
        with lock:
            print(line, file=replies, flush=True)

    if "report" in arguments:
        arguments["report"] = report
    returned = function(**arguments)
    for result in returned if isinstance(returned, Iterator) else [returned]:
        if result is not None:
            report(result)
    print(DONE, file=replies, flush=True)


def _as_json(value: Any) -> object:
    """Solutions, and numpy's numbers."""
    for method in ("to_json", "tolist", "__float__"):
        if hasattr(value, method):
            return getattr(value, method)()
    return repr(value)[:80]


def _plain(value: Any) -> object:
    if isinstance(value, Mapping):
        return {str(name): _plain(each) for name, each in value.items()}
    if isinstance(value, SupportsFloat) and getattr(value, "ndim", 0) == 0:
        return float(value)
    return None if value is None else repr(value)[:80]


if __name__ == "__main__":
    serve()
