"""Reading a process's output without blocking."""

import os
import select
import selectors
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from queue import Empty, Queue
from typing import IO

_READ_BYTES = 1 << 20
_QUEUED_CHUNKS = 16
# How long the last output of a process that has ended may take to arrive.
_LAST_SECONDS = 0.5

# The position of a pipe, and what came through it.
Chunk = tuple[int, bytes]


class _PolledPipes:
    def __init__(self, pipes: Sequence[IO[bytes]]) -> None:
        self._pipes, self._selector = pipes, selectors.PollSelector()
        for index, pipe in enumerate(pipes):
            self._selector.register(pipe, selectors.EVENT_READ, index)

    @property
    def are_open(self) -> bool:
        return bool(self._selector.get_map())

    def read(self, seconds: float) -> Iterator[Chunk]:
        for pipe, _ in self._selector.select(seconds):
            if chunk := os.read(pipe.fd, _READ_BYTES):
                yield pipe.data, chunk
            else:
                self._selector.unregister(pipe.fileobj)

    def finish(self) -> Iterator[Chunk]:
        yield from self.read(0)
        for pipe in self._pipes:
            pipe.close()


class _ThreadedPipes:
    """Windows cannot poll a pipe."""

    def __init__(self, pipes: Sequence[IO[bytes]]) -> None:
        self._chunks: Queue[Chunk] = Queue(_QUEUED_CHUNKS)
        self._open = len(pipes)
        for index, pipe in enumerate(pipes):
            threading.Thread(target=self._pass_on, args=[index, pipe], daemon=True).start()

    @property
    def are_open(self) -> bool:
        return bool(self._open)

    def read(self, seconds: float) -> Iterator[Chunk]:
        with suppress(Empty):
            index, chunk = self._chunks.get(timeout=seconds)
            if chunk:
                yield index, chunk
            else:
                self._open -= 1

    def finish(self) -> Iterator[Chunk]:
        # Bounded, because something that the process left behind may keep the pipes open.
        for _ in range(4 * _QUEUED_CHUNKS):
            before = self._open
            chunks = list(self.read(_LAST_SECONDS)) if before else []
            if not chunks and self._open == before:
                return
            yield from chunks

    def _pass_on(self, index: int, pipe: IO[bytes]) -> None:
        with pipe:
            while chunk := os.read(pipe.fileno(), _READ_BYTES):
                self._chunks.put((index, chunk))
        self._chunks.put((index, b""))


Pipes: type[_PolledPipes | _ThreadedPipes] = (
    _PolledPipes if hasattr(select, "poll") else _ThreadedPipes
)
