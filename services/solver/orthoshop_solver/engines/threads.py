"""The `local` engine: one pool, whose hosts are threads."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue

from orthoshop_solver.engines.engine import PoolHandle
from orthoshop_solver.engines.host import Batch, Host, Letter
from orthoshop_solver.engines.pool import Pool
from orthoshop_solver.search.warmup import compile_kernels, warm_up


class ThreadCores:
    shared = False
    at_home = True

    def __init__(
        self, cores: int, algorithms: Sequence[str], announce: Callable[[str], None]
    ) -> None:
        self._cores, self._algorithms, self._announce = cores, algorithms, announce
        self._pool: _ThreadPool | None = None

    def first_pools(self) -> list[PoolHandle]:
        compile_kernels(self._algorithms, self._announce)
        warm_up(self._algorithms)
        return self.more_pools()

    def more_pools(self, wanted: bool = True) -> list[PoolHandle]:
        if self._pool and not self._pool.closed:
            return []
        self._pool = _ThreadPool(self._cores)
        return [self._pool]

    def fault(self) -> None:
        return None

    def obstacle(self) -> str:
        return "Waiting for the threads to start."

    def close(self) -> None:
        """The threads end with their pool."""


class _ThreadPool(Pool):
    closed = False

    def __init__(self, cores: int) -> None:
        super().__init__(_ThreadHosts(cores) if cores > 1 else _InlineHost())
        self.cores = cores

    def close(self) -> None:
        super().close()
        self.closed = True


class _InlineHost:
    """With one core, waking another thread for each batch would only cost time."""

    def __init__(self) -> None:
        self._host = Host()
        self._answers: list[tuple[int, list[Letter]]] = []

    def __len__(self) -> int:
        return 1

    def send(self, host: int, batch: Batch) -> None:
        self._answers.append((host, self._host.work(batch)))

    def receive(self, timeout: float) -> list[tuple[int, list[Letter]]]:
        answers, self._answers = self._answers, []
        return answers

    def close(self) -> None:
        self._host.close()


class _ThreadHosts:
    def __init__(self, count: int) -> None:
        self._inboxes: list[SimpleQueue[Batch | None]] = [SimpleQueue() for _ in range(count)]
        self._answers: SimpleQueue[tuple[int, list[Letter]]] = SimpleQueue()
        self._threads = [
            threading.Thread(target=self._serve, args=[index], name="host", daemon=True)
            for index in range(count)
        ]
        for thread in self._threads:
            thread.start()

    def __len__(self) -> int:
        return len(self._inboxes)

    def send(self, host: int, batch: Batch) -> None:
        self._inboxes[host].put(batch)

    def receive(self, timeout: float) -> Iterator[tuple[int, list[Letter]]]:
        with suppress(Empty):
            yield self._answers.get(timeout=timeout)
            while True:
                yield self._answers.get_nowait()

    def close(self) -> None:
        for inbox in self._inboxes:
            inbox.put(None)
        for thread in self._threads:
            thread.join()

    def _serve(self, index: int) -> None:
        host = Host()
        while batch := self._inboxes[index].get():
            self._answers.put((index, host.work(batch)))
        host.close()
