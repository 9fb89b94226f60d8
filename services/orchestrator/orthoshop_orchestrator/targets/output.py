"""The protocol of output: how results are found in what a program prints.

A result is a line of plain numbers, a line with a JSON object, or what a pattern's group matches.
"""

import json
import math
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from orthoshop_core.errors import RunError
from orthoshop_orchestrator.monitor.orders import DONE, STDERR, STDOUT, Output
from orthoshop_orchestrator.targets.command import Command

MAX_LINE_BYTES = 16 * 2**20
MAX_ERROR_BYTES = 2_000

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|inf(inity)?)", re.IGNORECASE)
_MAY_BE_RESULT = re.compile(r"[ \t]*([-+.\d{]|nan|inf)", re.IGNORECASE)
_CONTROLS = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_MOST_STEPS = 400


class Claim(NamedTuple):
    """One result. `value` is the objective, and `solution` has the problem's own columns."""

    value: float | None
    measures: Mapping[str, float] = {}
    solution: Mapping[str, Any] = {}
    is_verified: bool = False


@dataclass(frozen=True)
class Judge:
    """It makes a claim of what a program told. This one believes every finite number."""

    objective: str

    @property
    def longest_line(self) -> int:
        return MAX_LINE_BYTES

    def read(self, told: Mapping[str, Any]) -> Claim:
        """Raises `RunError` for a claim that is false."""
        measures = {
            name: float(number)
            for name, number in told.items()
            if isinstance(number, int | float) and abs(number) <= sys.float_info.max
        }
        return Claim(measures.get(self.objective), measures)

    def read_garbled(self, line: str) -> None:
        """Raises `RunError` if a line that starts as JSON, and is none, was meant as a result."""

    def check_last(self, claim: Claim) -> None:
        """Raises `RunError` if this cannot be a trial's result."""


class Step(NamedTuple):
    seconds: float
    value: float


class Progress(NamedTuple):
    """A claim, with the improvements that led to it."""

    claim: Claim
    steps: tuple[Step, ...] = ()

    def then(self, claim: Claim, seconds: float, sign: int) -> "Progress":
        """With a later claim. The last is the result, so a better one before it is taken back."""
        steps, value = self.steps, claim.value
        if value is None:
            return Progress(claim)
        while steps and sign * steps[-1].value < sign * value:
            steps = steps[:-1]
        if claim.value == self.claim.value and self.claim.is_verified and not claim.is_verified:
            claim = self.claim
        if not steps or steps[-1].value != value:
            thinned = steps[::2] if len(steps) >= _MOST_STEPS else steps
            steps = (*thinned, Step(seconds, value))
        return Progress(claim, steps)


NO_PROGRESS = Progress(Claim(None))


