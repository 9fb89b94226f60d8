"""How to start an orchestrator."""

from dataclasses import dataclass
from typing import Literal

from orthoshop_core.errors import InputError
from orthoshop_solver.engines import check_engine


@dataclass(frozen=True)
class Startup:
    """`algorithms` are compiled before any trial's clock starts.

    With `fall_back`, the local engine stands in where Ray cannot run.
    """

    database: str
    engine: Literal["ray", "local"] = "ray"
    workers: int | None = None
    ray_address: str | None = None
    allow_commands: bool = False
    algorithms: tuple[str, ...] = ("ga", "memetic")
    fall_back: bool = False

    def __post_init__(self) -> None:
        check_engine(self.engine)
        if self.ray_address and self.engine != "ray":
            raise InputError("a Ray address needs the engine ray.")
        if self.workers is not None and self.workers < 1:
            raise InputError(f"workers must be 1 or more, not {self.workers}.")
