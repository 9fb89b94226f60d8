import ipaddress
import os
import subprocess
import sys
import threading
from datetime import UTC, datetime, timedelta
from pathlib import Path

import grpc
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

from orthoshop import Client
from orthoshop_core.errors import BusyError, ForbiddenError, InputError, RunError, UnavailableError
from orthoshop_orchestrator.hosting import Claim, Host, Startup, token_file
from orthoshop_orchestrator.hosting.claim import find_holder
from orthoshop_orchestrator.limits import MAX_MESSAGE_BYTES, MAX_STREAMS
from orthoshop_orchestrator.listener import Listener
from orthoshop_orchestrator.rpc import messages
from orthoshop_orchestrator.rpc.access import saved_token
from orthoshop_orchestrator.rpc.lobby import SEATS
from orthoshop_orchestrator.running import orchestrator
from orthoshop_proto import orchestrator_pb2 as pb
from orthoshop_proto.orchestrator_pb2_grpc import OrchestratorStub

ROOT = Path(__file__).parents[3]
Code = grpc.StatusCode


@pytest.fixture
def channel(serve):
    with grpc.insecure_channel(serve().address, [("grpc.enable_http_proxy", 0)]) as channel:
        yield channel


def bearer(token=None):
    return [("authorization", f"Bearer {token or saved_token()}")]


def refusal(call, request, metadata):
    with pytest.raises(grpc.RpcError) as error:
        next(call(request, metadata=metadata))
    return error.value


def submission(study):
    definition = messages.to_definition(study.definition)
    return pb.SubmitRequest(definition=definition, shops=messages.to_shops(study._shops))


def test_every_call_but_the_health_check_needs_the_token(channel):
    stub = OrchestratorStub(channel)
    reflect = reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo
    listing = [reflection_pb2.ServerReflectionRequest(list_services="")]
    for metadata in ([], bearer("wrong")):
        for method in pb.DESCRIPTOR.services_by_name["Orchestrator"].methods:
            request = getattr(pb, method.input_type.name)()
            assert (
                refusal(getattr(stub, method.name), request, metadata).code()
                == Code.UNAUTHENTICATED
            )
        assert refusal(reflect, iter(listing), metadata).code() == Code.UNAUTHENTICATED

    check = health_pb2.HealthCheckRequest(service="orthoshop.v1.Orchestrator")
    assert health_pb2_grpc.HealthStub(channel).Check(check).status == 1
    [answer] = reflect(iter(listing), metadata=bearer())
    assert "orthoshop.v1.Orchestrator" in [s.name for s in answer.list_services_response.service]


def test_tokens_are_in_files_that_only_their_owner_reads(db, serve):
    address = serve().address
    assert address.startswith("127.0.0.1:")
    for file in (token_file(), Path(f"{db}.lock")):
        assert saved_token() in file.read_text()
        assert file.stat().st_mode & 0o777 == 0o600
    assert Client(server=address).studies() == Client(db).studies() == []


def test_the_environment_sets_the_token(serve, monkeypatch):
    monkeypatch.setenv("ORTHOSHOP_TOKEN", "chosen")
    address = serve().address
    assert Client(server=address).studies() == []
    assert not token_file().exists()
    with pytest.raises(RunError, match="token is missing or wrong"):
        Client(server=address, token="other").studies()


def test_other_addresses_need_tls_unless_it_is_turned_off(tmp_path):
    with pytest.raises(InputError, match="needs TLS"):
        Listener("0.0.0.0")
    assert Listener("0.0.0.0", no_tls=True).key_pair() is None
    (tmp_path / "junk").write_text("no key")
    with pytest.raises(InputError, match="PEM"):
        Listener(certificate=tmp_path / "junk", key=tmp_path / "junk")


def self_signed(folder):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name.from_rfc4514_string("CN=test")
    now, day = datetime.now(UTC), timedelta(days=1)
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(loopback, critical=False).sign(key, hashes.SHA256())
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    folder.mkdir()
    (folder / "cert").write_bytes(certificate.public_bytes(pem))
    (folder / "key").write_bytes(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain))
    return {"certificate": folder / "cert", "key": folder / "key"}