class Transcript:
    """The output of one trial, read as it comes. `sign` times the objective is to be small.

    Where a program reports `anytime`, lines that are no results are passed over. Otherwise only its
    last line counts. `fault` says what was wrong with the first false claim.
    """

    def __init__(
        self,
        command: Command,
        judge: Judge,
        *,
        anytime: bool = False,
        response: str = "",
        sign: int = 1,
        budget: float = math.inf,
    ) -> None:
        self._command, self._judge, self._sign, self._budget = command, judge, sign, budget
        self._pattern = re.compile(command.pattern) if command.pattern else None
        self._anytime, self._response = anytime or bool(self._pattern), response
        self._unfinished = [bytearray(), bytearray()]
        self._errors, self.last_lines = b"", ["", ""]
        # The last result, and the last within the budget or else the first.
        self.latest = self.in_time = NO_PROGRESS
        self.heard_at = 0.0
        self.fault: str | None = None
        # What a function's process says of the time of its call.
        self.own_clocks: list[float] = []

    @property
    def last_line(self) -> str:
        return _CONTROLS.sub("", self.last_lines[-1][:1000])

    @property
    def errors(self) -> str:
        """The end of the error output, without the codes that steer a terminal."""
        text = _CONTROLS.sub("", self._errors[-MAX_ERROR_BYTES:].decode(errors="replace")).rstrip()
        return f"…{text}" if len(self._errors) > MAX_ERROR_BYTES else text

    def hear(self, output: Output) -> None:
        """Take the next piece. A line counts once it is whole."""
        if output.stream == STDERR:
            self._errors = (self._errors + output.data)[-MAX_ERROR_BYTES - 1 :]
            if not self._pattern:
                return
        unfinished = self._unfinished[output.stream]
        ended, newline, rest = output.data.replace(b"\r", b"\n").rpartition(b"\n")
        if newline:
            lines = (unfinished + ended).decode(errors="replace").split("\n")
            unfinished.clear()
            self._read_lines(lines, output)
        unfinished += rest
        if len(unfinished) > self._judge.longest_line:
            # The start says whether it was meant as a result. What is left of it cannot be one.
            unfinished[1:] = b"..."

    def finish(self, seconds: float) -> None:
        """For a program that has ended by itself, so that its last line is whole."""
        for stream in STDOUT, STDERR:
            if self._unfinished[stream]:
                self.hear(Output(stream, seconds, b"\n"))
        if not self._anytime:
            # For irace, a cost and a time may each have a line.
            both = self._command.irace and self._told(" ".join(self.last_lines))
            self._note(both or self._told(self.last_lines[-1]), seconds)

    def _read_lines(self, lines: list[str], output: Output) -> None:
        lines = list(filter(None, map(str.strip, lines)))
        if output.stream == STDOUT:
            if self._command.function and lines and lines[-1].startswith(DONE.decode()):
                self.own_clocks = list(map(float, lines.pop().split()[1:]))
            self.last_lines = [*self.last_lines, *lines[-2:]][-2:]
        if self._anytime:
            for told in self._results_in(lines):
                self._note(told, output.seconds)

    def _results_in(self, lines: list[str]) -> Iterator[Mapping[str, Any]]:
        if self._pattern is None:
            yield from map(self._told, filter(_MAY_BE_RESULT.match, lines))
            return
        plain = (_CONTROLS.sub("", line) if "\x1b" in line else line for line in lines)
        for line in filter(self._pattern.search, plain):
            for match in self._pattern.finditer(line):
                if match[1] is not None:
                    yield {self._command.prints[0]: _number_in(match[1])}

    def _told(self, line: str) -> Mapping[str, Any]:
        names = self._command.prints
        if not line.startswith("{"):
            words = line.split(maxsplit=len(names))
            is_plain = len(words) <= len(names) and all(map(_NUMBER.fullmatch, words))
            return dict(zip(names, map(float, words), strict=False)) if is_plain else {}
        try:
            return dict(json.loads(line))
        except (ValueError, RecursionError):
            try:
                self._judge.read_garbled(line)
            except RunError as error:
                self.fault = self.fault or str(error)
            return {}

    def _note(self, told: Mapping[str, Any], seconds: float) -> None:
        try:
            claim = self._judge.read(told)
        except RunError as error:
            self.fault = self.fault or str(error)
            return
        # A "nan" is a result too, and must not leave an earlier one standing.
        is_result = claim.value is not None or {self._judge.objective, self._response} & set(told)
        if is_result or not self._anytime:
            self.latest, self.heard_at = self.latest.then(claim, seconds, self._sign), seconds
            if seconds <= self._budget or self.in_time.claim.value in (None, claim.value):
                self.in_time = self.latest


def last_number(text: str, name: str) -> float | None:
    """The last number that a checker printed, as in "valid, cost=784.", or `name` in its JSON.

    It is NaN where that is not clear, as in "1,234", and None if there is no number.
    """
    plain = (_CONTROLS.sub("", line).replace("\N{MINUS SIGN}", "-") for line in text.splitlines())
    for line in reversed(list(plain)):
        if line.startswith("{"):
            try:
                return Judge(name).read(json.loads(line)).value
            except (ValueError, RecursionError):
                return math.nan
        for word in reversed(re.split(r"[\s=:()\[\]]+", line)):
            if re.match(r"[+-]?\.?\d", word) or _NUMBER.fullmatch(word.rstrip(".,;")):
                return _number_in(word)
    return None


def _number_in(text: str) -> float:
    word = text.strip().rstrip(".,;")
    return float(word) if _NUMBER.fullmatch(word) else math.nan
