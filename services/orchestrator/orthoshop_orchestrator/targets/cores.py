"""Which cores a trial gets, so that its threads take nothing from other trials."""

import os
import random
import socket
from functools import cache
from pathlib import Path

import psutil

from orthoshop_orchestrator.targets.allowance import Allowance

_TOPOLOGY = Path("/sys/devices/system/cpu")


class Cores:
    """The `numbers` of some of this machine's logical cores. Only Linux can hold a trial to them.

    While there are enough, each lies on a physical core of its own, whose other threads stay idle.
    """

    def __init__(self, allowance: Allowance) -> None:
        self._tokens: list[socket.socket] = []
        self.numbers: list[int] = []
        count = allowance.cores or (allowance.threads if allowance.timed else 0)
        if not (count and hasattr(os, "sched_setaffinity") and hasattr(socket, "AF_UNIX")):
            return
        physical = physical_cores()
        # Containers do not see each other's tokens, and must not all choose the first cores.
        random.SystemRandom().shuffle(physical)
        # The first thread stands for its core. The others are taken only when no core is free.
        first, others = [each[0] for each in physical], [x for each in physical for x in each[1:]]
        for number in first + others:
            if len(self.numbers) < count and self._take(number):
                self.numbers.append(number)
        if allowance.cores:
            taken = [number for number in first + others if number not in self.numbers]
            self.numbers += taken[: count - len(self.numbers)]
        elif len(self.numbers) < count:
            self.numbers = []

    def close(self) -> None:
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


def physical_cores() -> list[list[int]]:
    """The logical cores that this process may use, grouped by the physical core that runs them."""
    groups: dict[str, list[int]] = {}
    for number in sorted(os.sched_getaffinity(0)):
        groups.setdefault(_siblings_of(number), []).append(number)
    return list(groups.values())


def count_physical_cores() -> int | None:
    if hasattr(os, "sched_getaffinity"):
        return len(physical_cores())
    return psutil.cpu_count(logical=False)


@cache
def _siblings_of(number: int) -> str:
    file = _TOPOLOGY / f"cpu{number}/topology/thread_siblings_list"
    return file.read_text() if file.exists() else str(number)