def test_tls_admits_only_clients_that_trust_the_certificate(db, serve, small, tmp_path):
    ours, theirs = self_signed(tmp_path / "ours"), self_signed(tmp_path / "theirs")
    address = serve(Listener(**ours)).address
    assert Client(server=address, ca=ours["certificate"]).run(small()).status.trials == 12
    for ca in (None, theirs["certificate"]):
        with pytest.raises(UnavailableError):
            Client(server=address, ca=ca).studies()
    assert len(Client(db).studies()) == 1


def test_a_port_in_use_is_refused_and_frees_the_database(serve, tmp_path):
    port = int(serve().address.rpartition(":")[2])
    other = tmp_path / "other.duckdb"
    startup = Startup(str(other), "local", algorithms=())
    with pytest.raises(RunError, match="cannot listen"):
        Host(Claim.take(other), startup, "server", print, Listener(port=port))
    assert find_holder(other) is None


def test_a_server_runs_commands_only_when_allowed(serve, gated):
    host = serve()
    Client(server=host.address).submit(gated)
    host.close()
    client = Client(server=serve(allow_commands=False).address)
    assert client.status(1).state == "interrupted"
    for attempt in (lambda: client.submit(gated), lambda: client.resume(1)):
        with pytest.raises(ForbiddenError, match="--allow-commands"):
            attempt()


def test_the_server_checks_what_it_is_sent(channel, small, tmp_path):
    stub = OrchestratorStub(channel)
    (tmp_path / "shop.txt").write_text("1 1\n0 3\n")
    path, huge, long, crowded, empty = (submission(small()) for _ in range(5))
    path.definition.instances[0] = str(tmp_path / "shop.txt")
    huge.shops[0].content = bytes(MAX_MESSAGE_BYTES)
    long.definition.replicates = 300_000
    crowded.definition.factors[1].levels[1].integer = 10**9
    empty.shops[0].content = b""
    for request, code, words in [
        (path, Code.INVALID_ARGUMENT, "came with the study"),
        (huge, Code.RESOURCE_EXHAUSTED, "larger than max"),
        (long, Code.INVALID_ARGUMENT, "1,200,000 trials"),
        (crowded, Code.INVALID_ARGUMENT, "NIND"),
        (empty, Code.INVALID_ARGUMENT, "ft06"),
        (pb.SubmitRequest(), Code.INVALID_ARGUMENT, "nothing to run"),
    ]:
        error = refusal(stub.Submit, request, bearer())
        assert error.code() == code
        assert words in error.details()
    assert refusal(stub.Get, pb.StudyRequest(study=1), bearer()).code() == Code.NOT_FOUND


def test_streams_are_limited_and_leave_room_for_other_calls(channel, gated, until, tmp_path):
    stub, token, first = OrchestratorStub(channel), bearer(), pb.StudyRequest(study=1)
    stub.Submit(submission(gated), metadata=token)
    streams = [stub.Watch(first, metadata=token) for _ in range(MAX_STREAMS)]
    assert {next(stream).state for stream in streams} == {pb.STATE_RUNNING}
    assert refusal(stub.Watch, first, token).code() == Code.RESOURCE_EXHAUSTED
    assert len(stub.List(pb.ListRequest(), metadata=token).studies) == 1

    def admitted():
        try:
            return next(stub.Watch(first, metadata=token))
        except grpc.RpcError:
            return None

    # Clients that go away free their streams, and the study goes on.
    for stream in streams[1:]:
        stream.cancel()
    assert until(admitted).state == pb.STATE_RUNNING
    (tmp_path / "go").touch()
    assert list(streams[0])[-1].state == pb.STATE_FINISHED


