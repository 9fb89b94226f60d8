"""The `[stop]` table: when a trial ends."""

import re
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote

_SIZE = re.compile(r"\s*(\d{1,12}(?:\.\d+)?)\s*([KMGT])(iB|B|)\s*", re.IGNORECASE)


def whole(value: object) -> object:
    # TOML reads 5e5 as a float.
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _target(value: object) -> object:
    if value not in (None, "best_known") and type(value) not in (int, float):
        raise ValueError(f'{quote(value)} is neither a number nor "best_known"')
    return value


def _memory(value: object) -> object:
    if value is not None and not (isinstance(value, str) and 10**6 <= _bytes(value) < 2**62):
        raise ValueError(f'{quote(value)} is not a size of 1 MB or more, such as "4 GB"')
    return value


def _bytes(size: str) -> int:
    if not (match := _SIZE.fullmatch(size)):
        return 0
    base = 1024 if match[3].lower() == "ib" else 1000
    return round(float(match[1]) * base ** ("KMGT".index(match[2].upper()) + 1))


class StopTable(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)

    target: Annotated[float | Literal["best_known"] | None, BeforeValidator(_target)] = None
    evaluations: Annotated[int, BeforeValidator(whole)] | None = Field(default=None, ge=1, lt=2**63)
    seconds: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    grace: float | None = Field(default=None, ge=0, allow_inf_nan=False)
    memory: Annotated[str | None, BeforeValidator(_memory)] = None

    @property
    def seconds_of_grace(self) -> float:
        """How long past its time a solver may take to start up and to end by itself."""
        return max(0.5, (self.seconds or 0) / 20) if self.grace is None else self.grace

    @property
    def memory_bytes(self) -> int | None:
        return _bytes(self.memory) if self.memory else None

    def target_of(self, instance: str, best_known: float | None) -> float | None:
        if self.target == "best_known" and best_known is None:
            raise InputError(
                f'[stop] target is "best_known", but none is known for "{instance}". '
                "Give a number, or list the instance in a best_known.csv beside it."
            )
        return best_known if isinstance(self.target, str) else self.target
