"""The gRPC server, with its health check, reflection and limits."""

from concurrent.futures import ThreadPoolExecutor

import grpc
from grpc_health.v1 import health, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from orthoshop_core.errors import RunError
from orthoshop_orchestrator.limits import MAX_MESSAGE_BYTES, MAX_STREAMS
from orthoshop_orchestrator.listener import Listener, is_loopback
from orthoshop_orchestrator.rpc.access import TokenCheck
from orthoshop_orchestrator.rpc.health import Health
from orthoshop_orchestrator.rpc.lobby import Lobbies
from orthoshop_orchestrator.rpc.service import Service
from orthoshop_orchestrator.running.orchestrator import Orchestrator
from orthoshop_proto import orchestrator_pb2, orchestrator_pb2_grpc

SERVICE = orchestrator_pb2.DESCRIPTOR.services_by_name["Orchestrator"].full_name

_SPARE_THREADS = 32
_OPTIONS = [
    # Otherwise two servers share a port without a word.
    ("grpc.so_reuseport", 0),
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    # A client whose machine has vanished must not hold a stream for ever.
    ("grpc.keepalive_time_ms", 60_000),
    # Clients ping likewise, also while a long trial keeps their stream silent.
    ("grpc.http2.min_ping_interval_without_data_ms", 10_000),
]


class Server:
    """Takes calls at `address`. Commands on this machine join it at `local_address`."""

    def __init__(self, orchestrator: Orchestrator, listener: Listener, token: str) -> None:
        self._threads = ThreadPoolExecutor(MAX_STREAMS + Lobbies.THREADS + _SPARE_THREADS, "call")
        self._server = grpc.server(
            self._threads, interceptors=[TokenCheck(token), Lobbies()], options=_OPTIONS
        )
        self.health = Health([health.OVERALL_HEALTH, SERVICE])
        orchestrator_pb2_grpc.add_OrchestratorServicer_to_server(
            Service(orchestrator), self._server
        )
        health_pb2_grpc.add_HealthServicer_to_server(self.health, self._server)
        names = [SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, self._server)
        self.address = self._listen(listener)
        plain_and_local = is_loopback(listener.host) and not listener.certificate
        self.local_address = self.address if plain_and_local else self._listen(Listener())
        self._server.start()

    def close(self) -> None:
        self.health.close()
        # The grace lets watchers hear how their study ended.
        self._server.stop(grace=0.3).wait()
        self._threads.shutdown(cancel_futures=True)

    def _listen(self, listener: Listener) -> str:
        host = f"[{listener.host.strip('[]')}]" if ":" in listener.host else listener.host
        wanted = f"{host}:{listener.port}"
        try:
            if pair := listener.key_pair():
                credentials = grpc.ssl_server_credentials([pair])
                return f"{host}:{self._server.add_secure_port(wanted, credentials)}"
            return f"{host}:{self._server.add_insecure_port(wanted)}"
        except RuntimeError as error:
            raise RunError(
                f"cannot listen on {wanted}. The port may be in use, or the address not this "
                "machine's. Choose another with --port or --host."
            ) from error
