"""The `ray` engine: pools on every node that has free cores."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import SimpleQueue
from time import monotonic, sleep
from typing import TYPE_CHECKING

from orthoshop_solver.cache import build
from orthoshop_solver.engines.engine import PoolHandle
from orthoshop_solver.engines.ray_start import connect
from orthoshop_solver.errors import RunError
from orthoshop_solver.warmup import compile_kernels

if TYPE_CHECKING:
    from orthoshop_solver.engines.ray_actors import ActorPool

# One migration actor routes all messages of its pool, so a large node gets several.
MOST_CORES_PER_POOL = 8

_PREPARE_SECONDS = 600


class RayCores:
    def __init__(
        self,
        address: str | None,
        most_cores: int | None,
        algorithms: Sequence[str],
        announce: Callable[[str], None],
    ) -> None:
        self._most_cores, self._algorithms, self._announce = most_cores, algorithms, announce
        self._pools: list[ActorPool] = []
        self._new_pools: SimpleQueue[ActorPool] = SimpleQueue()
        self._claims: dict[str, tuple[threading.Thread, int]] = {}
        self._refusals: dict[str, str] = {}
        self._closed = False
        self._surveying = threading.Lock()
        self._own_cluster = address is None
        if self._own_cluster:
            compile_kernels(algorithms, announce)
        announce("Starting Ray." if self._own_cluster else f"Joining Ray at {address}.")
        self._leave = connect(address, most_cores)

    def first_pools(self) -> list[PoolHandle]:
        self._claim_free_cores()
        patience = monotonic() + 5
        while not self._claims and monotonic() < patience:
            sleep(0.2)
            self._claim_free_cores()
        for thread, _ in list(self._claims.values()):
            thread.join()
        pools = self.more_pools()
        if not pools and self._refusals:
            raise RunError(
                " ".join(["No node of the cluster can be used.", *self._refusals.values()])
            )
        if not pools:
            self._announce("Waiting for free cores on the cluster.")
        return pools

    def more_pools(self) -> list[PoolHandle]:
        with self._surveying:
            self._claims = {node: c for node, c in self._claims.items() if c[0].is_alive()}
            new = [self._new_pools.get() for _ in range(self._new_pools.qsize())]
            self._pools = [pool for pool in self._pools if not pool.closed] + new
            if not self._closed:
                self._claim_free_cores()
            return list(new)

    def close(self) -> None:
        with self._surveying:
            self._closed = True
        self._leave()

    def _claim_free_cores(self) -> None:
        import ray
        from ray._private.state import available_resources_per_node

        available = available_resources_per_node()
        for node in ray.nodes():
            name = node["NodeID"]
            if not node["Alive"] or name in self._claims or name in self._refusals:
                continue
            # What Ray calls available lags behind, so our own pools are subtracted as well.
            ours = sum(pool.cores for pool in self._pools if pool.node == name)
            free = min(
                available.get(name, {}).get("CPU", 0), node["Resources"].get("CPU", 0) - ours
            )
            if self._most_cores:
                taken = sum(pool.cores for pool in self._pools)
                taken += sum(cores for _, cores in self._claims.values())
                free = min(free, self._most_cores - taken)
            if free >= 1:
                arguments = name, node["NodeManagerAddress"], int(free)
                thread = threading.Thread(target=self._occupy, args=arguments, daemon=True)
                self._claims[name] = thread, int(free)
                thread.start()

    def _occupy(self, node: str, address: str, cores: int) -> None:
        from orthoshop_solver.engines.ray_actors import ActorPool

        # A node that dies meanwhile is simply not there at the next survey.
        with suppress(Exception):
            if not self._own_cluster and (theirs := self._prepare(node)) != build():
                self._refusals[node] = (
                    f"The node at {address} has {theirs}, but this is {build()}. "
                    "Install the same on every node."
                )
                self._announce(self._refusals[node])
                return
            pools = -(-cores // MOST_CORES_PER_POOL)
            for index in range(pools):
                self._new_pools.put(ActorPool(node, (cores + index) // pools, self._algorithms))

    def _prepare(self, node: str) -> str:
        """Compile once on a node, before its actors start, and return its build."""
        import ray

        from orthoshop_solver.engines.ray_actors import on_node

        algorithms, wanted = self._algorithms, build()

        # A local function travels as code, so it runs on a node with another version, or none.
        def prepare() -> str:
            try:
                from orthoshop_solver.cache import build
                from orthoshop_solver.warmup import compile_kernels
            except ImportError as error:
                return f"no usable Orthoshop ({error})"
            if build() == wanted:
                compile_kernels(algorithms, print)
            return build()

        task = ray.remote(prepare).options(num_cpus=0, scheduling_strategy=on_node(node))
        return ray.get(task.remote(), timeout=_PREPARE_SECONDS)
