"""What a user's program gets for a trial, which is the same on either engine."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from orthoshop_solver.engines import Engine, usable_cores, user_environment

# Libraries heed OpenMP's variable, unless their own is set.
_OPENMP = "OMP_NUM_THREADS"
_RIVALS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMEXPR_NUM_THREADS", "NUMBA_NUM_THREADS")


@dataclass(frozen=True)
class Allowance:
    """`cores` are those that the study asks for. Without them, a trial has a share of `threads`.

    Only a `timed` trial is held to such a share.
    `own` is the orchestrator's environment. On a cluster, a program gets its node's instead.
    """

    cores: int | None = None
    threads: int = 1
    timed: bool = False
    own: Mapping[str, str] | None = field(default=None, repr=False)

    @classmethod
    def on(cls, engine: Engine, cores: int | None, timed: bool) -> Self:
        if not engine.at_home:
            return cls(cores, timed=timed)
        return cls(cores, max(usable_cores() // max(engine.cores, 1), 1), timed, user_environment())

    def environment(self) -> dict[str, str]:
        environment = dict(user_environment() if self.own is None else self.own)
        if self.cores is None:
            return {_OPENMP: str(self.threads)} | environment
        names = [_OPENMP, *(name for name in _RIVALS if name in environment)]
        return environment | dict.fromkeys(names, str(self.cores))
