"""Runs, and the trials that they stand for: their numbers, their order and their seeds."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import Literal, NamedTuple

from orthoshop_analysis.design import Level

Role = Literal["design", "recommended", "best_run"]


class Run(NamedTuple):
    """A row of the design or of the confirmation, numbered from 1."""

    number: int
    role: Role
    settings: dict[str, Level]


class Trial(NamedTuple):
    """One run on one instance with one seed. All numbers count from 1."""

    number: int
    run: Run
    instance: int
    replicate: int
    seed: int


@dataclass(frozen=True)
class Layout:
    """How each run of a study unfolds into trials."""

    seed: int
    instances: int
    replicates: int
    shared_seeds: bool
    seed_bits: int

    @property
    def trials_per_run(self) -> int:
        return self.instances * self.replicates

    def trials(self, runs: Sequence[Run]) -> Iterator[Trial]:
        """The trials of `runs`, in the order in which to start them.

        Replicate follows replicate, so that partial results are balanced. Within one the order is
        shuffled, so that a drift in the machine's speed is not taken for a factor's effect.
        """
        cells = [(run, instance) for run in runs for instance in range(1, self.instances + 1)]
        shuffler = random.Random(self.seed)
        for replicate in range(1, self.replicates + 1):
            self._shuffle(cells, shuffler)
            for run, instance in cells:
                cell = (run.number - 1) * self.instances + instance - 1
                number = cell * self.replicates + replicate
                yield Trial(number, run, instance, replicate, self._seed(run, instance, replicate))

    def _shuffle(self, cells: list[tuple[Run, int]], shuffler: random.Random) -> None:
        shuffler.shuffle(cells)

    def _seed(self, run: Run, instance: int, replicate: int) -> int:
        # Runs count from 1, so the seeds of -1 are fresh ones for a confirmation.
        shared = 0 if run.role == "design" else -1
        key = f"{self.seed} {shared if self.shared_seeds else run.number} {instance} {replicate}"
        return self._hash(key)

    def _hash(self, key: str) -> int:
        digest = blake2b(key.encode(), digest_size=8).digest()
        return int.from_bytes(digest) >> (64 - self.seed_bits)


@dataclass(frozen=True)
class SideBySide(Layout):
    """For a comparison. The solvers meet each instance and seed one right after the other."""

    labels: Sequence[str]

    def _shuffle(self, cells: list[tuple[Run, int]], shuffler: random.Random) -> None:
        shuffler.shuffle(cells)
        turn = {instance: place for place, (_, instance) in enumerate(cells)}
        cells.sort(key=lambda cell: turn[cell[1]])

    def _seed(self, run: Run, instance: int, replicate: int) -> int:
        # By name, so that a later study with other instances can reuse these trials.
        return self._hash(f"{self.seed} {self.labels[instance - 1]} {replicate}")
