"""A pool on Ray: island actors, and the migration actor that drives them over links."""

import gc
import pickle
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import monotonic
from typing import Any

import ray
from ray import cloudpickle
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from orthoshop_solver.cache import build
from orthoshop_solver.engines.engine import PoolLostError
from orthoshop_solver.engines.links import Invitation, LinkedHost, LinkedHosts
from orthoshop_solver.engines.pool import Changes, News, Pool
from orthoshop_solver.search.warmup import warm_up

# For a process to start, and then for it to load the kernels, or to compile them if they are gone.
START_SECONDS, _KERNEL_SECONDS = 40, 600


class Unfit(Exception):
    """Why a node cannot be used, however often that is tried."""


class CoresTaken(Exception):
    """The cores were free, but someone else was quicker."""


class IslandActor:
    def build(self) -> str:
        return build()

    def prepare(self, algorithms: Sequence[str]) -> Invitation:
        warm_up(algorithms)
        gc.freeze()  # Looking through all that was imported would stall a trial for a while.
        self._host = LinkedHost()
        return self._host.invitation

    def serve(self) -> None:
        self._host.serve()


class MigrationActor:
    def build(self) -> str:
        return build()

    def link(self, *invitations: Invitation) -> None:
        self._pool = Pool(LinkedHosts(invitations, cloudpickle.dumps))

    def run(self, changes: bytes) -> bytes:
        return pickle.dumps(self._pool.run(pickle.loads(changes)))


def _on_node(node: str) -> dict[str, Any]:
    strategy = NodeAffinitySchedulingStrategy(node, soft=False)
    return {"scheduling_strategy": strategy, "enable_task_events": False}


def prepare_node(node: str, algorithms: Sequence[str], abandoned: Callable[[], bool]) -> None:
    """Check a node's build, and compile there once, before its actors start."""

    # A local class travels as code, so it runs on a node with another version, or none.
    class Scout:
        def build(self) -> str:
            try:
                from orthoshop_solver.cache import build
            except ImportError as error:
                return f"no usable Orthoshop ({error})"
            return build()

        def compile(self, algorithms: Sequence[str]) -> None:
            from orthoshop_solver.search.warmup import compile_kernels

            compile_kernels(algorithms, print)

    scout: Any = ray.remote(Scout).options(num_cpus=0, **_on_node(node)).remote()
    try:
        _check_build(scout, abandoned)
        _await_kernels([scout.compile.remote(algorithms)], abandoned)
    finally:
        ray.kill(scout)


def _check_build(actor: Any, abandoned: Callable[[], bool]) -> None:
    if (answers := _answers([actor.build.remote()], START_SECONDS, abandoned)) is None:
        raise Unfit(f"started no worker process in {START_SECONDS} s.")
    if answers != [build()]:
        advice = "Install the same on every node, and start again."
        raise Unfit(f"has {answers[0]}, but this is {build()}. {advice}")


def _await_kernels(calls: list[Any], abandoned: Callable[[], bool]) -> list[Any]:
    if (answers := _answers(calls, _KERNEL_SECONDS, abandoned)) is None:
        raise Unfit(f"did not load the kernels in {_KERNEL_SECONDS} s.")
    return answers


def _answers(calls: list[Any], seconds: float, abandoned: Callable[[], bool]) -> list[Any] | None:
    """None if they do not all come in time. The first error is raised at once."""
    waiting, until = calls, monotonic() + seconds
    while waiting:
        if abandoned() or monotonic() > until:
            return None
        done, waiting = ray.wait(waiting, timeout=0.1)
        ray.get(done)
    return ray.get(calls)


class ActorPool:
    """The driver's handle on a pool.

    Ray restarts no actor and repeats no call here, so every message arrives at most once. If any
    actor dies the whole pool is given up, and its jobs start again from their seeds.
    """

    def __init__(
        self, node: str, cores: int, algorithms: Sequence[str], abandoned: Callable[[], bool]
    ) -> None:
        self.node, self.cores = node, cores
        self.closed = False
        options = _on_node(node)
        # There are never more island actors than cores, so none can wait for another's CPU.
        island = ray.remote(IslandActor).options(num_cpus=1, **options)
        self._islands: list[Any] = [island.remote() for _ in range(cores)]
        migration: Any = ray.remote(MigrationActor).options(num_cpus=0, **options)
        self._migration: Any = migration.remote()
        try:
            started = [each.build.remote() for each in self._islands]
            prepared = [each.prepare.remote(algorithms) for each in self._islands]
            _check_build(self._migration, abandoned)
            if _answers(started, START_SECONDS, abandoned) is None:
                raise CoresTaken
            invitations = _await_kernels(prepared, abandoned)
            for each in self._islands:
                each.serve.remote()
            ray.get(self._migration.link.remote(*invitations), timeout=START_SECONDS)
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
