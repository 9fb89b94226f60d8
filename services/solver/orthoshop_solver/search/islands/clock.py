"""Clocks that stand still while Python collects garbage on the thread.

A full collection looks through every object of the process, which can take a tenth of a second.
It strikes whichever trial happens to be running, and is none of that trial's work.
"""

import gc
import os
import threading
from time import perf_counter, thread_time


class _Pauses(threading.local):
    cpu = wall = 0.0


_pauses = _Pauses()


def own_times() -> tuple[float, float]:
    """The CPU time of this thread, and the time on the wall."""
    while True:
        cpu, wall = _pauses.cpu, _pauses.wall
        times = thread_time() - cpu, perf_counter() - wall
        if wall == _pauses.wall:  # Else a collection came between the readings.
            return times


def waiting_seconds() -> float:
    """For how long this thread has been ready to run, and had no core. Only Linux tells."""
    try:
        file = os.open("/proc/thread-self/schedstat", os.O_RDONLY)
    except OSError:
        return 0.0
    try:
        return int(os.read(file, 100).split()[1]) / 1e9
    finally:
        os.close(file)


def _note(phase: str, _: object) -> None:
    sign = -1 if phase == "start" else 1
    _pauses.cpu += sign * thread_time()
    _pauses.wall += sign * perf_counter()


gc.callbacks.append(_note)
