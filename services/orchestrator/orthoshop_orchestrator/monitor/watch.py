"""The monitor's main loop: start a program, pass on its output, and hold it to its limits."""

import os
import pickle
import shutil
import signal
import sys
import threading
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO

from orthoshop_orchestrator.monitor.control_group import available_memory, remove_abandoned_groups
from orthoshop_orchestrator.monitor.orders import (
    DONE,
    STDOUT,
    Launch,
    Limit,
    Order,
    Output,
    Started,
    Usage,
)
from orthoshop_orchestrator.monitor.tree import Counters, Tree, adopt_orphans, busy_seconds

# Samples start close together, and get rarer. They never take over a fiftieth of a core.
_FIRST_PAUSE, _LONGEST_PAUSE, _PAUSE_PER_SAMPLE = 0.005, 0.05, 50
# A program is stopped once it holds so many times what the machine has left.
_HELD_PER_AVAILABLE = 10
# How long the output of a tree that has ended may take to end, if nothing more comes.
_LAST_OUTPUT_SECONDS = 0.5


class Owner:
    """The process that started the monitor, at the other end of its standard streams."""

    def __init__(self) -> None:
        self._pid, self._has_left = os.getppid(), False
        self._orders: SimpleQueue[Order | None] = SimpleQueue()
        self.sending = threading.RLock()
        # Python would wait for `sys.stdin` as it exits.
        self._input, self._output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        threading.Thread(target=self._listen, daemon=True).start()

    def exit_if_gone(self) -> None:
        # A forked child of a dead owner would keep the pipe open.
        if self._has_left or os.getppid() != self._pid:
            sys.exit()

    def next_order(self) -> Order:
        while True:
            with suppress(Empty):
                if order := self._orders.get(timeout=1):
                    return order
            self.exit_if_gone()

    def tell(self, news: object) -> None:
        with self.sending, suppress(OSError):
            pickle.dump(news, self._output)
            self._output.flush()

    def _listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while order := pickle.load(self._input):
                self._orders.put(order)
        self._has_left = True
        self._orders.put(None)


class Watch:
    """The watch over one tree, for one measurement or, if it is resident, for many."""

    def __init__(self, owner: Owner, launch: Launch, order: Order) -> None:
        self._owner, self._memory = owner, launch.memory
        self._resident, self._closed = order.request is not None, False
        self._over = threading.Event()
        self._answered: float | None = None
        self._before = Counters(0.0, 0.0, busy_seconds(order.cores))
        self._tree = Tree(launch, order.cores, self._resident, self._over.set)
        self._began = self._tree.began
        owner.tell(Started(self._tree.pid))
        self._readers = [
            threading.Thread(target=self._pass_on, args=each, daemon=True)
            for each in enumerate(self._tree.streams)
        ]
        for reader in self._readers:
            reader.start()

    def measure(self, order: Order) -> Usage:
        tree = self._tree
        if order.launch is None and tree.status is None:
            tree.restart(order.cores)
            self._before, self._answered = tree.counters(order.cores), None
            self._over.clear()
            self._began = time.monotonic()
        if order.request is not None:
            tree.request(order.request)
        limit, killed = self._wait(self._began + order.seconds), False
        if limit == "time":
            if order.snapshot:
                with suppress(OSError):
                    shutil.copyfile(*order.snapshot)
            killed = not self._terminate(order.notice)
        answered = None if limit or tree.status is not None else self._answered
        if answered is None:
            tree.kill()
            self._await_output()
        wall = (answered or tree.ended or time.monotonic()) - self._began
        after, peak = tree.counters(order.cores), tree.peak_bytes()
        cpu, waiting, busy = (max(x - y, 0) for x, y in zip(after, self._before, strict=True))
        if self._is_past_memory(peak):
            limit = "memory"
        # Threads that only wait for each other lose nothing to other processes.
        lost = max(min(waiting, busy - cpu), 0)
        cores_wanted = max((cpu + lost) / wall, 1) if wall > 0 else 1
        return Usage(tree.status, wall, cpu, peak, lost / cores_wanted, limit, killed)

    def close(self) -> None:
        self._closed = True
        self._tree.close()

    def _wait(self, deadline: float) -> Limit | None:
        """Wait for the end, or until a limit is met."""
        pause = _FIRST_PAUSE
        while not self._over.wait(max(min(pause, deadline - time.monotonic()), 0)):
            self._owner.exit_if_gone()
            effort, too_much = time.thread_time(), _HELD_PER_AVAILABLE * available_memory()
            held = self._tree.sample(exact_above=too_much)
            if self._is_past_memory(self._tree.peak_bytes()):
                return "memory"
            if held > too_much:
                return "machine"
            if time.monotonic() >= deadline:
                return None if self._over.is_set() else "time"
            effort = time.thread_time() - effort
            pause = max(min(2 * pause, _LONGEST_PAUSE), _PAUSE_PER_SAMPLE * effort)
        return None

    def _is_past_memory(self, peak: int) -> bool:
        return self._tree.group.has_run_out_of_memory() or peak > (self._memory or peak)

    def _terminate(self, notice: float) -> bool:
        """Ask every process to end, and say whether the program did so in time."""
        self._tree.terminate()
        until = time.monotonic() + notice
        while self._tree.is_alive() and time.monotonic() < until:
            self._owner.exit_if_gone()
            time.sleep(0.005)
        return not self._tree.is_alive()

    def _await_output(self) -> None:
        for reader in self._readers:
            # A process that was out of reach may keep the pipe open. A slow owner is waited for.
            for _ in range(4):
                reader.join(_LAST_OUTPUT_SECONDS / 4)
                with self._owner.sending:
                    pass

    def _pass_on(self, index: int, stream: IO[bytes]) -> None:
        with stream, suppress(OSError):  # That is how a terminal ends.
            while (data := os.read(stream.fileno(), 2**16)) and not self._closed:
                now = time.monotonic()
                self._owner.tell(Output(index, now - self._began, data))
                is_reply = self._resident and index == STDOUT and data.endswith(b"\n")
                if is_reply and data[:-1].rpartition(b"\n")[2].startswith(DONE):
                    self._answered = now
                    self._over.set()


def serve() -> None:
    """Answer each order with its `Usage`, or with the error that kept the program from starting."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    adopt_orphans()
    remove_abandoned_groups()
    owner, watch = Owner(), None
    try:
        while True:
            order = owner.next_order()
            try:
                watch = Watch(owner, order.launch, order) if order.launch else watch
            except (OSError, ValueError) as error:
                owner.tell(error)
                continue
            assert watch
            usage = watch.measure(order)
            if usage.status is not None or usage.stopped_at:
                watch.close()
                watch = None
            owner.tell(usage)
    finally:
        if watch:
            watch.close()
