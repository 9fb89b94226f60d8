"""The `ray` engine: pools on every node that has free cores."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from queue import SimpleQueue
from time import monotonic, sleep
from typing import TYPE_CHECKING

from orthoshop_core.errors import SetUpError
from orthoshop_solver.cache import build
from orthoshop_solver.engines.engine import PoolHandle
from orthoshop_solver.engines.ray_internals import free_cores_by_node
from orthoshop_solver.engines.ray_pulse import HeadPulse, OwnPulse
from orthoshop_solver.engines.ray_start import check_system, connect
from orthoshop_solver.search.warmup import compile_kernels

if TYPE_CHECKING:
    from orthoshop_solver.engines.ray_actors import ActorPool

# One migration actor routes all messages of its pool, so a large node gets several.
MOST_CORES_PER_POOL = 8

# An actor may be killed while it starts, so a node is refused only if that keeps happening.
_MOST_FAILURES = 3
# A refused node is tried again after this long, because someone may have mended it.
_REFUSAL_SECONDS = 60
# How long the start waits for cores to show as free, and for slow nodes once one is ready.
_FREE_CORES_SECONDS = 5
_SLOW_NODES_SECONDS = 20
_CLOSE_SECONDS = 10
# Ray may fail to answer one survey. If it answers none for this long, it is given up.
_UNANSWERED_SECONDS = 40


@dataclass
class _Node:
    """`claimed` cores are those on which pools are being started."""

    name: str
    address: str
    cores: int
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
        check_system()
        build()  # now, lest it describe sources that were replaced after they were imported
        if address is None:
            compile_kernels(algorithms, announce)
        announce("Starting Ray." if address is None else f"Joining Ray at {address}.")
        self._connection = connect(address, most_cores)
        self.at_home = self._connection.private
        import ray

        context = ray.get_runtime_context()
        self._head, self._own_node = context.gcs_address, context.get_node_id()
        self._pulse = OwnPulse() if self.at_home else HeadPulse(self._head)
        self._stranded = False
        self._unanswered_since, self._last_error = inf, ""

    @property
    def shared(self) -> bool:
        return not self._connection.private or self._connection.users > 1

    def first_pools(self) -> list[PoolHandle]:
        pools: list[PoolHandle] = []
        began, give_up = monotonic(), inf
        while monotonic() < give_up:
            pools += self.more_pools()
            if not pools and (cause := self.fault()):
                raise SetUpError(cause)
            if pools:
                give_up = min(give_up, monotonic() + _SLOW_NODES_SECONDS)
            settled = not any(node.claimed for node in self._nodes.values())
            may_end = pools or (self.shared and monotonic() > began + _FREE_CORES_SECONDS)
            if settled and self._new_pools.empty() and may_end:
                break
            sleep(0.05)
        return pools

    def more_pools(self, wanted: bool = True) -> list[PoolHandle]:
        self._unanswered_since = min(self._unanswered_since, monotonic())
        try:
            self._survey(wanted)
        except Exception as error:
            self._last_error = _last_line(error)
        else:
            self._unanswered_since, self._last_error = inf, ""
        return [self._new_pools.get() for _ in range(self._new_pools.qsize())]

    def fault(self) -> str | None:
        if cause := self._pulse.fault():
            return cause
        if self._stranded:
            return f"This machine's node has dropped out of the Ray cluster at {self._head}."
        if monotonic() - self._unanswered_since > _UNANSWERED_SECONDS:
            return f"Ray has not answered for {_UNANSWERED_SECONDS} s. {self._last_error}".strip()
        with self._lock:
            refusals, working = self._refusals(), any(not pool.closed for pool in self._pools)
            if working or not 0 < len(refusals) == len(self._nodes):
                return None
        return " ".join(["No node of the cluster can be used."] * (not self.at_home) + refusals)

    def obstacle(self) -> str:
        with self._lock:
            nodes, refusals = list(self._nodes.values()), self._refusals()
        if starting := [node.address for node in nodes if node.claimed and not node.refusal]:
            return f"Waiting for workers to start at {', '.join(starting)}."
        cores = sum(node.cores for node in nodes if not node.refusal)
        cause = f"other work holds all {cores}" if cores else "it has no node with cores"
        wait = f"Waiting for free cores on the Ray cluster at {self._head}: {cause}."
        return " ".join([wait, *refusals])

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

    def _survey(self, wanted: bool) -> None:
        import ray

        if self._closed:
            return
        alive = [each for each in ray.nodes() if each["Alive"]]
        self._stranded = self._own_node not in {each["NodeID"] for each in alive}
        free = free_cores_by_node() if wanted else {}
        with self._lock:
            self._pools = [pool for pool in self._pools if not pool.closed]
            known, self._nodes = self._nodes, {}
            for each in alive:
                if cores := int(each["Resources"].get("CPU", 0)):
                    name, address = each["NodeID"], each["NodeManagerAddress"]
                    self._nodes[name] = known.get(name) or _Node(name, address, cores)
            for node in self._nodes.values():
                if not (self._closed or node.claimed or monotonic() < node.refused_until):
                    self._claim(node, free.get(node.name, 0))

    def _claim(self, node: _Node, free: float) -> None:
        # What Ray calls available lags behind, so our own pools are subtracted as well.
        ours = sum(pool.cores for pool in self._pools if pool.node == node.name)
        free = min(free, node.cores - ours)
        if self._most_cores:
            taken = sum(pool.cores for pool in self._pools)
            taken += sum(each.claimed for each in self._nodes.values())
            free = min(free, self._most_cores - taken)
        if free >= 1:
            node.claimed = int(free)
            threading.Thread(target=self._occupy, args=[node], daemon=True).start()

    def _occupy(self, node: _Node) -> None:
        from orthoshop_solver.engines.ray_actors import CoresTaken, Unfit, prepare_node

        try:
            if not self.at_home:
                prepare_node(node.name, self._algorithms, lambda: self._closed)
            self._start_pools(node)
            node.failures, node.refusal = 0, ""
        except Unfit as reason:
            self._refuse(node, str(reason))
        except CoresTaken:
            if not self.shared:
                self._refuse(node, "did not start its island actors in time.")
        except Exception as error:
            node.failures += 1
            if node.failures >= _MOST_FAILURES:
                self._refuse(node, f"could not start its actors: {_last_line(error)}")
        finally:
            node.claimed = 0

    def _start_pools(self, node: _Node) -> None:
        from orthoshop_solver.engines.ray_actors import ActorPool

        count = -(-node.claimed // MOST_CORES_PER_POOL)
        for cores in [(node.claimed + index) // count for index in range(count)]:
            pool = ActorPool(node.name, cores, self._algorithms, lambda: self._closed)
            with self._lock:
                if self._closed:
                    pool.close()
                    return
                self._pools.append(pool)
                self._new_pools.put(pool)

    def _refuse(self, node: _Node, reason: str) -> None:
        refusal = f"Ray {reason}" if self.at_home else f"The node at {node.address} {reason}"
        # The refusal of the only node is the engine's fault, and told as that.
        if refusal != node.refusal and len(self._nodes) > 1 and not self._closed:
            self._announce(refusal)
        node.refusal, node.refused_until = refusal, monotonic() + _REFUSAL_SECONDS


def _last_line(error: Exception) -> str:
    return str(error).strip().rpartition("\n")[2].rstrip(".") + "." if str(error) else repr(error)
