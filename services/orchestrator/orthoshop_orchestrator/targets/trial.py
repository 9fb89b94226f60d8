"""One trial of a command, in the form that an engine's `Call` starts and polls."""

import json
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field

from orthoshop_orchestrator.targets import interpreters
from orthoshop_orchestrator.targets.allowance import Allowance
from orthoshop_orchestrator.targets.command import Command, Value
from orthoshop_orchestrator.targets.cores import Cores
from orthoshop_orchestrator.targets.function import OFFERED, Function
from orthoshop_orchestrator.targets.process import Process
from orthoshop_orchestrator.targets.result import CLOCKS, CommandResult, Failure, read_measures
from orthoshop_orchestrator.targets.set_up import check_crash, not_loaded


@dataclass(frozen=True)
class CommandTrial:
    command: Command
    settings: Mapping[str, Value]
    instance: str = ""
    instance_number: int = 1
    run: int = 1
    seed: int = 0
    response: str = "cost"
    allowance: Allowance = field(default_factory=Allowance)

    def __call__(self) -> "Running | Unpassable":
        cores = Cores(self.allowance.cores or 0)
        try:
            with cores.inherited():
                if self.command.function:
                    return RunningFunction(self, self.command.function, cores)
                return RunningProgram(self, cores)
        except Exception as error:
            cores.release()
            if isinstance(error, ValueError):
                return Unpassable(str(error))
            raise

    def values(self) -> dict[str, Value]:
        cores = self.allowance.cores
        return {
            **({"cores": cores} if cores else {}),
            **self.settings,
            "instance": self.instance,
            "instance_number": self.instance_number,
            "run": self.run,
            "seed": self.seed,
        }


@dataclass(frozen=True)
class Unpassable:
    """A trial with a value that no command line can hold."""

    cause: str

    def poll(self, seconds: float) -> CommandResult:
        return CommandResult({}, "crash", f"The command could not start: {self.cause}.", 0.0, 0.0)

    def kill(self) -> None:
        pass


class Running(ABC):
    """What programs and functions have in common: the clock, and the ways to fail."""

    def __init__(self, trial: CommandTrial, process: Process, cores: Cores) -> None:
        self._cores = cores
        self._trial = trial
        self._process = process
        self._start_clock(trial.command.timeout)

    def poll(self, seconds: float) -> CommandResult | None:
        """Waits at most `seconds` for the result."""
        if result := self._poll(seconds):
            self._cores.release()
        return result

    def kill(self) -> None:
        self._process.kill()
        self._cores.release()

    @abstractmethod
    def _poll(self, seconds: float) -> CommandResult | None: ...

    def _start_clock(self, limit: float | None) -> None:
        self._started = time.monotonic()
        self._limit = limit or math.inf

    def _elapsed(self) -> float:
        return time.monotonic() - self._started

    def _within_limit(self, seconds: float) -> float:
        return min(seconds, self._limit - self._elapsed())

    def _timeout_if_due(self) -> CommandResult | None:
        if self._elapsed() < self._limit:
            return None
        self.kill()
        return self._failed("timeout", f"It was killed at its timeout of {self._limit:g} s.")

    def _failed(self, failure: Failure, cause: str) -> CommandResult:
        error = self._process.explain(cause)
        return CommandResult({}, failure, error, self._process.cpu_seconds, self._elapsed())

    def _read(self, line: str, source: str, cpu: float, wall: float) -> CommandResult:
        response = self._trial.response
        measures = read_measures(line, self._trial.command.prints)
        if response in measures or response in CLOCKS:
            # A program that times its own search knows better than we do.
            cpu, wall = measures.pop("cpu_seconds", cpu), measures.pop("wall_seconds", wall)
            return CommandResult(measures, None, "", cpu, wall)
        found = f"{source} {line[:200]!r}" if line else "It printed nothing"
        hint = " Print the number alone, or as JSON, on the last line." * (source != "It returned")
        return self._failed("unreadable", f'{found}, which gives no number for "{response}".{hint}')


class RunningProgram(Running):
    def __init__(self, trial: CommandTrial, cores: Cores) -> None:
        self._arguments = trial.command.arguments(trial.values())
        process = Process(self._arguments, trial.command.folder, trial.allowance.environment())
        super().__init__(trial, process, cores)

    def _poll(self, seconds: float) -> CommandResult | None:
        process = self._process
        if not process.wait(self._within_limit(seconds)):
            return self._timeout_if_due()
        command, line = self._trial.command, process.output.last_line()
        if process.status not in command.success:
            instance, errors = self._trial.instance, process.errors.text()
            check_crash(self._arguments, command.folder, instance, errors)
            return self._failed("crash", process.how_it_ended())
        # irace reads all of the output, so a cost and a time may each have a line.
        if command.irace and read_measures(whole := process.output.text(), command.prints):
            line = whole
        return self._read(line, "Its last line was", process.cpu_seconds, self._elapsed())


class RunningFunction(Running):
    def __init__(self, trial: CommandTrial, function: Function, cores: Cores) -> None:
        environment = trial.allowance.environment()
        self._wanted = interpreters.Wanted(function, trial.command.folder, environment)
        loaded = interpreters.take(self._wanted)
        super().__init__(trial, loaded or interpreters.start(self._wanted), cores)
        self._called = False
        if loaded:
            cores.confine(loaded.pid)
            self._call()
        else:
            self._start_clock(interpreters.LOADING_SECONDS)

    def _poll(self, seconds: float) -> CommandResult | None:
        result = self._hear(seconds)
        if result and not self._called:
            raise not_loaded(self._wanted.function.name, result.error)
        return result

    def _hear(self, seconds: float) -> CommandResult | None:
        process = self._process
        if not process.wait(self._within_limit(seconds), until=process.output.ends_a_line):
            return self._timeout_if_due()
        if process.status is not None:
            return self._failed("crash", process.how_it_ended())
        if not self._called:
            self._call()
            return None
        try:
            reply = json.loads(process.output.last_line())
        except ValueError:
            self.kill()
            return self._failed("unreadable", "It returned far more than a few numbers.")
        result = self._read(reply["line"], "It returned", *(reply[clock] for clock in CLOCKS))
        interpreters.keep(process, self._wanted)
        return result

    def _call(self) -> None:
        trial, function, values = self._trial, self._wanted.function, self._trial.values()
        offered = {x: values[x] for x in (*OFFERED, "cores") if x in function.takes and x in values}
        if not trial.instance:
            offered.pop("instance", None)
        # A factor whose condition does not hold is None, unless the function has its own default.
        arguments = {**dict.fromkeys(function.needs), **trial.settings, **offered}
        interpreters.call(self._process, arguments)
        self._start_clock(trial.command.timeout)
        self._called = True
