"""One trial of a program or a function in a comparison, for an engine's `Call` to start."""

import math
import time
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from orthoshop_core.phrases import quote
from orthoshop_orchestrator.targets import interpreters
from orthoshop_orchestrator.targets.allowance import Allowance
from orthoshop_orchestrator.targets.claims import Claim, Claims
from orthoshop_orchestrator.targets.command import Command
from orthoshop_orchestrator.targets.cores import Cores
from orthoshop_orchestrator.targets.function import Function
from orthoshop_orchestrator.targets.interpreter import DONE
from orthoshop_orchestrator.targets.process import Process
from orthoshop_orchestrator.targets.result import Failure
from orthoshop_orchestrator.targets.set_up import check_crash, not_loaded
from orthoshop_solver.shops import Shop, to_value, value_bound

# The exit status of `timeout`, with which people stop programs that have no clock.
_TIMED_OUT = 124


@dataclass(frozen=True)
class Attempt:
    """`shop` calls its machines as the solver does. `values` are its placeholders or arguments.

    With `content`, the value "instance" is only the name of a file that is written for the trial.
    """

    command: Command
    values: Mapping[str, Any]
    shop: Shop
    content: bytes | None
    allowance: Allowance
    seconds: float
    grace: float

    def __call__(self) -> "_Running":
        return _Running(self)


@dataclass(frozen=True)
class Ending:
    """There is a claim or a failure. `stopped` says that the solver did not end by itself."""

    claim: Claim | None
    stopped: bool
    cpu_seconds: float
    wall_seconds: float
    failure: Failure | None = None
    error: str | None = None


class _Running:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt, self._function = attempt, attempt.command.function
        self._claims = Claims(attempt.shop, attempt.seconds)
        self._values = dict(attempt.values)
        self._limit, self._cpu_before, self._loading = math.inf, 0.0, False
        with ExitStack() as held:
            self._cores = Cores(attempt.allowance.cores or 1)
            held.callback(self._cores.release)
            if attempt.content is not None:
                folder = held.enter_context(TemporaryDirectory(prefix="orthoshop-instance-"))
                file = Path(folder, self._values["instance"])
                file.write_bytes(attempt.content)
                self._values["instance"] = str(file)
            self._start(self._function) if self._function else self._start_program()
            self._held = held.pop_all()

    def poll(self, seconds: float) -> Ending | None:
        """Waits at most `seconds` for the end."""
        process = self._process
        if not process.wait(min(seconds, self._limit - self._elapsed()), self._has_answered):
            return self._end(stopped=True) if self._elapsed() >= self._limit else None
        if self._loading and process.status is None:
            self._call()
            return None
        return self._end(stopped=process.status == _TIMED_OUT and not self._function)

    def kill(self) -> None:
        self._process.listener = None
        self._process.kill()
        self._held.close()

    def _start_program(self) -> None:
        command = self._attempt.command
        # What waits in a buffer has no stamp, and is lost if the program is stopped.
        environment = self._attempt.allowance.environment() | {"PYTHONUNBUFFERED": "1"}
        arguments = command.arguments(self._values)
        with self._cores.inherited():
            self._process = Process(arguments, command.folder, environment)
        self._start_clock()

    def _start(self, function: Function) -> None:
        folder, environment = self._attempt.command.folder, self._attempt.allowance.environment()
        self._wanted = interpreters.Wanted(function, folder, environment)
        if loaded := interpreters.take(self._wanted):
            self._process = loaded
            self._cores.confine(loaded.pid)
            self._call()
            return
        with self._cores.inherited():
            self._process = interpreters.start(self._wanted)
        self._began, self._limit = time.monotonic(), interpreters.LOADING_SECONDS
        self._loading = True

    def _call(self) -> None:
        self._loading, self._cpu_before = False, self._process.cpu_seconds_so_far()
        interpreters.call(self._process, self._values, as_solver=True)
        self._start_clock()

    def _start_clock(self) -> None:
        self._began, self._limit = time.monotonic(), self._attempt.seconds + self._attempt.grace
        self._process.listener = lambda output: self._claims.hear(output, self._elapsed())

    def _elapsed(self) -> float:
        return time.monotonic() - self._began

    def _has_answered(self) -> bool:
        return (
            bool(self._claims.fault)
            or (self._loading and self._process.output.ends_a_line())
            or self._has_returned()
        )

    def _has_returned(self) -> bool:
        output = self._process.output
        return bool(self._function) and output.ends_a_line() and output.last_line() == DONE

    def _end(self, stopped: bool) -> Ending:
        process, claims, elapsed = self._process, self._claims, self._elapsed()
        returned, crashed = self._has_returned(), bool(process.status) and not stopped
        if process.status == 0:
            claims.hear(b"\n", elapsed)
        process.listener = None
        if not returned:
            process.kill()
        if self._loading:
            raise not_loaded(self._wanted.function.name, process.explain(process.how_it_ended()))
        if crashed and not self._function:
            command, instance = self._attempt.command, self._values.get("instance", "")
            given = command.arguments(self._values), command.folder, instance
            check_crash(*given, process.errors.text())
        cpu_seconds = max(process.cpu_seconds_so_far() - self._cpu_before, 0)
        claim = claims.in_time if stopped else claims.latest
        failure = self._failure(claim, stopped, crashed)
        if failure:
            kind, cause = failure
            ending = Ending(None, stopped, cpu_seconds, elapsed, kind, process.explain(cause))
        else:
            ending = Ending(claim, stopped, cpu_seconds, elapsed)
        if returned:
            interpreters.keep(process, self._wanted)
        self._held.close()
        return ending

    def _failure(
        self, claim: Claim | None, stopped: bool, crashed: bool
    ) -> tuple[Failure, str] | None:
        shop = self._attempt.shop
        if self._claims.fault:
            return "false", self._claims.fault
        if crashed:
            return "crash", self._process.how_it_ended()
        if claim is None and stopped:
            seconds = round(min(self._elapsed(), self._limit), 2)
            return "timeout", (
                f"It was stopped after {seconds:g} s, and had given no result. Have it report "
                "each improvement, and flush its output."
            )
        if claim is None:
            line = "" if self._function else self._process.output.last_line()
            last = f" Its last line was {quote(line)}." if line else ""
            return (
                "unreadable",
                f'It gave no number, nor an object with a "{shop.objective}".{last}',
            )
        if claim.value < (bound := to_value(shop, value_bound(shop))):
            return "false", (
                f"It claims a {shop.objective} of {claim.value:.15g} for {shop.name}, where none "
                f"below {bound} is possible."
            )
        return None
