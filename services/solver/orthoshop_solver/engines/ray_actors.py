"""A pool on Ray: island actors, and the migration actor that drives them."""

import pickle
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import ray
from ray import cloudpickle
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from orthoshop_solver.engines.engine import PoolLostError
from orthoshop_solver.engines.host import Batch, Host, Letter
from orthoshop_solver.engines.pool import Changes, News, Pool
from orthoshop_solver.warmup import warm_up

_START_SECONDS = 90


class IslandActor:
    def __init__(self) -> None:
        self._host = Host()

    def prepare(self, algorithms: Sequence[str]) -> None:
        warm_up(algorithms)

    def work(self, message: bytes) -> bytes:
        jobs, *rest = pickle.loads(message)
        return pickle.dumps(self._host.work(Batch(pickle.loads(jobs), *rest)))


class MigrationActor:
    def __init__(self, islands: list[Any]) -> None:
        self._pool = Pool(_ActorHosts(islands))

    def ready(self) -> None:
        """Answers once the actor has started."""

    def run(self, changes: bytes) -> bytes:
        return pickle.dumps(self._pool.run(pickle.loads(changes)))


class _ActorHosts:
    def __init__(self, actors: list[Any]) -> None:
        self._actors = actors
        self._awaited: dict[Any, int] = {}

    def __len__(self) -> int:
        return len(self._actors)

    def send(self, host: int, batch: Batch) -> None:
        # Ray passes bytes on untouched, and only jobs need the slower cloudpickle.
        jobs = (cloudpickle if batch.jobs else pickle).dumps(batch.jobs)
        message = pickle.dumps((jobs, batch.orders, batch.dropped, batch.only))
        self._awaited[self._actors[host].work.remote(message)] = host

    def receive(self, timeout: float) -> Iterator[tuple[int, list[Letter]]]:
        ready, _ = ray.wait(list(self._awaited), timeout=timeout)
        for answer in ready:
            yield self._awaited.pop(answer), pickle.loads(ray.get(answer))

    def close(self) -> None:
        """The driver made the actors, and ends them."""


def on_node(node: str) -> NodeAffinitySchedulingStrategy:
    return NodeAffinitySchedulingStrategy(node, soft=False)


class ActorPool:
    """The driver's handle on a pool.

    Ray restarts no actor and repeats no call here, so every message arrives at most once. If any
    actor dies the whole pool is given up, and its jobs start again from their seeds.
    """

    def __init__(self, node: str, cores: int, algorithms: Sequence[str]) -> None:
        self.node, self.cores = node, cores
        self.closed = False
        options = {"scheduling_strategy": on_node(node), "enable_task_events": False}
        # There are never more island actors than cores, so none can wait for another's CPU.
        island = ray.remote(IslandActor).options(num_cpus=1, **options)
        self._islands: list[Any] = [island.remote() for _ in range(cores)]
        migration: Any = ray.remote(MigrationActor).options(num_cpus=0, **options)
        self._migration: Any = migration.remote(self._islands)
        try:
            prepared = [each.prepare.remote(algorithms) for each in self._islands]
            ray.get([*prepared, self._migration.ready.remote()], timeout=_START_SECONDS)
        except BaseException:
            self.close()
            raise

    def run(self, changes: Changes) -> News:
        try:
            return pickle.loads(ray.get(self._migration.run.remote(cloudpickle.dumps(changes))))
        except RayError as error:
            raise PoolLostError("an actor or its node died") from error

    def close(self) -> None:
        self.closed = True
        for actor in (self._migration, *self._islands):
            with suppress(Exception):
                ray.kill(actor)
