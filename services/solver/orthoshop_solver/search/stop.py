"""When a search ends."""

import math
from dataclasses import dataclass

from orthoshop_core.errors import InputError

MAX_EVALUATIONS = 10**15


@dataclass(frozen=True)
class Stop:
    """Whichever comes first: the objective's target (in the file's unit) or the end of a budget."""

    target: float | None = None
    evaluations: int | None = None
    seconds: float | None = None

    def __post_init__(self) -> None:
        if self.evaluations is None and self.seconds is None:
            raise InputError(
                "there is no way to stop, since a target may never be met. "
                "Give a budget of evaluations or seconds."
            )
        if self.evaluations is not None and not 1 <= self.evaluations <= MAX_EVALUATIONS:
            raise InputError(
                f"evaluations must be from 1 to {MAX_EVALUATIONS:,}, not {self.evaluations}."
            )
        if self.seconds is not None and not 0 < self.seconds < math.inf:
            raise InputError(f"the time must be more than 0 seconds, not {self.seconds}.")
        if self.target is not None and not 0 <= self.target < math.inf:
            raise InputError(f"the target must be a value of 0 or more, not {self.target}.")
