"""Calls whose client has not sent its message. Each holds a thread, so only so many may wait."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import grpc
from google.protobuf.message import DecodeError

from orthoshop_orchestrator.rpc.access import HEALTH

SEATS = 48


class _Lobby:
    """A newcomer takes the seat of whoever has waited longest. A sound call needs an instant."""

    def __init__(self) -> None:
        self._seated: dict[grpc.ServicerContext, None] = {}
        self._lock = threading.Lock()

    def receive(self, requests: Iterator[Any], context: grpc.ServicerContext) -> Any:
        """The client's next message, or None if it has no more."""
        with self._seat(context):
            return next(requests, None)

    @contextmanager
    def _seat(self, context: grpc.ServicerContext) -> Iterator[None]:
        with self._lock:
            if len(self._seated) >= SEATS:
                del self._seated[oldest := next(iter(self._seated))]
                oldest.cancel()
            self._seated[context] = None
        try:
            yield
        finally:
            with self._lock:
                self._seated.pop(context, None)


class Lobbies(grpc.ServerInterceptor):
    """Health checks need no token, so they have their own, and push no other call out."""

    THREADS = 2 * SEATS

    def __init__(self) -> None:
        self._for_health, self._for_others = _Lobby(), _Lobby()

    def intercept_service(
        self, continuation: Callable[[grpc.HandlerCallDetails], Any], call: grpc.HandlerCallDetails
    ) -> Any:
        if (handler := continuation(call)) is None:
            return None
        lobby = self._for_health if call.method.startswith(HEALTH) else self._for_others
        work = handler.unary_unary or handler.unary_stream or handler.stream_stream

        # Only a handler that takes a stream does the waiting itself. On the wire, both are alike.
        @wraps(work)
        def serve(requests: Iterator[Any], context: grpc.ServicerContext, *more: Any) -> Any:
            def receive() -> Any:
                content = lobby.receive(requests, context)
                try:
                    return None if content is None else handler.request_deserializer(content)
                except DecodeError:
                    # Left to gRPC, this would be INTERNAL, which blames the server.
                    cause = f"the request is not a valid message for {call.method}."
                    context.abort(grpc.StatusCode.INVALID_ARGUMENT, cause)

            if handler.request_streaming:
                return work(iter(receive, None), context, *more)
            if (request := receive()) is None:
                context.abort(grpc.StatusCode.UNIMPLEMENTED, "the call needs a message.")
            return work(request, context, *more)

        coders = None, handler.response_serializer
        if handler.response_streaming:
            return grpc.stream_stream_rpc_method_handler(serve, *coders)
        return grpc.stream_unary_rpc_method_handler(serve, *coders)
