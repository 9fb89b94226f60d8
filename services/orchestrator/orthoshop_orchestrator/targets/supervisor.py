"""The supervisor, which sees a trial of any program or function from its start to its result."""

import errno
import json
import math
import os
import signal
import sys
import time
from collections.abc import Callable, Generator, Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from orthoshop_core.errors import RunError
from orthoshop_core.phrases import quote
from orthoshop_orchestrator.monitor.orders import STDOUT, Launch, Order, Output, Usage
from orthoshop_orchestrator.targets import interpreter
from orthoshop_orchestrator.targets.attempt import OWN_PLACES, Attempt
from orthoshop_orchestrator.targets.command import Command
from orthoshop_orchestrator.targets.cores import Cores
from orthoshop_orchestrator.targets.function import Function
from orthoshop_orchestrator.targets.measurement import OWN_MEASURES, Failure, Measurement
from orthoshop_orchestrator.targets.monitors import Monitor, MonitorLostError
from orthoshop_orchestrator.targets.output import Progress, Transcript, last_number
from orthoshop_orchestrator.targets.program_files import is_path
from orthoshop_orchestrator.targets.set_up import check_crash, not_loaded, not_started
from orthoshop_solver.engines import own_session

# Loading a function imports its libraries. That has its own limit, apart from the trial's.
LOADING_SECONDS = 300
# The least time between SIGTERM and SIGKILL.
NOTICE_SECONDS = 1.0

# The exit status of `timeout`, with which people stop programs that have no clock.
_TIMED_OUT = 124
# The counters of a process that is still running may be off by this much.
_COUNTER_SECONDS = 0.02
# A checker's number must lie within so many bytes of the end of its output.
_CHECKER_BYTES = 2**16
# The suffix of the solution as it was when its program got SIGTERM.
_IN_TIME = ".in-time"

# Work that pauses whenever a poll's time is up, and in the end returns what it measured.
_Measuring = Generator[None, None, Usage]
# It is given each piece of standard output.
_Keeper = Callable[[Output], object]


class _Failed(Exception):
    def __init__(self, failure: Failure, cause: str, errors: str = "") -> None:
        self.failure, self.error = failure, f"{cause}\n{errors}".rstrip()


