"""What the orchestrator needs to know of a kind of problem."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from orthoshop_core.errors import InputError
from orthoshop_orchestrator.problems.stop import StopTable
from orthoshop_orchestrator.targets.attempt import Attempt
from orthoshop_orchestrator.targets.command import Value
from orthoshop_orchestrator.targets.measurement import Measurement
from orthoshop_orchestrator.targets.output import Judge
from orthoshop_solver.engines import Job


class Handover(NamedTuple):
    """An instance for a program: a text or, with `content`, the name of a file to write."""

    instance: str
    content: bytes | None
    judge: Judge


class Problem(ABC):
    """The instances of one study. Methods take an instance by its `index`, from 0."""

    def __init__(
        self, names: Sequence[str], best_known: Sequence[float | None], stop: StopTable
    ) -> None:
        self.names, self.best_known, self.stop = list(names), list(best_known), stop

    @property
    def labels(self) -> list[str]:
        """What results call the instances."""
        return self.names

    def target(self, index: int) -> float | None:
        return self.stop.target_of(self.names[index], self.best_known[index])

    @abstractmethod
    def hand_over(self, index: int) -> Handover:
        """What a program gets, and who judges its claims."""

    @abstractmethod
    def identity(self, index: int) -> Hashable:
        """Equal for two instances that are the same problem, apart from the `files`."""

    @abstractmethod
    def check_files(self) -> None:
        """Refuse to run programs on files that are missing, or are not the study's."""

    def files(self) -> dict[str, Path]:
        """By label, the instances that the database does not hold."""
        return {}

    def stored(self, index: int) -> dict[str, object]:
        """The problem's own columns of the table of instances."""
        return {}

    def check_algorithm(
        self, algorithm: str, settings: Mapping[str, Value], cores: int | None
    ) -> None:
        """Refuse a built-in algorithm that could not run on these instances."""
        raise InputError(
            f'the algorithm "{algorithm}" is for job shops. With [problem], give a program to run.'
        )

    def job(
        self, algorithm: str, settings: Mapping[str, Value], index: int, given: Attempt
    ) -> Job | Attempt:
        """A trial of a built-in algorithm, with the seed, cores and limits of `given`."""
        raise NotImplementedError

    def measure(self, index: int, outcome: Any) -> Measurement:
        """What to store of such a job."""
        raise NotImplementedError
