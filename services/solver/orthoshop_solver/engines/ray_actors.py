"""A pool on Ray: island actors, and the migration actor that drives them over links."""

import pickle
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import ray
from ray import cloudpickle
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from orthoshop_solver.engines.engine import PoolLostError
from orthoshop_solver.engines.links import Invitation, LinkedHost, LinkedHosts
from orthoshop_solver.engines.pool import Changes, News, Pool
from orthoshop_solver.search.warmup import warm_up

_START_SECONDS = 90


class IslandActor:
    def prepare(self, algorithms: Sequence[str]) -> Invitation:
        warm_up(algorithms)
        self._host = LinkedHost()
        return self._host.invitation

    def serve(self) -> None:
        self._host.serve()


class MigrationActor:
    def link(self, *invitations: Invitation) -> None:
        self._pool = Pool(LinkedHosts(invitations, cloudpickle.dumps))

    def run(self, changes: bytes) -> bytes:
        return pickle.dumps(self._pool.run(pickle.loads(changes)))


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
        self._migration: Any = migration.remote()
        try:
            invitations = [each.prepare.remote(algorithms) for each in self._islands]
            for each in self._islands:
                each.serve.remote()
            ray.get(self._migration.link.remote(*invitations), timeout=_START_SECONDS)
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
