"""One trial of a program or a function, as it travels to a worker."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from orthoshop_orchestrator.targets.allowance import Allowance
from orthoshop_orchestrator.targets.command import Command
from orthoshop_orchestrator.targets.output import Judge

# The placeholders for a file and a folder that are the trial's own.
OWN_PLACES = ("solution", "scratch")


class Limits(NamedTuple):
    """A program that overruns its `budget` by the `grace` is stopped, and keeps its last result.

    One that meets the `timeout`, or needs more than `memory` bytes, has failed.
    """

    budget: float = math.inf
    grace: float = 0.0
    timeout: float = math.inf
    memory: int | None = None


@dataclass(frozen=True)
class Attempt:
    """`values` fill the placeholders, or are the function's arguments."""

    command: Command
    values: Mapping[str, Any]
    judge: Judge = field(default=Judge("cost"))
    # The number that the program must give, unless it is None.
    response: str | None = "cost"
    # Times this, a smaller objective is better.
    sign: int = 1
    # Whether results come as it goes, and not just on its last line.
    anytime: bool = False
    # Whether it runs against other solvers, so that its own account of its time does not count.
    is_compared: bool = False
    limits: Limits = field(default=Limits())
    allowance: Allowance = field(default_factory=Allowance)
    checker: Command | None = None
    # What the checker is told of the trial.
    instance: str = ""
    seed: int = 0
    # If given, the value "instance" is only the name of a file with this content.
    content: bytes | None = None