@pytest.mark.parametrize(
    "method",
    [
        "grpc.health.v1.Health/Check",
        "grpc.health.v1.Health/Watch",
        "orthoshop.v1.Orchestrator/List",
        "grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
    ],
)
def test_calls_that_send_no_message_cannot_use_up_the_threads(channel, method, until):
    silence = threading.Event()
    stall = channel.stream_stream(f"/{method}")
    try:
        calls = [stall(iter(silence.wait, True), metadata=bearer()) for _ in range(400)]
        until(lambda: sum(not call.done() for call in calls) == SEATS)
        assert not OrchestratorStub(channel).List(pb.ListRequest(), 60, bearer()).studies
        watch = health_pb2_grpc.HealthStub(channel).Watch
        watchers = [watch(health_pb2.HealthCheckRequest(), 60) for _ in range(20)]
        assert {next(each).status for each in watchers} == {1}
    finally:
        silence.set()


def test_health_watchers_that_come_and_go_do_not_stop_the_server(channel):
    stub, request = health_pb2_grpc.HealthStub(channel), health_pb2.HealthCheckRequest()
    earlier = []
    for _ in range(30):
        watchers = [stub.Watch(request, 20) for _ in range(20)]
        for each in earlier:
            each.cancel()
        assert {next(each).status for each in watchers} == {1}
        earlier = watchers
    unknown = health_pb2.HealthCheckRequest(service="other")
    assert next(stub.Watch(unknown, 20)).status == health_pb2.HealthCheckResponse.SERVICE_UNKNOWN
    assert refusal(stub.Check, unknown, []).code() == Code.NOT_FOUND


def test_health_tells_of_a_database_that_cannot_be_written(serve, small):
    host = serve()
    client = Client(server=host.address)
    with grpc.insecure_channel(host.address, [("grpc.enable_http_proxy", 0)]) as channel:
        answers = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest(), 60)
        assert next(answers).status == health_pb2.HealthCheckResponse.SERVING
        database = host.orchestrator.store._writer._connection
        database.execute("ALTER TABLE sessions RENAME TO away")
        with pytest.raises(RunError, match="could not be written"):
            client.submit(small())
        assert next(answers).status == health_pb2.HealthCheckResponse.NOT_SERVING
        database.execute("ALTER TABLE away RENAME TO sessions")
        client.resume(1)
        assert next(answers).status == health_pb2.HealthCheckResponse.SERVING


def test_running_studies_are_limited(client, gated, monkeypatch):
    monkeypatch.setattr(orchestrator, "MAX_RUNNING_STUDIES", 1)
    client.submit(gated)
    with pytest.raises(BusyError):
        client.submit(gated)
    assert len(client.studies()) == 1


def test_the_example_needs_only_stubs_made_from_the_contract(serve, tmp_path):
    outputs = [f"--python_out={tmp_path}", f"--grpc_python_out={tmp_path}"]
    contracts = sorted((ROOT / "proto").glob("*/*.proto"))
    protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{ROOT / 'proto'}"]
    subprocess.run([*protoc, *outputs, *contracts], check=True)
    (tmp_path / "orthoshop_proto/__init__.py").touch()
    for package in ("orthoshop", "orthoshop_core", "orthoshop_orchestrator", "orthoshop_solver"):
        (tmp_path / f"{package}.py").write_text("raise ImportError('not for this client')")
    address = serve().address
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "ORTHOSHOP_TOKEN": saved_token()}
    example = [sys.executable, ROOT / "examples/grpc_client.py", address]
    printed = subprocess.check_output(example, env=environment, text=True)
    mean = Client(server=address).results(1).trials.query("run == 1")["makespan"].mean()
    assert f"run 1 (design; MUTR 0.05, NIND 2): mean {mean:.2f}" in printed


def test_bytes_that_are_no_message_are_the_callers_fault(channel):
    for method in pb.DESCRIPTOR.services_by_name["Orchestrator"].methods:
        call = channel.unary_stream(f"/{method.containing_service.full_name}/{method.name}")
        assert refusal(call, b"\xff\xfe junk", bearer()).code() == Code.INVALID_ARGUMENT
