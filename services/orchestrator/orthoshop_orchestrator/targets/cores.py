"""Holding a process to its cores, so that its threads take nothing from other trials."""

import os
import random
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil


class Cores:
    """Some of this machine's cores, until they are released. Only Linux can enforce that."""

    def __init__(self, count: int) -> None:
        self._tokens: list[socket.socket] = []
        self._numbers: list[int] = []
        if not (count and hasattr(os, "sched_setaffinity") and hasattr(socket, "AF_UNIX")):
            return
        usable = list(os.sched_getaffinity(0))
        # Containers do not see each other's tokens, and must not all choose the first cores.
        random.SystemRandom().shuffle(usable)
        for number in usable:
            if len(self._numbers) < count and self._take(number):
                self._numbers.append(number)
        taken = [number for number in usable if number not in self._numbers]
        self._numbers += taken[: count - len(self._numbers)]

    @contextmanager
    def inherited(self) -> Iterator[None]:
        """A process that this thread starts meanwhile is confined from its first instruction."""
        if not self._numbers:
            yield
            return
        before = os.sched_getaffinity(0)
        os.sched_setaffinity(0, self._numbers)
        try:
            yield
        finally:
            os.sched_setaffinity(0, before)

    def confine(self, pid: int) -> None:
        """Moves a process that is already running."""
        with suppress(psutil.Error):
            for thread in psutil.Process(pid).threads() if self._numbers else ():
                with suppress(ProcessLookupError):
                    os.sched_setaffinity(thread.id, self._numbers)

    def release(self) -> None:
        for token in self._tokens:
            token.close()

    def _take(self, number: int) -> bool:
        # An abstract address is a lock for all processes that needs no file, and dies with us.
        token = socket.socket(socket.AF_UNIX)
        self._tokens.append(token)
        try:
            token.bind(f"\0orthoshop-core-{number}")
        except OSError:
            return False
        return True
