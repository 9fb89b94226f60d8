"""What a solver says that it has found: read line by line, stamped with the time, and checked."""

import json
import math
from typing import Any, NamedTuple

from orthoshop_core.errors import RunError
from orthoshop_orchestrator.targets.printed_schedule import read_schedule
from orthoshop_orchestrator.targets.process import MAX_LINE_BYTES
from orthoshop_orchestrator.targets.result import NUMBER
from orthoshop_solver.shops import Schedule, Shop, to_value, value_scale

_LINE_BYTES_PER_OPERATION = 1_000
_MOST_STEPS = 400
_NOISE = 5e-5
_LARGEST = 2**62


class Step(NamedTuple):
    seconds: float
    value: float


class Claim(NamedTuple):
    """A result, which is the last step, with the improvements that led to it."""

    steps: tuple[Step, ...]
    # Verified. None if the result came as a bare number.
    schedule: Schedule | None

    @property
    def value(self) -> float:
        return self.steps[-1].value


class Claims:
    """`latest` is the last result, and `in_time` the last within `seconds`, or else the first.

    `fault` says what was wrong with the first false one.
    """

    def __init__(self, shop: Shop, seconds: float) -> None:
        self._shop, self._seconds = shop, seconds
        self._longest = MAX_LINE_BYTES + _LINE_BYTES_PER_OPERATION * shop.operations
        self._unfinished = bytearray()
        self.latest: Claim | None = None
        self.in_time: Claim | None = None
        self.fault: str | None = None

    def hear(self, output: bytes, elapsed: float) -> None:
        """Takes the next piece of the output. A line counts once it is whole."""
        *ended, rest = output.replace(b"\r", b"\n").split(b"\n")
        for end in ended:
            line, self._unfinished = self._unfinished + end, bytearray()
            try:
                self._read(line.decode(errors="replace").strip(), elapsed)
            except RunError as error:
                self.fault = self.fault or str(error)
        self._unfinished += rest
        if len(self._unfinished) > self._longest:
            # The start says whether it was meant as a result. What is left of it cannot be one.
            self._unfinished[1:] = b"..."

    def _read(self, line: str, elapsed: float) -> None:
        if NUMBER.fullmatch(line):
            self._note(self._value(float(line)), None, elapsed)
        elif line.startswith("{"):
            try:
                told = json.loads(line)
            except (ValueError, RecursionError):
                if line.startswith("{...") or "schedule" in line:
                    raise RunError("Its schedule is not one line of valid JSON.") from None
            else:
                self._read_object(told, elapsed)

    def _read_object(self, told: dict[str, Any], elapsed: float) -> None:
        shop, objective = self._shop, told.get("objective")
        # As `solve --json` prints it, unless that is of another objective.
        if isinstance(objective, dict) and isinstance(name := objective.get("name"), str):
            told = {name: objective.get("value")} | told
        claimed = self._value(next((told[x] for x in (shop.objective, "cost") if x in told), None))
        if told.get("schedule") is None:
            return self._note(claimed, None, elapsed)
        schedule = read_schedule(shop, told["schedule"])
        value = to_value(shop, schedule.value(shop))
        if claimed is not None and not math.isclose(claimed, value, rel_tol=1e-12):
            has = "ends at" if shop.objective == "makespan" else "has"
            raise RunError(
                f"It claims a {shop.objective} of {claimed:.15g}, but its schedule {has} {value}."
            )
        return self._note(value, schedule, elapsed)

    def _value(self, value: object) -> float | None:
        """Without the noise of floating point. None for what is no number of a sensible size."""
        scale = value_scale(self._shop)
        if isinstance(value, bool) or not isinstance(value, int | float):
            return None
        sensible = abs(value) < _LARGEST / scale
        if sensible and abs(value * scale - round(value * scale)) < _NOISE:
            return to_value(self._shop, round(value * scale))
        return value if sensible else None

    def _note(self, value: float | None, schedule: Schedule | None, elapsed: float) -> None:
        if value is None:
            return
        steps, earlier = self.latest or ((), None)
        # The last line is the result, so a better one before it is taken back.
        while steps and steps[-1].value < value:
            steps, earlier = steps[:-1], None
        if steps and steps[-1].value == value:
            schedule = schedule or earlier
        else:
            steps = (*(steps[::2] if len(steps) >= _MOST_STEPS else steps), Step(elapsed, value))
        self.latest = Claim(steps, schedule)
        if elapsed <= self._seconds or self.in_time is None or self.in_time.value == value:
            self.in_time = self.latest
