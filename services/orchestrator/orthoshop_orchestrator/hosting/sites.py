"""Where a client's studies are: behind a server's address, or in a database file."""

import atexit
import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from subprocess import Popen
from typing import TypeVar

import grpc
import psutil

from orthoshop_core.errors import InputError, RunError, UnavailableError
from orthoshop_orchestrator.database.connection import (
    PATIENCE_SECONDS,
    OlderFormatError,
    open_for_reading,
)
from orthoshop_orchestrator.database.reader import Reader
from orthoshop_orchestrator.hosting import background, unattended
from orthoshop_orchestrator.hosting.claim import Claim, Holder, find_holder
from orthoshop_orchestrator.hosting.host import Host
from orthoshop_orchestrator.hosting.situation import Situation
from orthoshop_orchestrator.hosting.startup import Startup
from orthoshop_orchestrator.listener import is_loopback
from orthoshop_orchestrator.rpc.access import given_token, saved_token
from orthoshop_orchestrator.rpc.remote import Remote
from orthoshop_orchestrator.studies.status import Status
from orthoshop_solver.engines import usable_cores

T = TypeVar("T")
# What answers a question about the studies: an orchestrator, or the file itself.
Studies = Remote | Reader

_POLL_SECONDS = 0.05
_NOTICE_SECONDS = 10


class ServerSite:
    def __init__(
        self, address: str, token: str | None, ca: str | Path | None, no_tls: bool
    ) -> None:
        host, _, port = address.rpartition(":")
        if not (host and "/" not in host and port.isdecimal() and 0 < int(port) < 2**16):
            raise InputError(f'the server "{address}" is not of the form HOST:PORT.')
        local = is_loopback(host)
        # The saved token is for this machine's servers, and is never sent to another.
        token = token or given_token() or (saved_token() if local else None)
        if not token:
            raise RunError(f"{address} needs a token. Set ORTHOSHOP_TOKEN to the server's.")
        ca = ca or os.environ.get("ORTHOSHOP_CA")
        credentials = None
        if not (no_tls or os.environ.get("ORTHOSHOP_NO_TLS") == "1") and (ca or not local):
            credentials = grpc.ssl_channel_credentials(Path(ca).read_bytes() if ca else None)
        self._address, self._remote = address, Remote(address, token, credentials)

    def situation(self) -> Situation:
        return Situation.behind(self._remote, self._address)

    def read(self, ask: Callable[[Studies], T]) -> T:
        return ask(self._remote)

    def start(self, ask: Callable[[Remote], Status], algorithms: tuple[str, ...]) -> Status:
        return ask(self._remote)

    def cancel(self, study: int) -> Status:
        return self._remote.cancel(study)

    def watch(self, study: int) -> Iterator[Status]:
        return self._remote.watch(study)

    def close(self, wait: bool) -> None:
        self._remote.close()