class Supervisor:
    """A running trial, for an engine's `Call` to poll. A fault of the set-up is a `SetUpError`."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt, self._command, self._limits = attempt, attempt.command, attempt.limits
        self._values = dict(attempt.values)
        self._environment = attempt.allowance.environment()
        self._places: dict[str, str] = {}
        self._work = self._supervise()

    def poll(self, seconds: float) -> Measurement | None:
        """Work for at most so many seconds, and return the result if there is one."""
        self._pause_at = time.monotonic() + seconds
        if measured := next(self._work):
            self._work.close()  # It holds the output, and would wait for the garbage collector.
        return measured

    def kill(self) -> None:
        self._work.close()

    def _supervise(self) -> Generator[Measurement | None, None, None]:
        attempt, measured = self._attempt, Measurement(began=time.time())
        transcript = Transcript(
            self._command,
            attempt.judge,
            anytime=attempt.anytime,
            response=attempt.response or "",
            sign=attempt.sign,
            budget=self._limits.budget,
        )
        with ExitStack() as held:
            self._cores = held.enter_context(closing(Cores(attempt.allowance))).numbers
            self._make_files(held)
            try:
                if function := self._command.function:
                    usage = yield from self._call(function, transcript)
                else:
                    usage = yield from self._run_program(transcript)
                measured = self._with_usage(measured, usage, transcript)
                progress = self._outcome(usage, transcript, measured.stopped)
                if attempt.checker:
                    progress = yield from self._check(attempt.checker, progress, measured)
                measured = self._with_result(measured, progress, transcript)
            except _Failed as failed:
                measured = replace(measured, failure=failed.failure, error=failed.error)
        yield measured

    def _make_files(self, held: ExitStack) -> None:
        attempt = self._attempt
        wanted = [x for x in OWN_PLACES if x not in self._values and self._command.takes(x)]
        if not (wanted or attempt.checker or attempt.content is not None):
            return
        folder = TemporaryDirectory(prefix="orthoshop-trial-", ignore_cleanup_errors=True)
        held.enter_context(folder)
        self._places = {name: str(Path(folder.name, name)) for name in OWN_PLACES}
        Path(self._places["scratch"]).mkdir()
        self._values |= {name: self._places[name] for name in wanted}
        if attempt.content is not None:
            (file := Path(folder.name, self._values["instance"])).write_bytes(attempt.content)
            self._values["instance"] = str(file)

    @property
    def _prints_its_solution(self) -> bool:
        checker = self._attempt.checker
        is_told = self._values.get("solution") == self._places.get("solution")
        return bool(checker and checker.takes("solution") and not is_told)

    def _run_program(self, transcript: Transcript) -> _Measuring:
        command, environment = self._command, self._environment
        # What waits in a buffer has no time stamp, and is lost if the program is stopped.
        if self._attempt.anytime:
            environment = environment | {"PYTHONUNBUFFERED": "1"}
        is_anytime = self._limits.budget < math.inf
        terminal = bool(command.pattern) and is_anytime and not self._prints_its_solution
        launch = _launch(command, self._values, environment)
        order = self._order(launch._replace(memory=self._limits.memory, terminal=terminal))
        if not self._prints_its_solution:
            return (yield from self._follow(Monitor.take(), order, transcript))
        with Path(self._places["solution"]).open("wb") as copy:
            in_time = 0

            def keep(output: Output) -> None:
                nonlocal in_time
                in_time += copy.write(output.data) * (output.seconds <= order.seconds)

            usage = yield from self._follow(Monitor.take(), order, transcript, keep)
            if usage.killed:
                copy.truncate(in_time)
        return usage

    def _call(self, function: Function, transcript: Transcript) -> _Measuring:
        # -P keeps this package's modules from hiding the user's.
        arguments = [sys.executable, "-uP", interpreter.__file__]
        folder, memory = self._command.folder, self._limits.memory
        launch = Launch(arguments, folder, self._environment, own_session(), memory)
        monitor = Monitor.take(resident := (function, launch))
        if monitor.resident is None:
            loading = Transcript(self._command, self._attempt.judge)
            packed = function.model_dump_json().encode()
            order = Order(launch, packed, self._cores, LOADING_SECONDS, 0)
            if (usage := (yield from self._hear(monitor, order, loading))).status is not None:
                monitor.close()
                cause = _ran_out(usage, memory) or _how_it_ended(usage)
                raise not_loaded(function.name, f"{cause}\n{loading.errors}".rstrip())
            monitor.resident = resident
        reports = "report" not in self._values and self._command.takes("report")
        request = json.dumps({"arguments": self._values, "reports": reports}).encode()
        usage = yield from self._follow(monitor, self._order(None, request), transcript)
        if self._prints_its_solution and (line := transcript.last_lines[-1]):
            text = json.loads(line) if line.startswith('"') else line
            Path(self._places["solution"]).write_text(text, encoding="utf-8", errors="replace")
        return usage

    def _order(self, launch: Launch | None, request: bytes | None = None) -> Order:
        budget, grace, timeout, _ = self._limits
        seconds = min(budget + grace, timeout)
        snapshot = None
        if self._attempt.checker and not self._prints_its_solution:
            snapshot = self._places["solution"], self._places["solution"] + _IN_TIME
        return Order(launch, request, self._cores, seconds, max(grace, NOTICE_SECONDS), snapshot)

    def _follow(
        self, monitor: Monitor, order: Order, transcript: Transcript, keep: _Keeper | None = None
    ) -> _Measuring:
        """One measurement, after which the monitor is free for another trial."""
        usage = yield from self._hear(monitor, order, transcript, keep)
        if usage.killed and order.snapshot:
            _restore(*map(Path, order.snapshot))
        if usage.status is not None or usage.stopped_at:
            monitor.resident = None
        monitor.keep()
        return usage

    def _hear(
        self, monitor: Monitor, order: Order, transcript: Transcript, keep: _Keeper | None = None
    ) -> _Measuring:
        try:
            monitor.send(order)
            while not isinstance(news := _next_news(monitor, order, self._pause_at), Usage):
                if news:
                    transcript.hear(news)
                    if keep and news.stream == STDOUT:
                        keep(news)
                if time.monotonic() >= self._pause_at:
                    yield
        except BaseException:
            monitor.close()
            raise
        return news

    def _with_usage(self, measured: Measurement, usage: Usage, output: Transcript) -> Measurement:
        cpu, wall = usage.cpu_seconds, usage.wall_seconds
        if output.own_clocks and usage.status is None:
            # A function's process times a short call more finely, but sees only itself.
            own_cpu, wall = output.own_clocks
            cpu = cpu if cpu > own_cpu + _COUNTER_SECONDS else own_cpu
        wrapped = self._limits.budget < math.inf and usage.status == _TIMED_OUT
        return replace(
            measured,
            cpu_seconds=cpu,
            wall_seconds=wall,
            peak_mb=usage.peak_bytes / 1e6 or None,
            delay_seconds=usage.delay_seconds,
            stopped=usage.stopped_at == "time" or wrapped,
        )

    def _outcome(self, usage: Usage, transcript: Transcript, stopped: bool) -> Progress:
        """What the program claims, unless the way that it ended is a failure."""
        command, limits, errors = self._command, self._limits, transcript.errors
        succeeded = usage.status in ([None] if command.function else command.success)
        if cause := _ran_out(usage, limits.memory):
            raise _Failed("memory", cause, errors)
        if succeeded and not stopped:
            transcript.finish(usage.wall_seconds)
        if transcript.fault:
            raise _Failed("false", transcript.fault, errors)
        is_binding = limits.timeout <= limits.budget + limits.grace
        if is_binding and usage.wall_seconds >= limits.timeout:
            raise _Failed("timeout", f"It had not ended after {limits.timeout:g} s.", errors)
        if not (succeeded or stopped):
            if not command.function:
                instance = self._values.get("instance", "")
                check_crash(command.arguments(self._values), command.folder, instance, errors)
            raise _Failed("crash", _how_it_ended(usage), errors)
        # Many solvers print their best result when they get SIGTERM, and then end.
        last_word = transcript.heard_at >= limits.budget + limits.grace and not usage.killed
        return transcript.in_time if stopped and not last_word else transcript.latest

    def _check(
        self, checker: Command, progress: Progress, measured: Measurement
    ) -> Generator[None, None, Progress]:
        solution, attempt = self._places["solution"], self._attempt
        if measured.stopped and checker.takes("solution") and not os.path.exists(solution):  # noqa: PTH110
            raise _Failed("timeout", "It was stopped at its budget, and had written no solution.")
        values = {"seed": attempt.seed, "instance": attempt.instance, **self._places}
        launch, said = (
            _launch(checker, values, self._environment),
            Transcript(checker, attempt.judge),
        )
        order = Order(launch, None, self._cores, checker.timeout or math.inf, 0)
        printed = bytearray()

        def keep(output: Output) -> None:
            printed[:] = (printed + output.data)[-_CHECKER_BYTES:]

        usage = yield from self._follow(Monitor.take(), order, said, keep)
        said.finish(0)
        if usage.stopped_at == "time":
            cause = f"The checker had not ended after {checker.timeout:g} s."
            raise _Failed("false", f"{cause} To allow more, set [problem] timeout.", said.errors)
        if usage.status:
            check_crash(launch.arguments, checker.folder, attempt.instance, said.errors)
            cause = f"The checker did not accept the solution. {_how_it_ended(usage)}"
            raise _Failed("false", cause, said.errors or said.last_line)
        name = self._command.prints[0]
        number = last_number(printed.decode(errors="replace"), name)
        if number is None or not (attempt.response or math.isfinite(number)):
            return progress
        if not math.isfinite(number):
            cause = "The last figure that the checker printed is no plain number."
            raise _Failed("unreadable", cause, said.last_line)
        claim = attempt.judge.read({**progress.claim.measures, name: number})
        return progress.then(claim, measured.wall_seconds or 0, attempt.sign)

    def _with_result(
        self, measured: Measurement, progress: Progress, transcript: Transcript
    ) -> Measurement:
        attempt, claim = self._attempt, progress.claim
        if attempt.response and claim.value is None and attempt.response not in claim.measures:
            raise self._no_result(measured, transcript)
        try:
            attempt.judge.check_last(claim)
        except RunError as error:
            raise _Failed("false", str(error), transcript.errors) from None
        measures = dict(claim.measures)
        # A program that times its own search knows better than we do, but no rival would accept it.
        clocks: dict[str, Any] = {x: measures.pop(x) for x in OWN_MEASURES if x in measures}
        return replace(
            measured,
            **({} if attempt.is_compared else clocks),
            value=claim.value,
            measures=measures,
            solution=claim.solution,
            curve=[(None, None, *step) for step in progress.steps if attempt.anytime],
            verified=bool(attempt.checker) or claim.is_verified,
        )

    def _no_result(self, measured: Measurement, transcript: Transcript) -> _Failed:
        command, line = self._command, transcript.last_line
        if measured.stopped and not (command.pattern and line):
            cause = (
                f"It was stopped at its budget of {self._limits.budget:g} s, and had given no "
                "result. Have it report each improvement, and flush its output."
            )
            return _Failed("timeout", cause, transcript.errors)
        missing = f'no number for "{self._attempt.judge.objective}"'
        if command.pattern:
            cause = f"The pattern {quote(command.pattern)} found {missing} in its output."
            cause += f" Its last line was {quote(line)}." if line else " It printed nothing."
        elif command.function:
            cause = f"It returned {line[:200] or None}, which gives {missing}."
        else:
            found = f"Its last line was {line[:200]!r}" if line else "It printed nothing"
            advice = "Print the number alone or as JSON, or give a pattern."
            cause = f"{found}, which gives {missing}. {advice}"
        return _Failed("timeout" if measured.stopped else "unreadable", cause, transcript.errors)


def _launch(command: Command, values: Mapping[str, Any], environment: Mapping[str, str]) -> Launch:
    program, *rest = command.arguments(values)
    # Windows would look for ./solver in the monitor's own working folder.
    if os.name == "nt" and is_path(program):
        program = str(Path(command.folder, program))
    return Launch([program, *rest], command.folder, environment, own_session())


def _restore(solution: Path, in_time: Path) -> None:
    """Ignoring SIGTERM must not buy a program more time."""
    if in_time.exists():
        in_time.replace(solution)
    elif solution.is_file():
        solution.unlink()


def _next_news(monitor: Monitor, order: Order, until: float) -> Output | Usage | None:
    try:
        return monitor.hear(until - time.monotonic())
    except MonitorLostError:
        raise _Failed("crash", "The process that measures it was killed.") from None
    except ValueError as error:
        raise _Failed("crash", f"The command could not start: {error}.") from None
    except OSError as error:
        if error.errno == errno.E2BIG:
            raise _Failed("crash", "The command could not start: it is too long.") from None
        assert order.launch
        raise not_started(order.launch.arguments[0], order.launch.folder, error) from None


def _ran_out(usage: Usage, memory: int | None) -> str | None:
    if usage.stopped_at not in ("memory", "machine"):
        return None
    if usage.stopped_at == "memory" and memory:
        return f"It needed more than its {memory / 1e6:,.0f} MB of memory."
    return "It was stopped, because the machine was running out of memory."


def _how_it_ended(usage: Usage) -> str:
    status = usage.status or 0
    if status < 0:
        return f"It died of signal {-status}: {signal.strsignal(-status)}."
    return f"It ended with exit status {status}."
