"""The calls of the contract, each a thin layer over the orchestrator."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from grpc import ServicerContext

from orthoshop_core.errors import BusyError, InputError, RunError
from orthoshop_orchestrator.limits import MAX_NAME_LENGTH, MAX_STREAMS
from orthoshop_orchestrator.results.stored import load_definition, load_runs
from orthoshop_orchestrator.rpc import messages
from orthoshop_orchestrator.rpc.batches import to_batches
from orthoshop_orchestrator.rpc.codes import code_of
from orthoshop_orchestrator.running.orchestrator import Orchestrator
from orthoshop_proto import orchestrator_pb2 as pb
from orthoshop_proto.orchestrator_pb2_grpc import OrchestratorServicer

# gRPC sends an error's text as metadata, of which clients accept 8 KiB, after escaping.
_MAX_ERROR_BYTES = 2_000


class Service(OrchestratorServicer):
    def __init__(self, orchestrator: Orchestrator) -> None:
        self._orchestrator = orchestrator
        self._board = orchestrator.board
        self._streams = threading.Semaphore(MAX_STREAMS)

    def Submit(self, request: pb.SubmitRequest, context: ServicerContext) -> pb.Status:
        with _as_status(context):
            if len(request.request_id) > MAX_NAME_LENGTH:
                raise InputError(f"a request id may have {MAX_NAME_LENGTH} characters.")
            definition = messages.from_definition(request.definition)
            shops = messages.from_shops(request.shops, definition)
            reuse = request.reuse if request.HasField("reuse") else None
            status = self._orchestrator.submit(definition, shops, request.request_id, reuse)
            return messages.to_status(status)

    def Watch(self, request: pb.StudyRequest, context: ServicerContext) -> Iterator[pb.Status]:
        with _as_status(context), self._stream():
            sent = self._board.get(request.study)
            yield messages.to_status(sent)
            while sent.state == "running" and context.is_active():
                status = self._board.after(sent, timeout=0.5)
                if status is not sent:
                    yield messages.to_status(status)
                    sent = status

    def List(self, request: pb.ListRequest, context: ServicerContext) -> pb.ListResponse:
        engine = self._orchestrator.engine
        return pb.ListResponse(
            studies=map(messages.to_status, self._board.all()),
            database=str(self._orchestrator.store.path),
            engine=engine.name,
            cores=engine.cores,
        )

    def Get(self, request: pb.StudyRequest, context: ServicerContext) -> pb.Study:
        with _as_status(context), self._orchestrator.store.reader() as reader:
            return pb.Study(
                status=messages.to_status(self._board.get(request.study)),
                definition=messages.to_definition(load_definition(reader, request.study)),
                runs=[
                    pb.Run(run=number, role=role, settings=messages.to_settings(settings))
                    for number, role, settings in load_runs(reader, request.study)
                ],
            )

    def Cancel(self, request: pb.StudyRequest, context: ServicerContext) -> pb.Status:
        with _as_status(context):
            return messages.to_status(self._orchestrator.cancel(request.study))

    def Resume(self, request: pb.StudyRequest, context: ServicerContext) -> pb.Status:
        with _as_status(context):
            budget = request.budget if request.HasField("budget") else None
            status = self._orchestrator.resume(request.study, budget, request.retry_failed)
            return messages.to_status(status)

    def Query(self, request: pb.QueryRequest, context: ServicerContext) -> Iterator[pb.Batch]:
        with _as_status(context), self._stream():
            values = {key: messages.from_value(each) for key, each in request.parameters.items()}
            for rows in self._orchestrator.store.spooled(request.name, values):
                yield from to_batches(rows)

    @contextmanager
    def _stream(self) -> Iterator[None]:
        # Each stream holds a thread, and some must stay free for the other calls.
        if not self._streams.acquire(blocking=False):
            raise BusyError(f"{MAX_STREAMS} streams are open, which is the limit. Try again later.")
        try:
            yield
        finally:
            self._streams.release()


@contextmanager
def _as_status(context: ServicerContext) -> Iterator[None]:
    try:
        yield
    except (InputError, RunError) as error:
        context.abort(
            code_of(error), str(error).encode()[:_MAX_ERROR_BYTES].decode(errors="ignore")
        )
