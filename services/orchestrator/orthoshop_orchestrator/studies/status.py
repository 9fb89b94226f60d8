"""How far a study has come."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

State = Literal["running", "finished", "cancelled", "interrupted", "failed"]


@dataclass(frozen=True)
class Status:
    """A study's state and its counts of stored trials.

    `trials` of `planned` are those of the design. Among them, `failed` ended with an error and
    `missed` did not reach the target. `parent` and `round` are set for a round of a tuning.
    `disturbed` were kept from their cores twice. `waiting` says what holds up a running study.
    """

    study: int
    name: str
    state: State
    created: datetime
    planned: int
    trials: int = 0
    failed: int = 0
    missed: int = 0
    confirmation_planned: int = 0
    confirmation_trials: int = 0
    wall_seconds: float = 0.0
    engine: str = ""
    error: str | None = None
    parent: int | None = None
    round: int | None = None
    disturbed: int = 0
    waiting: str | None = None

    def summary(self) -> str:
        """The state and the counts, in a sentence or two."""
        state = "failed" if self.state == "failed" else f"is {self.state}"
        text = (
            f"Study {self.study} ({self.name}) {state}: {self.trials:,} of {self.planned:,} trials "
            f"in {self.wall_seconds:,.1f} s"
        )
        if self.missed:
            text += f"; {self.missed:,} missed the target"
        if self.failed:
            text += f"; {self.failed:,} failed"
        if self.disturbed:
            text += f"; {self.disturbed:,} disturbed"
        if self.waiting:
            return f"{text}. {self.waiting}"
        return f"{text}. Cause: {self.error}" if self.error else f"{text}."

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"created": self.created.isoformat()}


def is_settled(status: Status, budget: int | None) -> bool:
    """Whether resuming a study, with this budget or its own, leaves nothing to start."""
    is_complete = status.state == "finished" and not status.disturbed
    return (is_complete or status.state == "running") and budget in (None, status.planned)