class FileSite:
    """Goes through whichever orchestrator holds the file, and starts one only to run a study."""

    def __init__(self, startup: Startup, detach: bool, announce: Callable[[str], None]) -> None:
        self._startup = startup
        self._path = Path(startup.database)
        self._detach = detach
        self._announce = announce
        self._host: Host | None = None
        self._joined: tuple[Holder, Remote] | None = None
        # Studies that this client started inside another command, which may end before they do.
        self._lodged: set[int] = set()
        self._starting = threading.Lock()

    def situation(self) -> Situation:
        def attempt() -> Situation:
            if joined := self._join():
                holder, remote = joined
                return Situation.behind(remote, holder.address, holder.kind, holder.pid)
            starting = find_holder(self._path) is not None
            engine = str(self._startup.engine)
            return Situation(str(self._path), engine, usable_cores(), starting=starting)

        return _patiently(attempt)

    def read(self, ask: Callable[[Studies], T]) -> T:
        def attempt() -> T:
            if joined := self._join():
                return ask(joined[1])
            try:
                connection = open_for_reading(self._path)
            except OlderFormatError:
                unattended.upgrade(self._path)
                connection = open_for_reading(self._path)
            with closing(connection):
                return ask(Reader(connection))

        return _patiently(attempt)

    def start(self, ask: Callable[[Remote], Status], algorithms: tuple[str, ...]) -> Status:
        """Make a call that needs an engine. It may be repeated, so it must be idempotent."""
        return self._start(ask, algorithms, self._detach)

    def cancel(self, study: int) -> Status:
        def attempt() -> Status:
            joined = self._join()
            return joined[1].cancel(study) if joined else unattended.cancel(self._path, study)

        self._lodged.discard(study)
        status = self.read(lambda source: source.status(study))
        return _patiently(attempt) if status.state in ("running", "interrupted") else status

    def watch(self, study: int) -> Iterator[Status]:
        while True:
            status = self.read(lambda source: source.status(study))
            try:
                if status.state == "running":
                    joined = self._join()
                    for status in joined[1].watch(study) if joined else ():
                        if status.state == "running":
                            yield status
            except UnavailableError:
                time.sleep(_POLL_SECONDS)
            if status.state == "running":
                continue
            if status.state != "interrupted" or status.error or study not in self._lodged:
                yield status
                return
            self._announce(f"The command that ran study {study} has ended. Taking it over.")
            self._lodged.discard(study)
            # In a new process, because Ray must start before a process first uses gRPC.
            self._start(lambda remote: remote.resume(study), (), detach=True)

    def close(self, wait: bool) -> None:
        host, self._host = self._host, None
        try:
            if host and wait and not host.orchestrator.close_if_idle(0):
                studies = ", ".join(map(str, host.orchestrator.running()))
                self._announce(f"Still running here: study {studies}. Waiting; Ctrl-C interrupts.")
                while not host.orchestrator.close_if_idle(0.2):
                    pass
        finally:
            if host:
                atexit.unregister(host.close)
                host.close()
            self._leave()

    def _leave(self) -> None:
        if joined := self._joined:
            self._joined = None
            joined[1].close()

    def _join(self) -> tuple[Holder, Remote] | None:
        holder = find_holder(self._path)
        if holder and holder.opening:
            raise UnavailableError(f"an orchestrator is opening {self._path}. Try again.")
        if not (holder and holder.address):
            return None
        joined = self._joined
        if not joined or joined[0] != holder:
            joined = self._joined = holder, Remote(holder.address, holder.token)
        return joined

    def _start(
        self, ask: Callable[[Remote], Status], algorithms: tuple[str, ...], detach: bool
    ) -> Status:
        with self._starting:
            holder, status, ours = self._ask_an_orchestrator(ask, algorithms, detach)
        if ours and holder.engine != self._startup.engine:
            log = background.log_file(self._startup)
            self._announce(f"Ray cannot run here (see {log}). Using the local engine instead.")
        if not ours and (not self._host or self._host.closed.is_set()):
            self._announce(
                f"Joined the orchestrator that holds {self._path.name} (process {holder.pid}). "
                f"The study runs on its engine, {holder.engine}."
            )
            if holder.kind == "embedded":
                self._lodged.add(status.study)
        return status

    def _ask_an_orchestrator(
        self, ask: Callable[[Remote], Status], algorithms: tuple[str, ...], detach: bool
    ) -> tuple[Holder, Status, bool]:
        startup = self._startup
        detach |= startup.engine == "ray" and threading.current_thread() != threading.main_thread()
        process: Popen[bytes] | None = None
        failures, notice = 0, time.monotonic() + _NOTICE_SECONDS
        while True:
            holder = find_holder(self._path)
            if holder and holder.address:
                try:
                    if joined := self._join():
                        return joined[0], ask(joined[1]), _is_behind(process, holder.pid)
                except UnavailableError:
                    # It is on its way out, and the file will be free in a moment.
                    if (failures := failures + 1) > PATIENCE_SECONDS / _POLL_SECONDS:
                        raise
            elif holder is None and not detach:
                self._embed(replace(startup, algorithms=algorithms))
                continue
            elif holder is None and (process is None or process.poll() == 0):
                process = self._spawn()
            elif process and process.poll():
                log = background.log_file(startup)
                cause = log.read_text(errors="replace").strip().rpartition("\n")[2]
                raise RunError(f"the orchestrator did not start: {cause} (see {log})")
            elif not process and time.monotonic() > notice:
                self._announce(f"Waiting for another command, which is starting on {self._path}.")
                notice = math.inf
            time.sleep(_POLL_SECONDS)

    def _embed(self, startup: Startup) -> None:
        if claim := Claim.take(self._path):
            if self._host:  # whose engine has died
                atexit.unregister(self._host.close)
            self._leave()  # Ray can fail to start beside an open gRPC connection.
            self._host = Host(claim, startup, "embedded", self._announce)
            atexit.register(self._host.close)

    def _spawn(self) -> Popen[bytes]:
        self._announce("Starting an orchestrator in the background. It ends when it is idle.")
        process = background.spawn(self._startup)
        # Waited for, or it would stay behind as a zombie of a long-lived client.
        threading.Thread(target=process.wait, daemon=True).start()
        return process


def _is_behind(process: Popen[bytes] | None, pid: int) -> bool:
    """In a virtual environment on Windows, Python runs as the child of a launcher."""
    with suppress(psutil.Error):
        return process is not None and process.pid in (pid, psutil.Process(pid).ppid())
    return False


def _patiently(attempt: Callable[[], T]) -> T:
    """The file changes hands as orchestrators come and go, and nobody answers in between."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return attempt()
        except UnavailableError:
            if time.monotonic() > deadline:
                raise
            time.sleep(_POLL_SECONDS)
