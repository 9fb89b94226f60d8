"""What a trial gave."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Failure = Literal["timeout", "memory", "crash", "unreadable", "false", "infeasible", "error"]

CLOCKS = ("cpu_seconds", "wall_seconds")
# What Orthoshop measures of any program, which then need not print anything.
OWN_MEASURES = (*CLOCKS, "peak_mb")


@dataclass(frozen=True)
class Measurement:
    """After a failure, `error` has a line with the cause, and then the end of the error output."""

    # The objective.
    value: float | None = None
    reached: bool | None = None
    evaluations: int | None = None
    generations: int | None = None
    cpu_seconds: float | None = None
    wall_seconds: float | None = None
    peak_mb: float | None = None
    # For how long other processes kept it from its cores, and whether that spoils it.
    delay_seconds: float | None = None
    disturbed: bool = False
    # Evaluations, CPU seconds, wall seconds and the objective. A program has only the last two.
    curve: Sequence[tuple[int | None, float | None, float, float]] = ()
    # The numbers that a program printed, and others that have no column.
    measures: Mapping[str, float] = field(default_factory=dict)
    # The columns in which the problem stores a solution.
    solution: Mapping[str, Any] = field(default_factory=dict)
    failure: Failure | None = None
    error: str | None = None
    # Whether it was checked, whether it had to be stopped, and when it began by `time.time`.
    verified: bool = False
    stopped: bool = False
    began: float | None = None
