"""The standard health service.

The library's own sends while it holds a lock that the serving thread needs when a watcher leaves.
So watchers that come and go, which takes no token, would stop the whole server.
"""

import threading
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthServicer

_Send = Callable[[HealthCheckResponse], None]


@dataclass(eq=False)
class _Watcher:
    service: str
    send: _Send
    told: HealthCheckResponse | None = None
    sending: threading.Lock = field(default_factory=threading.Lock)


class Health(HealthServicer):
    def __init__(self, services: Collection[str]) -> None:
        self._services = services
        self._is_well, self._closed = True, False
        self._watchers: set[_Watcher] = set()

    def report(self, is_well: bool) -> None:
        if is_well != self._is_well:
            self._is_well = is_well
            self._tell_all()

    def close(self) -> None:
        self._closed = True
        self._tell_all()

    def Check(
        self, request: HealthCheckRequest, context: grpc.ServicerContext
    ) -> HealthCheckResponse:
        if request.service not in self._services:
            context.abort(grpc.StatusCode.NOT_FOUND, "there is no such service.")
        return self._answer(request.service)

    def Watch(  # type: ignore[override]
        self, request: HealthCheckRequest, context: grpc.ServicerContext, send: _Send
    ) -> None:
        self._watchers.add(watcher := _Watcher(request.service, send))
        if not context.add_callback(lambda: self._watchers.discard(watcher)):
            self._watchers.discard(watcher)
        self._tell([watcher])

    # With this, gRPC passes `send`, and a watcher holds no thread.
    Watch.experimental_non_blocking = True  # type: ignore[attr-defined]

    def _answer(self, service: str) -> HealthCheckResponse:
        if service not in self._services:
            return HealthCheckResponse(status="SERVICE_UNKNOWN")
        serving = self._is_well and not self._closed
        return HealthCheckResponse(status="SERVING" if serving else "NOT_SERVING")

    def _tell_all(self) -> None:
        # On a thread of its own, because a watcher that does not read holds up its sender.
        if watchers := list(self._watchers):
            threading.Thread(target=self._tell, args=[watchers], daemon=True).start()

    def _tell(self, watchers: list[_Watcher]) -> None:
        for watcher in watchers:
            with watcher.sending:
                if (answer := self._answer(watcher.service)) != watcher.told:
                    watcher.told = answer
                    watcher.send(answer)
