"""Local sockets between a pool and hosts in other processes of its node.

A Ray call costs milliseconds of CPU, which is more than many an epoch. A message here costs tens of
microseconds. A process that dies closes its sockets, so the other end hears of it at once.
"""

import os
import pickle
import secrets
import socket
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client, Connection, Listener, wait
from queue import SimpleQueue
from typing import NamedTuple

from orthoshop_solver.engines.host import Batch, Host, Letter
from orthoshop_solver.engines.machine import folder_for_sockets
from orthoshop_solver.engines.watchdog import MARK_VARIABLE

_BUFFER_BYTES = 2**21


class Invitation(NamedTuple):
    """Where a host listens, and the key that keeps the node's other users out."""

    address: str
    key: bytes


class LinkedHost:
    """It serves one pool, for as long as that lives."""

    def __init__(self) -> None:
        # Within a private Ray's folder, it goes with that if this process is killed.
        self._folder = folder_for_sockets(os.environ.get(MARK_VARIABLE))
        address = str(self._folder / "link")
        self.invitation = Invitation(address, secrets.token_bytes(32))
        self._listener = Listener(address, "AF_UNIX", authkey=self.invitation.key)

    def serve(self) -> None:
        with self._admit() as link, closing(Host()) as host, suppress(EOFError, ConnectionError):
            while True:
                jobs, *rest = link.recv()
                link.send_bytes(pickle.dumps(host.work(Batch(pickle.loads(jobs), *rest))))

    def _admit(self) -> Connection:
        try:
            while True:
                with suppress(AuthenticationError, EOFError, ConnectionError):
                    return _widened(self._listener.accept())
        finally:
            self._listener.close()
            self._folder.rmdir()


class LinkedHosts:
    """Jobs may hold code, so they get a pickler of their own, which may be a slow one."""

    def __init__(
        self, invitations: Sequence[Invitation], pickle_jobs: Callable[[object], bytes]
    ) -> None:
        self._pickle_jobs = pickle_jobs
        self._links = [_widened(Client(address, "AF_UNIX", key)) for address, key in invitations]
        self._outboxes: list[SimpleQueue[bytes]] = [SimpleQueue() for _ in self._links]
        # A host reads only between turns. To wait for that here would hold up the others, or
        # deadlock with a host that waits to send a large answer.
        for link, outbox in zip(self._links, self._outboxes, strict=True):
            threading.Thread(target=_deliver, args=[outbox, link], daemon=True).start()

    def __len__(self) -> int:
        return len(self._links)

    def send(self, host: int, batch: Batch) -> None:
        jobs = (self._pickle_jobs if batch.jobs else pickle.dumps)(batch.jobs)
        self._outboxes[host].put(pickle.dumps((jobs, batch.orders, batch.dropped, batch.only)))

    def receive(self, timeout: float) -> Iterator[tuple[int, list[Letter]]]:
        ready = wait(self._links, timeout)
        for host, link in enumerate(self._links):
            if link in ready:
                yield host, link.recv()

    def close(self) -> None:
        for link in self._links:
            link.close()


def _widened(link: Connection) -> Connection:
    """With room for whole messages, as far as the system allows, a sender need not wait."""
    with (
        socket.fromfd(link.fileno(), socket.AF_UNIX, socket.SOCK_STREAM) as same,
        suppress(OSError),
    ):
        same.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER_BYTES)
    return link


def _deliver(outbox: SimpleQueue[bytes], link: Connection) -> None:
    with suppress(OSError):  # The host has died, which `receive` reports.
        while True:
            link.send_bytes(outbox.get())
