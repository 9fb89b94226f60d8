"""The parts of a study file that only a tuning reads."""

from typing import Annotated, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
    StrictStr,
    model_validator,
)

MAX_BUDGET = 100_000
MAX_GIVEN = 200


def _number(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 2**63:
        raise ValueError(f"{value!r} is not a number between -2^63 and 2^63")
    return value


def _setting(value: object) -> object:
    return value if isinstance(value, bool | str) else _number(value)


def _bound(value: object) -> object:
    return value if isinstance(value, str) else _number(value)


Bound = Annotated[int | float | str, BeforeValidator(_bound)]
Setting = Annotated[bool | int | float | str, BeforeValidator(_setting)]


class Range(BaseModel):
    """A factor that may take any value from `min` to `max`, rounded to `digits` decimals.

    An end that is text is an expression of other factors.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    min: Bound
    max: Bound
    log: StrictBool = False
    integer: StrictBool | None = None
    digits: StrictInt | None = Field(default=None, ge=1, le=15)

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        ends = self.numbers
        if len(ends) == 2 and not ends[0] < ends[1]:
            raise ValueError(f"min ({self.min}) must be less than max ({self.max})")
        if self.log and min(ends, default=1) <= 0:
            raise ValueError(f"a logarithmic range must start above 0, not at {self.min}")
        if self.integer and any(end % 1 for end in ends):
            raise ValueError("an integer range needs whole numbers for min and max")
        return self

    @property
    def numbers(self) -> list[int | float]:
        """The ends that depend on nothing."""
        return [end for end in (self.min, self.max) if not isinstance(end, str)]

    @property
    def is_whole(self) -> bool:
        """As declared, or else as the ends are written. From 0 to 1 is a rate, not a switch."""
        if self.integer is not None:
            return self.integer
        return all(isinstance(end, int) for end in self.numbers) and self.numbers != [0, 1]


class TuneTable(BaseModel):
    """`[tune]`. Conditions and forbidden combinations are expressions in irace's syntax."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    budget: StrictInt | None = Field(default=None, ge=1, le=MAX_BUDGET)
    confirm_on: list[StrictStr] = []
    defaults: dict[str, Setting] = {}
    conditions: dict[str, StrictStr] = {}
    forbidden: list[StrictStr] = []
    also_try: list[dict[str, Setting]] = Field(default=[], max_length=MAX_GIVEN)
    deterministic: StrictBool = False
