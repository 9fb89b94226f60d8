"""The `ray` engine: pools on every node that has free cores."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from queue import SimpleQueue
from time import monotonic, sleep
from typing import TYPE_CHECKING

from orthoshop_core.errors import RunError
from orthoshop_solver.cache import build
from orthoshop_solver.engines.engine import PoolHandle
from orthoshop_solver.engines.ray_start import connect
from orthoshop_solver.search.warmup import compile_kernels

if TYPE_CHECKING:
    from orthoshop_solver.engines.ray_actors import ActorPool

# One migration actor routes all messages of its pool, so a large node gets several.
MOST_CORES_PER_POOL = 8

_PREPARE_SECONDS = 600
# An actor may be killed while it starts, so a node is refused only if that keeps happening.
_MOST_FAILURES = 3
# A refused node is tried again after this long, because someone may have mended it.
_REFUSAL_SECONDS = 60
# How long the start waits for cores to show as free, and for slow nodes once one is ready.
_FREE_CORES_SECONDS = 5
_SLOW_NODES_SECONDS = 20
_CLOSE_SECONDS = 30


@dataclass
class _Node:
    """`claimed` cores are those on which pools are being started."""

    name: str
    address: str
    claimed: int = 0
    failures: int = 0
    refusal: str = ""
    refused_until: float = -inf


class RayCores:
    def __init__(
        self,
        address: str | None,
        most_cores: int | None,
        algorithms: Sequence[str],
        announce: Callable[[str], None],
    ) -> None:
        self._most_cores, self._algorithms, self._announce = most_cores, algorithms, announce
        self._nodes: dict[str, _Node] = {}
        self._pools: list[ActorPool] = []
        self._new_pools: SimpleQueue[ActorPool] = SimpleQueue()
        self._closed = False
        self._lock = threading.Lock()
        if address is None:
            compile_kernels(algorithms, announce)
        announce("Starting Ray." if address is None else f"Joining Ray at {address}.")
        self._connection = connect(address, most_cores)

    @property
    def shared(self) -> bool:
        return not self._connection.private or self._connection.users > 1

    def first_pools(self) -> list[PoolHandle]:
        pools: list[PoolHandle] = []
        began, give_up = monotonic(), inf
        while monotonic() < give_up:
            pools += self.more_pools()
            if pools:
                give_up = min(give_up, monotonic() + _SLOW_NODES_SECONDS)
            settled = not any(node.claimed for node in self._nodes.values())
            may_end = pools or self._refusals() or monotonic() > began + _FREE_CORES_SECONDS
            if settled and self._new_pools.empty() and may_end:
                break
            sleep(0.05)
        if not pools:
            if self._nodes and len(self._refusals()) == len(self._nodes):
                raise RunError(" ".join(["No node of the cluster can be used.", *self._refusals()]))
            self._announce("Waiting for free cores on the cluster.")
        return pools

    def more_pools(self, wanted: bool = True) -> list[PoolHandle]:
        if wanted and not self._closed:
            # A head that does not answer now may do so at the next survey.
            with suppress(Exception):
                self._claim_free_cores()
        return [self._new_pools.get() for _ in range(self._new_pools.qsize())]

    def close(self) -> None:
        with self._lock:
            if self._closed:
                return
            self._closed = True
        # Ray exits the whole process if another thread calls it while it shuts down.
        until = monotonic() + _CLOSE_SECONDS
        while any(node.claimed for node in self._nodes.values()) and monotonic() < until:
            sleep(0.02)
        # The actors would end with the connection, but others may go on using that.
        if self._connection.users > 1 or self._connection.borrowed:
            for pool in self._pools:
                pool.close()
        self._connection.leave()

    def _refusals(self) -> list[str]:
        return [node.refusal for node in self._nodes.values() if node.refusal]

    def _claim_free_cores(self) -> None:
        import ray
        from ray._private.state import available_resources_per_node

        if not ray.is_initialized():
            return
        available = available_resources_per_node()
        alive = [each for each in ray.nodes() if each["Alive"] and each["Resources"].get("CPU")]
        with self._lock:
            self._pools = [pool for pool in self._pools if not pool.closed]
            known, self._nodes = self._nodes, {}
            for each in alive:
                name = each["NodeID"]
                self._nodes[name] = known.get(name) or _Node(name, each["NodeManagerAddress"])
            for node, each in zip(self._nodes.values(), alive, strict=True):
                if not (self._closed or node.claimed or monotonic() < node.refused_until):
                    free = available.get(node.name, {}).get("CPU", 0)
                    self._claim(node, free, each["Resources"]["CPU"])

    def _claim(self, node: _Node, free: float, total: float) -> None:
        # What Ray calls available lags behind, so our own pools are subtracted as well.
        free = min(free, total - sum(pool.cores for pool in self._pools if pool.node == node.name))
        if self._most_cores:
            taken = sum(pool.cores for pool in self._pools)
            taken += sum(each.claimed for each in self._nodes.values())
            free = min(free, self._most_cores - taken)
        if free >= 1:
            node.claimed = int(free)
            threading.Thread(target=self._occupy, args=[node], daemon=True).start()

    def _occupy(self, node: _Node) -> None:
        try:
            if not self._connection.private and (theirs := self._prepare(node.name)) != build():
                advice = "Install the same on every node."
                self._refuse(node, f"has {theirs}, but this is {build()}. {advice}")
                return
            self._start_pools(node)
            node.failures, node.refusal = 0, ""
        except Exception as error:
            node.failures += 1
            if node.failures >= _MOST_FAILURES:
                cause = str(error).strip().rpartition("\n")[2] or type(error).__name__
                self._refuse(node, f"could not start its actors: {cause}")
        finally:
            node.claimed = 0

    def _start_pools(self, node: _Node) -> None:
        from orthoshop_solver.engines.ray_actors import ActorPool

        count = -(-node.claimed // MOST_CORES_PER_POOL)
        for cores in [(node.claimed + index) // count for index in range(count)]:
            pool = ActorPool(node.name, cores, self._algorithms)
            with self._lock:
                if self._closed:
                    pool.close()
                    return
                self._pools.append(pool)
                self._new_pools.put(pool)

    def _refuse(self, node: _Node, reason: str) -> None:
        refusal = f"The node at {node.address} {reason}"
        if refusal != node.refusal and not self._closed:
            self._announce(refusal)
        node.refusal, node.refused_until = refusal, monotonic() + _REFUSAL_SECONDS

    def _prepare(self, node: str) -> str:
        """Compile once on a node, before its actors start, and return its build."""
        import ray

        from orthoshop_solver.engines.ray_actors import on_node

        algorithms, wanted = self._algorithms, build()

        # A local function travels as code, so it runs on a node with another version, or none.
        def prepare() -> str:
            try:
                from orthoshop_solver.cache import build

                if build() == wanted:
                    from orthoshop_solver.search.warmup import compile_kernels

                    compile_kernels(algorithms, print)
                return build()
            except ImportError as error:
                return f"no usable Orthoshop ({error})"

        # A process of its own each time, or it would answer for what was installed before.
        once = ray.remote(max_calls=1, max_retries=0, num_cpus=0)(prepare)
        task = once.options(scheduling_strategy=on_node(node))
        answer, until = task.remote(), monotonic() + _PREPARE_SECONDS
        while not ray.wait([answer], timeout=0.1)[0]:
            if self._closed or monotonic() > until:
                raise TimeoutError("it did not answer in time.")
        return ray.get(answer)
