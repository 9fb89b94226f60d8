"""An orchestrator with all that it stands on: the claim, the engine, the store and the server."""

import os
import threading
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from orthoshop_orchestrator.database.connection import check_format
from orthoshop_orchestrator.database.store import Store
from orthoshop_orchestrator.hosting.claim import Claim, Holder, Kind
from orthoshop_orchestrator.hosting.startup import Startup
from orthoshop_orchestrator.listener import Listener
from orthoshop_orchestrator.rpc.access import given_token, lasting_token, new_token
from orthoshop_orchestrator.rpc.server import Server
from orthoshop_orchestrator.running.orchestrator import Orchestrator
from orthoshop_solver.engines import start_engine

_WATCH_SECONDS = 0.2
# How long the studies get to note the engine's fault as their cause.
_LAST_SECONDS = 5.0


class Host:
    """Starts on construction and takes over `claim`. With Ray, make it on the main thread.

    If its engine dies, it interrupts its studies with the cause and closes itself. The next one
    then starts a new engine.
    """

    def __init__(
        self,
        claim: Claim,
        startup: Startup,
        kind: Kind,
        announce: Callable[[str], None],
        listener: Listener | None = None,
    ) -> None:
        database = Path(startup.database)
        with ExitStack() as parts:
            parts.callback(claim.release)
            token = lasting_token() if kind == "server" else given_token() or new_token()
            check_format(database)
            # The engine is slow to start, and until the store opens others can still read the file.
            engine = start_engine(
                startup.engine,
                workers=startup.workers,
                ray_address=startup.ray_address,
                algorithms=tuple(startup.algorithms),
                announce=announce,
                fall_back=startup.fall_back,
            )
            parts.enter_context(engine)
            parts.callback(claim.withdraw)
            claim.publish(Holder(opening=True))
            store = Store(database)
            parts.callback(store.close)
            self.orchestrator = Orchestrator(store, engine, allow_commands=startup.allow_commands)
            server = Server(self.orchestrator, listener or Listener(), token)
            parts.callback(server.close)
            parts.callback(self.orchestrator.close)
            if kind == "server":
                for remark in self.orchestrator.resume_interrupted():
                    announce(remark)
            self.address = server.address
            claim.publish(
                Holder(
                    address=server.local_address,
                    token=token,
                    kind=kind,
                    engine=engine.name,
                    pid=os.getpid(),
                )
            )
            self._parts = parts.pop_all()
        self.engine = engine
        self.closed = threading.Event()
        self._closing = threading.Lock()
        threading.Thread(target=self._keep_watch, args=[server], name="host", daemon=True).start()

    def close(self) -> None:
        """Interrupt whatever is running, and let go of everything."""
        with self._closing:
            try:
                self._parts.close()
            finally:
                self.closed.set()

    def _keep_watch(self, server: Server) -> None:
        while not self.closed.wait(_WATCH_SECONDS):
            fault = self.engine.fault
            server.health.report(not fault and self.orchestrator.store.is_well())
            if fault:
                self.orchestrator.close_if_idle(_LAST_SECONDS)
                self.close()
