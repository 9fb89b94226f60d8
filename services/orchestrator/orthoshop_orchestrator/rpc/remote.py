"""An orchestrator's calls over gRPC, with Python values and Orthoshop's errors."""

from collections.abc import Iterator
from contextlib import contextmanager

import grpc
import pyarrow as pa

from orthoshop_analysis.design import Level
from orthoshop_core.errors import InputError, RunError, UnavailableError
from orthoshop_orchestrator.database.reader import no_such_study
from orthoshop_orchestrator.limits import MAX_MESSAGE_BYTES
from orthoshop_orchestrator.problems.job_shop import Shops
from orthoshop_orchestrator.rpc import messages
from orthoshop_orchestrator.rpc.batches import from_batches
from orthoshop_orchestrator.rpc.codes import ERRORS
from orthoshop_orchestrator.studies.definition import Definition
from orthoshop_orchestrator.studies.status import Status
from orthoshop_proto import orchestrator_pb2 as pb
from orthoshop_proto.orchestrator_pb2_grpc import OrchestratorStub

_LOST = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED, grpc.StatusCode.DEADLINE_EXCEEDED)
_TIMEOUT_SECONDS = 120
_OPTIONS = [
    # A proxy from the environment would see the token, and cannot reach this machine's loopback.
    ("grpc.enable_http_proxy", 0),
    ("grpc.service_config_disable_resolution", 1),
    ("grpc.max_receive_message_length", 2 * MAX_MESSAGE_BYTES),
    ("grpc.max_reconnect_backoff_ms", 1_000),
    # Notice a server whose machine has vanished.
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.http2.max_pings_without_data", 0),
]


class Remote:
    def __init__(
        self, address: str, token: str, credentials: grpc.ChannelCredentials | None = None
    ) -> None:
        self.address = address
        self._metadata = (("authorization", f"Bearer {token}"),)
        if credentials:
            self._channel = grpc.secure_channel(address, credentials, _OPTIONS)
        else:
            self._channel = grpc.insecure_channel(address, _OPTIONS)
        self._stub = OrchestratorStub(self._channel)

    def close(self) -> None:
        self._channel.close()

    def submit(
        self,
        definition: Definition,
        shops: Shops,
        request_id: str,
        reuse: int | None = None,
    ) -> Status:
        request = pb.SubmitRequest(
            definition=messages.to_definition(definition),
            shops=messages.to_shops(shops),
            request_id=request_id,
            reuse=reuse,
        )
        if request.ByteSize() > MAX_MESSAGE_BYTES:
            raise InputError(
                f"the study and its instances take {request.ByteSize():,} bytes, and the limit "
                f"is {MAX_MESSAGE_BYTES:,}. Use fewer instances."
            )
        with self._errors():
            return messages.from_status(
                self._stub.Submit(request, _TIMEOUT_SECONDS, self._metadata)
            )

    def statuses(self) -> list[Status]:
        return [messages.from_status(status) for status in self.listing().studies]

    def listing(self) -> pb.ListResponse:
        with self._errors():
            return self._stub.List(pb.ListRequest(), _TIMEOUT_SECONDS, self._metadata)

    def status(self, study: int) -> Status:
        with self._errors():
            answer = self._stub.Get(_about(study), _TIMEOUT_SECONDS, self._metadata)
        return messages.from_status(answer.status)

    def cancel(self, study: int) -> Status:
        with self._errors():
            answer = self._stub.Cancel(_about(study), _TIMEOUT_SECONDS, self._metadata)
        return messages.from_status(answer)

    def resume(self, study: int, budget: int | None = None, retry_failed: bool = False) -> Status:
        request = _about(study, budget)
        request.retry_failed = retry_failed
        with self._errors():
            answer = self._stub.Resume(request, _TIMEOUT_SECONDS, self._metadata)
        if retry_failed and answer.failed:
            raise RunError(f"the orchestrator at {self.address} is too old to retry failed trials.")
        if budget not in (None, answer.planned):
            raise RunError(f"the orchestrator at {self.address} is too old to raise a budget.")
        return messages.from_status(answer)

    def watch(self, study: int) -> Iterator[Status]:
        stream = self._stub.Watch(_about(study), metadata=self._metadata)
        try:
            with self._errors():
                yield from map(messages.from_status, stream)
        finally:
            stream.cancel()

    def query(self, name: str, **parameters: Level) -> pa.Table:
        if isinstance(study := parameters.get("study"), int):
            _about(study)
        values = {key: messages.to_value(each) for key, each in parameters.items()}
        request = pb.QueryRequest(name=name, parameters=values)
        with self._errors():
            return from_batches(self._stub.Query(request, metadata=self._metadata))

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except grpc.RpcError as error:
            if error.code() in _LOST:
                raise UnavailableError(
                    f"no orchestrator answers at {self.address}. Is `orthoshop serve` running "
                    f"there? ({error.details()})"
                ) from None
            raise ERRORS.get(error.code(), RunError)(error.details()) from None


def _about(study: int, budget: int | None = None) -> pb.StudyRequest:
    if not 0 < study < 2**31:
        raise no_such_study(study)
    return pb.StudyRequest(study=study, budget=budget)
